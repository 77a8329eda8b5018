#include <utility>

#include "relaxation/descent.hpp"
#include "relaxation/envelope.hpp"
#include "relaxation/linear.hpp"
#include "relaxation/sized_envelope.hpp"

namespace congtax {
namespace {

constexpr Index kSteepRounds = 4,
                kSteepSweeps = 2;         // in each pass, and between two moves of the multipliers
constexpr double kSteepStepFactor = 1.5;  // over-relaxation

// σ starts at this many typical losses for each agent on a resource. An agent whose best actions
// tie is taken to lose a share of its cost.
constexpr double kFirstStiffness = 3, kTiedLoss = 0.1;
constexpr double kSteepTie = 1e-6;  // of its cost
// A σ that is far too small leaves the prices near their floors, where the misfit looks small too.
// So the search goes on while the loads miss by more than this share.
constexpr double kSettledMiss = 1e-3;
constexpr Index kSampledGroups = 256;
// After each pass it moves by the fourth root of the imbalance between the two parts of the gap.
constexpr double kLargestChange = 1.5;

// A price that must climb a cliff would take for ever at one σ. So a resource's own σ grows while
// its load stays off by about as much, and on the same side, and shrinks back once it does not.
constexpr double kPersistence = 0.9, kLeastMiss = 1e-3, kBoost = 1.3, kUnboost = 1.5,
                 kMostBoost = 1e20;

// The loss is what an agent gives up by its second-best action, for each resource of it.
template <bool Sized>
double first_stiffness(const Game& game, const Choices& choices) {
  const Menu& menu = *choices.menu;
  const std::vector<double> loads = choices.loads(game.resources());
  const auto unit = [&](Index r) { return Sized ? game.sizing().units[r] : 1; };
  const auto price = [&](Index r) {
    return Sized ? game.real(r).total(unit(r)) / unit(r) : game.costs()[r].marginal(1);
  };
  std::vector<double> losses;
  for (Index g = 0; g < menu.groups(); g += 1 + menu.groups() / kSampledGroups) {
    if (menu.group_start[g] == menu.group_start[g + 1]) continue;
    const auto [best, least] = menu.cheapest<Sized>(g, price);
    const double second = menu.cheapest<Sized>(g, price, best).second;
    const double loss = second - least > kSteepTie * least && second < kInfinity
                            ? second - least
                            : kTiedLoss * least;
    if (loss > 0) losses.push_back(loss / std::max<double>(count_of(menu.action(best)), 1));
  }
  double agents = 1, used = 1;
  for (Index r = 0; r < loads.size(); ++r) {
    agents += loads[r] / unit(r);
    used += loads[r] > 0;
  }
  return losses.empty() ? 1 : kFirstStiffness * median(losses) * used / agents;
}

template <class Rule>
class SteepBound {
 public:
  SteepBound(const Game& game, Choices start, const std::vector<double>& prices, Context context)
      : stiffness_(first_stiffness<kTakesSizes<Rule>>(game, start)),
        descent_(
            game, std::move(start), [&](Index r) { return Rule(game, r, prices[r], stiffness_); },
            context),
        floors_(free_prices(game)),
        boosts_(game.resources(), 1),
        misses_(game.resources()) {}

  // What it would cost to bring each load to where its price fits, at that price.
  double misfit() const {
    double sum = 0;
    for (Index r = 0; r < floors_.size(); ++r)
      sum += std::abs(miss(r) * (descent_.nodes[r].price - floors_[r]));
    return sum;
  }

  bool settled() const {
    double missed = 0, carried = 0;
    for (Index r = 0; r < floors_.size(); ++r) {
      missed += std::abs(miss(r)) / descent_.nodes[r].rule.unit();
      carried += descent_.nodes[r].load / descent_.nodes[r].rule.unit();
    }
    return missed <= kSettledMiss * carried;
  }

  void balance(double misfit, double regret) {
    const double factor = std::sqrt(std::sqrt(misfit / std::max(regret, 1e-300)));
    stiffness_ = std::clamp(stiffness_ * std::clamp(factor, 1 / kLargestChange, kLargestChange),
                            1e-260, 1e260);
  }

  // Returns false if the run has been stopped.
  bool improve() {
    StepPolicy policy;
    policy.step_factor = kSteepStepFactor;
    policy.overshoot = kUsualOvershoot;
    bool running = true;
    for (Index round = 0; round < kSteepRounds && running; ++round) {
      for (Index sweep = 0; sweep < kSteepSweeps && running; ++sweep)
        running = descent_.sweep_once(policy);
      for (Index r = 0; r < floors_.size(); ++r) move_multiplier(r);
    }
    descent_.keep_progress();
    return running;
  }

  Descent<Rule>& descent() { return descent_; }

 private:
  // v − u
  double miss(Index r) const {
    const Node<Rule>& node = descent_.nodes[r];
    return (node.price - node.rule.multiplier()) / node.rule.stiffness();
  }

  void move_multiplier(Index r) {
    const double now = miss(r) / descent_.nodes[r].rule.unit(),
                 before = std::exchange(misses_[r], now);
    const bool persists =
        now * before > 0 && std::abs(now) > std::max(kPersistence * std::abs(before), kLeastMiss);
    boosts_[r] =
        persists ? std::min(boosts_[r] * kBoost, kMostBoost) : std::max(boosts_[r] / kUnboost, 1.0);
    Node<Rule>& node = descent_.nodes[r];
    node.rule.recentre(node.price, stiffness_ * boosts_[r]);
    node.set_load(node.load);
  }

  double stiffness_;  // σ
  Descent<Rule> descent_;
  // For each resource: what its first user pays, the factor on its σ, and its last miss.
  std::vector<double> floors_, boosts_, misses_;
};

template <class Rule>
LinearRelaxation search_steep_with(const Game& game, LinearRelaxation state, double tolerance,
                                   Index passes, Context context) {
  const std::vector<double> start =
      state.bound.prices.empty() ? free_prices(game) : state.bound.prices;
  SteepBound<Rule> search(game, std::move(state.choices), start, context);
  Descent<Rule>& descent = search.descent();
  descent.prices = start;
  for (Index pass = 0;; ++pass) {
    const Pricing pricing = pass == 0 ? descent.price_as_set() : descent.price_all();
    state.offer(bound_at(game, descent.prices, pricing.cheapest, descent.loads()), descent.prices);
    const double bound = state.bound.value.value(), misfit = search.misfit(),
                 open = pricing.gap + misfit;
    state.gap = open > 0 ? open / std::max(bound, open) : 0;
    context.control.report({"bound", pass, bound, state.gap});
    const bool done = state.gap <= tolerance && search.settled();
    if (done || pass >= passes || context.control.stopped()) break;
    if (pass > 1) search.balance(misfit, pricing.gap);
    if (!search.improve()) break;
  }
  state.choices = std::move(descent.choices);
  state.evaluations += descent.evaluations;
  return state;
}

}  // namespace

LinearRelaxation search_steep_bound(const Game& game, LinearRelaxation start, double tolerance,
                                    Index passes, Context context) {
  const auto search =
      game.traits().sized ? search_steep_with<SizedEnvelope> : search_steep_with<Envelope>;
  return search(game, std::move(start), tolerance, passes, context);
}

}  // namespace congtax
