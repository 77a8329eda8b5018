#include "allocation/anneal.hpp"
#include "allocation/sized_annealer.hpp"

namespace congtax {
namespace {

// The temperature is the lower of two: a share of the regret for each resource, and the one at
// which agents who ignored each other would hold a share of the whole regret.
constexpr double kPerResource = 0.08, kHeldShare = 0.25;
constexpr double kCooling = 0.5;        // over one run
constexpr double kFirstCooling = 0.02;  // over the first, which knows no scale yet
// In temperatures: the dearest action kept, and the first penalty for a mean agent.
constexpr double kSizedKept = 40, kFirstPenalty = 50;
// What a step does to the penalty of a resource that is over, and to all once none is.
constexpr double kRise = 1.1, kFall = 0.95;
constexpr double kHardShare = 0.1;  // of a run, at its end, in which no regret is softened
// A repair raises every penalty, or it would chase an overload round the resources for ever.
constexpr double kRepairRise = 2, kRepairRiseElsewhere = 1.3, kRepairSteps = 44;
constexpr double kMovesPerStep = 12;  // for each group
// Moves for each group in the last run: this many in all, but within these limits. Little is left
// to find where the gap is below kSmallGap, so they then fall in proportion.
constexpr double kUsualMoves = 1.5e7, kSizedLeastMoves = 400, kMostMoves = 5e4, kSmallGap = 1e-3;
// Without limits or cliffs nothing has to fit exactly, and this share of the moves does as well.
constexpr double kSmoothShare = 0.15;
constexpr double kSmallGameAgents = 100;  // with fewer, the most falls with their square
constexpr double kRunShares[] = {1 / 16.0, 1 / 8.0, 1 / 4.0, 1};
constexpr double kStepsPerReport = 256;

class SizedSearch {
 public:
  SizedSearch(const Game& game, const Allocation& start, const Bound& bound, std::uint64_t seed,
              Control& control)
      : best(start),
        game_(game),
        menu_(*game.menu()),
        bound_(bound),
        seed_(seed),
        control_(control),
        regrets_(menu_.actions()) {
    menu_.quote_all(0, menu_.actions(), bound.prices.data(), regrets_.data());
    for (Index g = 0; g < menu_.groups(); ++g) {
      double *first = &regrets_[menu_.group_start[g]],
             *last = regrets_.data() + menu_.group_start[g + 1];
      const double least = *std::min_element(first, last);
      paid_ += game.counts()[g] * least;
      agents_ += game.counts()[g];
      for (; first < last; ++first) *first -= least;
    }
  }

  void anneal(double effort, bool first) {
    if (done()) return;
    const double regret = whole_regret(), hot = temperature_for(regret);
    const bool all = best.excess > 0;  // mending an overload may need any action
    Shortlist list(game_, best.choices, regrets_, all ? kInfinity : kSizedKept * hot);
    if (list.actions.empty()) return;
    SizedAnnealer annealer(game_, list, best.loads, bound_.prices, hot, kFirstPenalty * hot,
                           seed_++);
    Pacer pacer(control_);
    const double movers = movers_in(list), work = kMovesPerStep * movers;
    const double steps = std::ceil(effort * moves_for(movers, regret) / kMovesPerStep);
    // What the annealer's regret is when the cost meets the bound.
    const double target =
        annealer.regret() - (best.exact_cost - bound_.value).value() + kLoadTolerance * paid_;
    const double enough = annealer.fits() ? target : paid_ > 0 ? -kInfinity : 0;
    for (double step = 0; step < steps && annealer.best_regret() > enough; ++step) {
      if (std::fmod(step, kStepsPerReport) == 0)
        control_.report({"polish", reports_++, best.cost, regret / best.cost});
      const double progress = step / steps;
      annealer.run(hot * std::pow(first ? kFirstCooling : kCooling, progress), work, pacer);
      weighed += work;
      if (control_.stopped()) break;
      annealer.adapt(kRise, annealer.fits() ? kFall : 1, progress / (1 - kHardShare));
    }
    for (double step = 0; step < kRepairSteps && !control_.stopped(); ++step) {
      annealer.adapt(kRepairRise, kRepairRiseElsewhere, 1);
      annealer.run(0, work, pacer);
      weighed += work;
      if (annealer.fits()) break;
    }
    // What a run had found by the time of a stop, a longer one would have kept too.
    Choices found = best.choices, last = best.choices;
    if (annealer.write_best(found)) offer(std::move(found));
    list.write_to(last);
    if (!control_.stopped()) offer(std::move(last));
  }

  Allocation best;
  double weighed = 0;  // moves, so far

 private:
  bool done() const {
    return control_.stopped() || (best.excess == 0 && proves(game_, bound_.value, best.exact_cost));
  }

  void offer(Choices choices) {
    if (Allocation found(game_, std::move(choices)); found.better_than(best))
      best = std::move(found);
  }

  // Of the best allocation, short of any cliff.
  double whole_regret() const {
    double regret = 0;
    best.choices.for_each_used([&](Index a) { regret += best.choices.amounts[a] * regrets_[a]; });
    for (Index r = 0; r < game_.resources(); ++r) {
      const RealCurve& curve = game_.real(r);
      const double price = bound_.prices[r], load = best.loads[r];
      const double favourite = curve.favourite(price, game_.capacity(r), game_.sizing().grains[r]);
      const double own = curve.total(load) - curve.total(favourite) - price * (load - favourite);
      const bool steep = load > favourite && (curve.tabulated() || load > game_.limit(r));
      regret += steep ? std::min(std::abs(own), price * (load - favourite)) : own;
    }

    // Where everything ties, only fitting is left to do, and any small scale starts that.
    return std::max(regret, paid_ > 0 ? 1e-7 * paid_ : 1e-7);
  }

  // The mean regret of all agents, were each to choose on its own at this temperature.
  double held_at(double temperature) const {
    double held = 0;
    for (Index g = 0; g < menu_.groups(); ++g) {
      double odds = 0, sum = 0;
      for (Index a = menu_.group_start[g]; a < menu_.group_start[g + 1]; ++a) {
        if (regrets_[a] > kSizedKept * temperature) continue;
        const double weight = std::exp(-regrets_[a] / temperature);
        odds += weight;
        sum += weight * regrets_[a];
      }
      held += game_.counts()[g] * sum / odds;
    }
    return held;
  }

  double temperature_for(double regret) const {
    double temperature = kPerResource * regret / std::min<double>(game_.resources(), agents_);
    // What is held grows about with the square.
    for (int step = 0; step < 4; ++step) {
      const double excess = held_at(temperature) / (kHeldShare * regret);
      if (excess <= 1) break;
      temperature /= std::sqrt(excess);
    }
    return std::max(temperature, 1e-250);
  }

  // Members of a large group are alike, so a few count for all.
  static double movers_in(const Shortlist& list) {
    double movers = 0;
    for (const Shortlist::Action& action : list.actions) movers += std::min(action.amount, 2.0);
    return movers;
  }

  double moves_for(double movers, double regret) const {
    const double small = std::min(movers / kSmallGameAgents, 1.0);
    const double open = best.excess > 0 ? 1 : std::min(regret / (kSmallGap * best.cost), 1.0);
    const bool smooth = game_.limits().empty() && !game_.costs().tabulated();
    return (smooth ? kSmoothShare : 1) *
           std::max(open * std::min(kUsualMoves / movers, kMostMoves * small * small),
                    kSizedLeastMoves);
  }

  const Game& game_;
  const Menu& menu_;
  const Bound& bound_;
  std::uint64_t seed_;  // of the next run
  Control& control_;
  std::vector<double> regrets_;  // of every action, at the bound's prices
  double paid_ = 0;              // by all agents on their cheapest actions
  double agents_ = 0;
  Index reports_ = 0;
};

}  // namespace

Polished anneal_sized(const Game& game, const Allocation& start, const Bound& bound, double effort,
                      std::uint64_t seed, Control& control) {
  SizedSearch search(game, start, bound, seed, control);
  for (const double& share : kRunShares) search.anneal(effort * share, &share == kRunShares);
  return {std::move(search.best.choices), kActionsPerMove * search.weighed};
}

}  // namespace congtax
