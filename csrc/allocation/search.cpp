#include "allocation/search.hpp"

#include <numeric>
#include <utility>

#include "allocation/part_search.hpp"
#include "base/assert.hpp"

namespace congtax {
namespace {

// A game of up to kTinyAgents may take kTinyNodes, under a second. Success gets less likely with
// each agent more, so the budget halves with every kAgentsPerHalving.
constexpr double kTinyAgents = 12, kTinyNodes = 2e7, kAgentsPerHalving = 1.5;
// Any game gets this much on top, which is enough for parts of a few agents and costs next to
// nothing.
constexpr double kNodesPerEntry = 4;
// Pruning lets a search reach about this many agents for each doubling of its nodes.
constexpr double kAgentsPerDoubling = 1.5;
constexpr double kQuoteError = 1e-13;  // the shortlist compares quotes in doubles

double agents_in(const Game& game) {
  return std::accumulate(game.counts().begin(), game.counts().end(), 0.0);
}

}  // namespace

double search_budget(double agents, double entries, double effort) {
  const double halvings = std::max(agents - kTinyAgents, 0.0) / kAgentsPerHalving;
  return std::min(effort, 1e12) * (kTinyNodes * std::exp2(-halvings) + kNodesPerEntry * entries);
}

bool is_tiny(const Game& game) {
  return game.traits().lists_actions && agents_in(game) <= kTinyAgents;
}

std::optional<Searched> search_parts(const Game& game, const Allocation& start, const Bound& bound,
                                     double effort, Control& control) {
  const Menu& menu = *game.menu();
  std::vector<double> quotes(menu.actions());
  menu.quote_all(0, menu.actions(), bound.prices.data(), quotes.data());
  double largest = 0;  // among the quotes in use
  for (Index a = 0; a < quotes.size(); ++a)
    largest = std::max(largest, if_positive(start.choices.amounts[a], quotes[a]));
  const double distance = start.excess > 0 ? kInfinity : (start.exact_cost - bound.value).value();
  const double max_regret = distance + kQuoteError * (distance + largest);
  double nodes = search_budget(agents_in(game), count_of(menu.resources), effort);
  const double most_agents = kAgentsPerDoubling * std::log2(nodes + 1);
  const auto parts = Shortlist::small_parts(game, start.choices, quotes, max_regret, most_agents);
  if (!parts) return std::nullopt;
  Shortlist list(game, start.choices, quotes, max_regret);

  control.report({"search", 0, start.cost, distance / start.cost});
  Pacer pacer(control);
  std::vector<std::uint8_t> closed(
      list.actions.size());  // for groups whose part was searched in full
  bool overloaded = false;   // some part cannot fit
  for (const std::vector<Index>& groups : *parts) {
    if (nodes <= 0 || control.stopped()) break;
    const auto finishes = [&](auto search) {
      if (!search.run(nodes, pacer)) return false;
      overloaded |= search.least_excess() > 0;
      return true;
    };
    if (!(game.traits().sized
              ? finishes(PartSearch<RealLoad>(game, start, bound.prices, list, groups))
              : finishes(PartSearch<WholeLoad>(game, start, bound.prices, list, groups))))
      continue;
    for (const Index first : groups) closed[first] = 1;
  }

  Searched found{start.choices, 0};
  list.write_to(found.choices);
  const Allocation best(game, found.choices);
  CONGTAX_ASSERT(game.traits().sized || !start.better_than(best) ||
                 proves(game, start.exact_cost, best.exact_cost));
  // What is left to gain is at most the regret of the parts that are still open.
  Wide open_regret = 0;
  std::vector<std::uint8_t> open(game.resources());
  for (Index first = 0; first < list.actions.size(); first += list.actions[first].siblings) {
    if (closed[first]) continue;
    Wide least = kInfinity;
    double members = 0;
    for (Index a = first; a < first + list.actions[first].siblings; ++a) {
      const Wide quote = menu.wide_quote(list.origin[a], bound.prices);
      for (const Index r : list.of(a)) open[r] = 1;
      least = std::min(least, quote);
      members += list.actions[a].amount;
      open_regret += quote * list.actions[a].amount;
    }
    open_regret -= least * members;
  }
  for (Index r = 0; r < game.resources(); ++r) {
    const double load = best.loads[r];
    if (open[r]) {
      open_regret += resource_regret(game, r, bound.prices[r], load);
    } else {
      overloaded |= game.excess(r, load) > 0;
    }
  }
  if (overloaded) {
    found.bound = kInfinity;
  } else if (best.excess == 0) {
    found.bound = rounded_up(game, best.exact_cost - open_regret * (1 + 4 * kEpsilon));
  }
  return found;
}

}  // namespace congtax
