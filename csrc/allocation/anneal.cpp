#include "allocation/anneal.hpp"

#include "allocation/regrets.hpp"
#include "allocation/sized_annealer.hpp"
#include "allocation/whole_moves.hpp"

namespace congtax {
namespace {

using annealing::Schedule;

class ListedAnnealing {
 public:
  ListedAnnealing(const Game& game, const Allocation& start, const Bound& bound,
                  const std::vector<Index>* near, std::uint64_t seed, Control& control)
      : best(start),
        kind(game.traits().sized   ? annealing::kSized
             : game.traits().steep ? annealing::kSteep
                                   : annealing::kSmooth),
        game_(game),
        bound_(bound),
        near_(near),
        seed_(seed),
        control_(control),
        regrets_(game, *start.choices.menu, bound) {}

  annealing::Gap gap() const { return {best.excess, best.cost, bound_.value.value()}; }

  // With no effort it only repairs.
  void run(double effort) {
    if (is_done()) return;
    control_.report({"polish", reports_++, best.cost, gap().relative()});
    hot_ = kind.hot * regrets_.mean(best);
    // Mending an overload may need any action. Without sizes, a repair of its own sees to that.
    const bool repairs_apart = game_.traits().steep && !game_.traits().sized;
    const bool all = effort == 0 || (!repairs_apart && best.excess > 0);
    const Allocation last = search(Allocation(best), all ? kInfinity : kind.kept * hot_, effort,
                                   effort == 0 || !repairs_apart);
    if (repairs_apart && effort > 0 && !is_done()) search(last, kInfinity, 0, true);
  }

  Allocation best;
  const annealing::Kind& kind;
  double moves_weighed = 0;

 private:
  bool is_done() const {
    return control_.stopped() || (best.excess == 0 && proves(game_, bound_.value, best.exact_cost));
  }

  // Returns where it ended.
  Allocation search(const Allocation& start, double max_regret, double effort, bool repairs) {
    Shortlist list(game_, start.choices, regrets_.of_actions, max_regret);
    const std::vector<Index> starts = list.actions_near(near_);
    if (starts.empty()) return start;
    const auto follow = [&](auto&& moves, double movers) {
      const double each = near_ ? annealing::kNearMoves : kind.moves(movers, gap().relative());
      if (effort > 0) Schedule(hot_, effort * each).follow(moves, control_);
      if (repairs && !control_.stopped()) Schedule::repair(moves, control_);
      moves_weighed += moves.moves_weighed;
      // What a run had found by the time of a stop, a longer one would have kept too.
      if (Choices found = start.choices; moves.write_best(found)) offer({game_, std::move(found)});
    };
    const double penalty = kind.first_penalty * hot_;
    if (game_.traits().sized) {
      SizedAnnealer moves(game_, list, start, bound_, regrets_.paid, hot_, penalty, seed_++);
      effort *= moves.share_of_effort();
      follow(moves, moves.movers());
    } else if (game_.traits().steep) {
      CappedCurves curves(game_, bound_.prices, penalty);
      follow(WholeMoves(game_, curves, list, starts, start, bound_, seed_++), count_of(starts));
    } else {
      game_.costs().visit([&](const auto& curves) {
        follow(WholeMoves(game_, curves, list, starts, start, bound_, seed_++), count_of(starts));
      });
      return best;
    }
    Choices choices = start.choices;
    list.write_to(choices);
    Allocation last(game_, std::move(choices));
    if (!control_.stopped()) offer(last);
    return last;
  }

  void offer(Allocation found) {
    if (found.better_than(best)) best = std::move(found);
  }

  const Game& game_;
  const Bound& bound_;
  const std::vector<Index>* near_;
  std::uint64_t seed_;  // of the next run
  Control& control_;
  const Regrets regrets_;
  double hot_ = 0;  // of the run in hand
  Index reports_ = 0;
};

}  // namespace

Polished anneal(const Game& game, const Allocation& start, const Bound& bound, double effort,
                std::uint64_t seed, Control& control, const std::vector<Index>* near) {
  ListedAnnealing search(game, start, bound, near, seed, control);
  if (game.traits().steep && !game.traits().sized) search.run(0);
  if (near) {
    search.run(effort);
  } else {
    const auto run = [&](double share) { return search.run(share * effort), search.gap(); };
    annealing::make_runs(search.kind, search.gap(), run, control);
  }
  return {std::move(search.best.choices), kActionsPerMove * search.moves_weighed};
}

}  // namespace congtax
