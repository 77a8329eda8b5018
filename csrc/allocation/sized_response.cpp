// Best response with sizes. What a resource costs depends on who asks, so nothing is cached.
#include "allocation/best_response.hpp"
#include "base/random.hpp"
#include "base/search.hpp"
#include "model/pairing.hpp"

namespace congtax {
namespace {

constexpr Index kSizedShuffledRuns =
    256;  // large games are shuffled in runs, to read memory in order

class SizedDynamics {
 public:
  SizedDynamics(const Game& game, const Payment& pay, Choices start)
      : game_(game),
        menu_(*game.menu()),
        pay_(pay),
        choices_(std::move(start)),
        loads_(choices_.loads(game.resources())),
        own_(game.resources()),
        shift_(game.resources()),
        changed_(game.resources(), 1) {}

  Settled run(Index passes, std::uint64_t seed, const char* phase, Control& control) {
    Random random(seed);
    Pacer pacer(control);
    for (const Index g : random.permutation(game_.groups())) {
      choices_.place_missing<true>(
          g, game_.counts()[g], [&] { return best_action(g).first; },
          [&](Index r, double load) { loads_[r] += load; });
      pacer.run_hooks_after(menu_.entries(g).size());
    }
    const Index run = 1 + game_.groups() / kSizedShuffledRuns;
    for (pass_ = 1; pass_ <= passes; ++pass_) {
      control.report({phase, pass_ - 1, NAN, NAN});
      if (control.stopped()) break;
      loads_ = choices_.loads(game_.resources());  // so that rounding cannot build up
      bool moved = false;
      // A new order each time, which leads out of most cycles.
      for (const Index i : random.permutation((game_.groups() + run - 1) / run)) {
        for (Index g = i * run; g < std::min(game_.groups(), (i + 1) * run); ++g) {
          if (disturbed(g)) moved |= respond(g, pacer);
          if (pacer.stopped_after(menu_.entries(g).size())) return finish(control.status());
        }
      }
      if (!moved) return finish(control.status());
    }
    return finish(control.stopped() ? control.status() : Status::stalled);
  }

 private:
  Settled finish(Status status) { return {std::move(choices_), status, evaluations_}; }

  bool disturbed(Index g) const {
    const Span<Index> entries = menu_.entries(g);
    return pass_ == 1 || std::any_of(entries.begin(), entries.end(),
                                     [&](Index r) { return changed_[r] + 1 >= pass_; });
  }

  // What the member in hand pays after `earlier` others of its group have made the move in hand.
  auto paying(double earlier = 0) const {
    return [this, earlier](Index r, double size) {
      return pay_(r, std::max(loads_[r] - own_[r] + earlier * shift_[r], 0.0), size);
    };
  }

  std::pair<Index, double> best_action(Index g) {
    evaluations_ += menu_.group_start[g + 1] - menu_.group_start[g];
    return menu_.best_action(g, paying());
  }

  // Runs `work` with one member of action `a` in hand.
  template <class Work>
  bool holding(Index a, Work work) {
    for (const auto [r, size] : menu_.uses<true>(a)) own_[r] = size;
    const bool moved = work();
    for (const Index r : menu_.action(a)) own_[r] = 0;
    return moved;
  }

  bool respond(Index g, Pacer& pacer) {
    const Index first = menu_.group_start[g], last = menu_.group_start[g + 1];
    if (last - first < 2) return false;
    if (last - first >= kManyActions && game_.counts()[g] >= kManyActions && move_in_pairs(g))
      return true;
    bool moved = false;
    for (Index a = first; a < last; ++a) {
      if (choices_.amounts[a] == 0) continue;
      moved |= holding(a, [&] { return move(a, best_action(g).first); });
      if (pacer.stopped_after(last - first)) break;
    }
    return moved;
  }

  bool move_in_pairs(Index g) {
    ranking_.clear();
    for (Index a = menu_.group_start[g]; a < menu_.group_start[g + 1]; ++a)
      ranking_.emplace_back(menu_.payment(a, paying()), a);
    bool moved = false;
    pair_off(
        ranking_, [&](Index a) { return choices_.amounts[a] > 0; },
        [&](Index from, Index to) {
          moved |= holding(from, [&] { return move(from, to); });
          return choices_.amounts[from] == 0;
        });
    return moved;
  }

  // Moves as many members as gain by it.
  bool move(Index from, Index to) {
    const auto gains = [&](double nth) {
      const double own = menu_.payment(from, paying(nth - 1));
      return menu_.payment(to, paying(nth - 1)) < own * (1 - kIndifference);
    };
    if (from == to || !gains(1)) return false;
    for (const auto [r, size] : menu_.uses<true>(from)) shift_[r] = -size;
    for (const auto [r, size] : menu_.uses<true>(to)) shift_[r] += size;
    const double movers = last_true(1, choices_.amounts[from], 1, gains);
    choices_.amounts[from] -= movers;
    choices_.amounts[to] += movers;
    for (const Index a : {from, to}) {
      for (const Index r : menu_.action(a)) {
        loads_[r] += movers * shift_[r];
        shift_[r] = 0;
        changed_[r] = pass_;
      }
    }
    return true;
  }

  const Game& game_;
  const Menu& menu_;
  const Payment& pay_;
  Choices choices_;
  // For each resource: its load, the part of the member in hand, and what the move in hand adds.
  std::vector<double> loads_, own_, shift_;
  std::vector<Index> changed_;  // the pass in which its load last did
  Index pass_ = 0;
  Ranking ranking_;
  double evaluations_ = 0;
};

}  // namespace

Settled settle_sized(const Game& game, const Payment& pay, Index passes, Choices start,
                     std::uint64_t seed, const char* phase, Control& control) {
  return SizedDynamics(game, pay, std::move(start)).run(passes, seed, phase, control);
}

}  // namespace congtax
