#include "allocation/exact.hpp"

#include <queue>
#include <utility>

#include "flow/flow.hpp"

namespace congtax {
namespace {

// A resource's Δc in Wide numbers.
struct WideMarginal {
  LimitedCurves::Limited curve;
  Wide marginal(double x) const { return curve.wide_marginal(x); }
};
struct WideMarginals {
  LimitedCurves curves;
  WideMarginal operator[](Index r) const { return {curves[r]}; }
};

// The least prices that prove an optimal allocation so. Each is the longest chain of moves that
// ends there, which is Dijkstra's search on the costs as they are reduced by the flow's own prices.
std::vector<double> least_prices(const Game& game, const Allocation& best,
                                 const std::vector<double>& own, Control& control) {
  const Menu& menu = *game.menu();
  const Index resources = game.resources();
  const auto node_of = [&](Index a) {
    return menu.action(a).empty() ? resources : menu.action(a)[0];
  };
  // The actions in use on each resource, as linked lists. The empty action is one more resource.
  struct Use {
    Index group, action, next;
  };
  std::vector<Use> uses;
  std::vector<Index> first_use(resources + 1, kNoIndex);
  for (Index g = 0; g < menu.groups(); ++g) {
    for (Index a = menu.group_start[g]; a < menu.group_start[g + 1]; ++a) {
      if (best.choices.amounts[a] == 0) continue;
      uses.push_back({g, a, first_use[node_of(a)]});
      first_use[node_of(a)] = count_of(uses) - 1;
    }
  }
  std::vector<double> prices(resources + 1);
  std::vector<std::uint8_t> done(resources + 1);
  std::priority_queue<std::pair<double, Index>> queue;  // by how little the price has fallen
  queue.emplace(0, resources);
  for (Index r = 0; r < resources; ++r) {
    if (best.loads[r] == 0) continue;
    prices[r] = LimitedCurves(game)[r].marginal(best.loads[r]);
    queue.emplace(prices[r] - own[r], r);
  }
  for (Pacer pacer(control); !queue.empty() && !pacer.stopped_after(1);) {
    const Index from = queue.top().second;
    queue.pop();
    if (std::exchange(done[from], 1)) continue;
    for (Index i = first_use[from]; i != kNoIndex; i = uses[i].next) {
      const Index g = uses[i].group;
      const double paid = menu.fixed(uses[i].action) + prices[from];
      for (Index a = menu.group_start[g]; a < menu.group_start[g + 1]; ++a) {
        const Index to = node_of(a);
        if (to == resources || paid - menu.fixed(a) <= prices[to]) continue;
        prices[to] = paid - menu.fixed(a);
        queue.emplace(prices[to] - own[to], to);
      }
    }
  }
  prices.pop_back();
  return prices;
}

template <class Curves>
ExactFlow run_flow(const Game& game, const Curves& curves, const std::vector<double>& start,
                   const Choices& guide, Control& control) {
  Flow flow(game, curves, guide, control);
  const auto prices = flow.solve(start, control);
  Allocation allocation(game, flow.take_choices());
  Bound bound{precise_bound(game, *game.menu(), prices, allocation.loads), {}};
  for (const auto price : prices) bound.prices.push_back(nearest(price));
  return {std::move(allocation), std::move(bound)};
}

// With an excess no bound applies, and only whole costs that are too small to tie leave no doubt.
bool settled(const Game& game, const ExactFlow& flow) {
  if (flow.allocation.excess == 0) return meets(flow.bound.value, flow.allocation.exact_cost);
  return game.integral() && game.overload_cost() * kTie<double> < 0.01;
}

}  // namespace

ExactFlow solve_flow(const Game& game, const std::vector<double>& prices, const Choices& guide,
                     Control& control) {
  ExactFlow flow = visit_marginals(
      game, [&](const auto& curves) { return run_flow(game, curves, prices, guide, control); });
  // Small prices make a better witness, and a better start for more digits. They are also what a
  // unit more of a limit would save, where the flow's own may be anything up to the overload cost.
  const bool doubt = !settled(game, flow);
  if ((doubt || game.traits().steep) && !control.stopped()) {
    Bound least = bound_for(game, least_prices(game, flow.allocation, flow.bound.prices, control),
                            flow.allocation.loads);
    if (least.value >= flow.bound.value) flow.bound = std::move(least);
  }
  if (settled(game, flow) || control.stopped()) return flow;
  ExactFlow wide = run_flow(game, WideMarginals{LimitedCurves(game)}, flow.bound.prices,
                            flow.allocation.choices, control);
  return control.stopped() ? flow : wide;
}

}  // namespace congtax
