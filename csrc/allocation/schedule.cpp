#include "allocation/schedule.hpp"

#include <utility>

namespace congtax::annealing {

double Kind::moves(double movers, double gap) const {
  const double wanted = gap >= close ? small : small * (gap / close) * (gap / close);
  return std::max(std::min({wanted, most / movers, std::clamp(usual / movers, large, small)}),
                  least);
}

Schedule::Schedule(double hot, double moves)
    : hot_(hot),
      moves_(moves),
      steps_(std::clamp(std::ceil(moves / kMovesPerStep), kLeastSteps, kMostSteps)) {}

void Schedule::follow(Moves& moves, Control& control, double first, double last) const {
  Pacer pacer(control);
  for (double step = first; step < std::min(last, steps_) && !moves.is_done(); ++step) {
    const double progress = step / (steps_ - 1);
    moves.run(hot_ * std::pow(kCooling, progress), moves_ / steps_, pacer);
    // A step that was cut short could hold an allocation that a longer run would lose again.
    if (control.stopped()) return;
    moves.adapt(Penalties::in_run(progress));
  }
}

void Schedule::repair(Moves& moves, Control& control) {
  Pacer pacer(control);
  for (double step = 0; step < kRepairSteps && !moves.is_done(); ++step) {
    moves.descend(pacer);
    if (control.stopped() || moves.adapt(Penalties::in_repair())) return;
  }
}

void make_runs(const Kind& kind, Gap gap, const std::function<Gap(double)>& run, Control& control) {
  for (int i = -kind.short_runs; i < kMostLongRuns && !control.stopped(); ++i) {
    const Gap before = std::exchange(gap, run(std::pow(kShortRun, std::max(-i, 0))));
    const bool paid = before.excess > 0 ? gap.excess < (1 - kPayingShare) * before.excess
                                        : gap.cost - gap.bound <
                                              (1 - kPayingShare) * (before.cost - before.bound);
    if (i >= 0 && !(paid && gap.relative() > kLargeGap)) return;
  }
}

}  // namespace congtax::annealing
