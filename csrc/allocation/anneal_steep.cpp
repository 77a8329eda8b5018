#include "allocation/anneal.hpp"
#include "allocation/annealer.hpp"

namespace congtax {
namespace {

// In units of the mean regret: the dearest action kept, the first and last temperatures, and the
// first and least penalties.
constexpr double kSteepKept = 6, kSteepHot = 1, kSteepCold = 0.1, kSteepFirstPenalty = 2,
                 kSteepLeastPenalty = 0.2;
// What a step does to the penalty of a resource that is over, and at first to one that fits. That
// fall fades out, so that fewer and fewer are over.
constexpr double kSteepRise = 1.3, kSteepFall = 0.98;
// A repair raises every penalty, or it would chase an overload round the resources for ever. Its
// steps take them through 13 orders of magnitude if need be.
constexpr double kSteepRepairRise = 2, kSteepRepairRiseElsewhere = 1.3, kSteepRepairSteps = 44;
// As in anneal.cpp. Penalties need time to settle, even where the gap is small.
constexpr double kSteepMovesPerGap = 3e7, kSteepLeastMoves = 40, kSteepSmallGameMoves = 600;
constexpr double kSteepMovesPerStep = 2;  // for each action
constexpr double kTrialShare = 0.25;      // of the effort, for a first run that finds the scale
constexpr double kSteepStepsPerReport = 64;

// Marginal costs that rise no higher than the price and a penalty.
struct CappedCurves {
  struct Capped {
    LimitedCurves::Limited curve;
    double cap;
    double marginal(double x) const { return std::min(curve.marginal(x), cap); }
    bool caps(double x) const { return x > 0 && curve.marginal(x) > cap; }
  };
  Capped operator[](Index r) const { return {curves[r], prices[r] + penalties[r]}; }

  LimitedCurves curves;
  const std::vector<double>& prices;
  std::vector<double> penalties;
};

class SteepSearch {
 public:
  SteepSearch(const Game& game, const Allocation& start, const Bound& bound,
              const std::vector<Index>* near, std::uint64_t seed, Control& control)
      : best(start),
        game_(game),
        bound_(bound),
        near_(near),
        seed_(seed),
        control_(control),
        quotes_(start.choices.menu->actions()) {
    start.choices.menu->quote_all(0, count_of(quotes_), bound.prices.data(), quotes_.data());
    measure_scale();
  }

  // Descends over all actions under rising penalties, until no resource is over.
  void repair(Allocation from) { run(from, kInfinity, 0); }

  void anneal(double effort) {
    measure_scale();
    repair(run(Allocation(best), kSteepKept * scale_, effort));
  }

  Allocation best;
  double weighed = 0;  // moves, so far

 private:
  bool done() const {
    return control_.status() != Status::converged ||
           (best.excess == 0 && proves(game_, bound_.value, best.exact_cost));
  }

  // The regret of the best allocation, short of any cliff, for each group that has a choice.
  void measure_scale() {
    const Menu& menu = *best.choices.menu;
    double regret = 0, paid = 0;
    for (Index g = 0; g < menu.groups(); ++g) {
      const Index first = menu.group_start[g], last = menu.group_start[g + 1];
      const double least = *std::min_element(quotes_.data() + first, quotes_.data() + last);
      for (Index a = first; a < last; ++a) regret += best.choices.amounts[a] * (quotes_[a] - least);
      paid += least;
    }
    const LimitedCurves curves(game_);
    for (Index r = 0; r < game_.resources(); ++r) {
      const double price = bound_.prices[r], load = best.loads[r];
      regret += std::max(price - curves[r].marginal(load + 1), 0.0);
      if (load > 0) regret += std::clamp(curves[r].marginal(load) - price, 0.0, price);
    }
    // Where everything ties, only fitting is left to do, and any small penalty starts that.
    regret = std::max(regret, paid > 0 ? 1e-6 * paid : 1e-6);
    scale_ =
        regret / (1 + Shortlist::count_undecided(best.choices, quotes_, regret / menu.groups()));
  }

  double steps_for(double effort, double actions) const {
    const double gap = best.excess > 0 ? 1 : 1 - bound_.value.value() / best.cost;
    const double moves = std::clamp(kSteepMovesPerGap * gap * gap, kSteepLeastMoves,
                                    most_moves(actions, kSteepSmallGameMoves));
    return std::ceil(effort * (near_ ? kNearMoves : moves) / kSteepMovesPerStep);
  }

  // Anneals, or with no effort repairs. Returns where it ended.
  Allocation run(const Allocation& start, double max_regret, double effort) {
    if (done()) return start;
    Shortlist list(game_, start.choices, quotes_, max_regret);
    const std::vector<Index> movers = list.actions_near(near_);
    if (movers.empty()) return start;
    std::vector<Index> open;  // the resources whose load can change
    for (Index r = 0; r < game_.resources(); ++r) {
      if (list.user_start[r + 1] > list.user_start[r]) open.push_back(r);
    }
    CappedCurves curves{LimitedCurves(game_), bound_.prices,
                        std::vector<double>(game_.resources(), kSteepFirstPenalty * scale_)};
    Annealer annealer(curves, list, start, bound_.prices, seed_++);
    Pacer pacer(control_);
    const bool repairs = effort == 0;
    const double steps = repairs ? kSteepRepairSteps : steps_for(effort, count_of(movers));
    for (double step = 0; step < steps && !done(); ++step) {
      if (std::fmod(step, kSteepStepsPerReport) == 0) {
        control_.report({"polish", reports_++, best.cost, 1 - bound_.value.value() / best.cost});
      }
      const double progress = step / steps;
      const double temperature =
          repairs ? 0 : scale_ * (kSteepHot + (kSteepCold - kSteepHot) * progress);
      const double work = (repairs ? 1 : kSteepMovesPerStep) * count_of(movers);
      annealer.run(movers, temperature, work, pacer);
      weighed += work;
      if (control_.stopped()) break;
      keep_if_better(start, list, open, annealer);

      const double rise = repairs ? kSteepRepairRise : kSteepRise;
      const double otherwise =
          repairs ? kSteepRepairRiseElsewhere : kSteepFall + (1 - kSteepFall) * progress;
      bool any_over = false;
      for (const Index r : open) {
        const bool over = curves[r].caps(annealer.load(r));
        double& penalty = curves.penalties[r];
        penalty = std::min(
            std::max(penalty * (over ? rise : otherwise), kSteepLeastPenalty * scale_), kMaxValue);
        annealer.refresh(r);
        any_over |= over;
      }
      if (repairs && !any_over) break;
    }
    return allocation_of(start, list);
  }

  Allocation allocation_of(const Allocation& start, const Shortlist& list) const {
    Choices choices = start.choices;
    list.write_to(choices);
    return {game_, std::move(choices)};
  }

  // Judges by the change from `start`, in the time of the shortlist and not of the game.
  void keep_if_better(const Allocation& start, const Shortlist& list,
                      const std::vector<Index>& open, const Annealer<CappedCurves>& annealer) {
    Sum change;
    double excess = start.excess;
    for (Index a = 0; a < list.actions.size(); ++a) {
      change +=
          (list.actions[a].amount - start.choices.amounts[list.origin[a]]) * list.actions[a].fixed;
    }
    for (const Index r : open) {
      const double load = annealer.load(r), before = start.loads[r], limit = game_.limit(r);
      if (load == before) continue;
      change += game_.costs()[r].total(load);
      change += -game_.costs()[r].total(before);
      excess += std::max(load - limit, 0.0) - std::max(before - limit, 0.0);
    }
    if (excess > best.excess ||
        (excess == best.excess && start.exact_cost + change.wide() >= best.exact_cost))
      return;
    if (Allocation found = allocation_of(start, list); found.better_than(best))
      best = std::move(found);
  }

  const Game& game_;
  const Bound& bound_;
  const std::vector<Index>* near_;
  std::uint64_t seed_;  // of the next run
  Control& control_;
  std::vector<double> quotes_;  // of every action, at the bound's prices
  double scale_ = 0;            // the mean regret
  Index reports_ = 0;
};

}  // namespace

Polished anneal_steep(const Game& game, const Allocation& start, const Bound& bound,
                      const std::vector<Index>* near, double effort, std::uint64_t seed,
                      Control& control) {
  SteepSearch search(game, start, bound, near, seed, control);
  search.repair(start);
  if (!near) search.anneal(kTrialShare * effort);
  search.anneal(effort);
  return {std::move(search.best.choices), kActionsPerMove * search.weighed};
}

}  // namespace congtax
