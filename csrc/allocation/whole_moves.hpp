// The chains of annealer.hpp as moves for the schedule, in a game without sizes.
#pragma once

#include "allocation/annealer.hpp"
#include "allocation/schedule.hpp"
#include "relaxation/bound.hpp"

namespace congtax {

// Marginal costs that rise no higher than the price and a penalty.
struct CappedCurves {
  struct Capped {
    LimitedCurves::Limited curve;
    double cap;
    double marginal(double x) const { return std::min(curve.marginal(x), cap); }
    bool caps(double x) const { return x > 0 && curve.marginal(x) > cap; }
  };
  CappedCurves(const Game& game, const std::vector<double>& given, double first)
      : curves(game), prices(given), first_penalty(first), penalties(given.size(), first) {}
  Capped operator[](Index r) const { return {curves[r], prices[r] + penalties[r]}; }

  LimitedCurves curves;
  const std::vector<double>& prices;
  double first_penalty;
  std::vector<double> penalties;
};

// `Curves` is CappedCurves in a steep game, and otherwise the costs as they are.
template <class Curves>
class WholeMoves final : public annealing::Moves {
 public:
  // `starts` are the movers.
  WholeMoves(const Game& game, Curves& curves, Shortlist& list, const std::vector<Index>& starts,
             const Allocation& start, const Bound& bound, std::uint64_t seed)
      : game_(game),
        curves_(curves),
        list_(list),
        starts_(starts),
        start_(start),
        bound_(bound),
        annealer_(curves, list, start, bound.prices, seed),
        least_{start.excess, start.exact_cost} {
    for (Index r = 0; kCapped && r < game.resources(); ++r) {
      if (list.user_start[r + 1] > list.user_start[r]) open_.push_back(r);
    }
  }

  void run(double temperature, double moves, Pacer& pacer) override {
    change_ += annealer_.run(starts_, temperature, moves * count_of(starts_), pacer);
    moves_weighed += moves * count_of(starts_);
  }

  bool adapt(const annealing::Penalties& penalties) override {
    if (const Standing now = standing(); now < least_) {
      least_ = now;
      best_amounts_.resize(list_.actions.size());
      for (Index a = 0; a < best_amounts_.size(); ++a) best_amounts_[a] = list_.actions[a].amount;
    }
    bool fits = true;
    if constexpr (kCapped) {
      for (const Index r : open_) {
        const bool over = curves_[r].caps(annealer_.load(r));
        curves_.penalties[r] = penalties.next(curves_.penalties[r], curves_.first_penalty, over);
        annealer_.refresh(r);
        fits &= !over;
      }
    }
    return fits;
  }

  bool is_done() const override {
    return least_.first == 0 && proves(game_, bound_.value, least_.second);
  }

  // The best state at the end of any step. Returns whether that is better than the start.
  bool write_best(Choices& choices) const {
    for (Index a = 0; a < best_amounts_.size(); ++a)
      choices.amounts[list_.origin[a]] = best_amounts_[a];
    // The moves changed the cost by what they predicted.
    CONGTAX_ASSERT(kCapped || best_amounts_.empty() ||
                   std::abs(Allocation(game_, choices).cost - least_.second.value()) <=
                       1e-9 * (start_.cost + annealer_.largest_change()));
    return !best_amounts_.empty();
  }

  double moves_weighed = 0;

 private:
  static constexpr bool kCapped = std::is_same_v<Curves, CappedCurves>;
  using Standing = std::pair<double, Wide>;  // the excess and the cost

  // By the change from the start, in the time of the shortlist and not of the game.
  Standing standing() const {
    if (!kCapped) return {0, start_.exact_cost + change_};
    Sum change;
    double excess = start_.excess;
    for (Index a = 0; a < list_.actions.size(); ++a)
      change += (list_.actions[a].amount - start_.choices.amounts[list_.origin[a]]) *
                list_.actions[a].fixed;
    for (const Index r : open_) {
      const double load = annealer_.load(r), before = start_.loads[r];
      if (load == before) continue;
      change += game_.costs()[r].total(load);
      change += -game_.costs()[r].total(before);
      excess += game_.excess(r, load) - game_.excess(r, before);
    }
    return {excess, start_.exact_cost + change.wide()};
  }

  const Game& game_;
  Curves& curves_;
  Shortlist& list_;
  const std::vector<Index>& starts_;
  const Allocation& start_;
  const Bound& bound_;
  Annealer<std::remove_const_t<Curves>> annealer_;
  std::vector<Index> open_;  // the resources whose load can change
  double change_ = 0;        // of the cost, as the moves have weighed it
  Standing least_;
  std::vector<double> best_amounts_;
};

}  // namespace congtax
