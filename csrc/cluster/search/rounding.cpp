#include "cluster/search/rounding.hpp"

namespace congtax::cluster {

void round_plan(Placement& placement, const Plan& plan, Span<Index> members, double penalty,
                Control& control) {
  constexpr Index kWindow = 96;         // machines that a member looks at; it moves on with each
  constexpr double kMisfitShare = 0.1;  // of a full dimension's cost; less is left to annealing
  std::vector<Index> classes = plan.classes.of_machine;
  for (Index m = 0; m < classes.size(); ++m)
    classes[m] = placement.is_usable(m) ? classes[m] : kNoIndex;
  const Lists machines = Lists::of_owners(classes, plan.classes.size());
  std::vector<double> given(plan.amounts.size());
  std::vector<Index> cursors(machines.size());
  const RealCurve& curve = placement.cluster().curve();
  const Index width = placement.cluster().width();
  std::vector<double> planned, misfits(given.size());  // the first is each class's utilisations
  for (Index r = 0; r < plan.prices.size(); ++r)
    planned.push_back(
        curve.favourite(plan.prices[r] * plan.classes.largest(r / width, r % width), 1, 0));
  // The plan splits jobs, so it cannot see what one adds that alone fills a machine past its level.
  const auto misfit = [&](const Shape& shape, Index k) {
    double sum = 0;
    for (Index d = 0, r = k * width; d < width; ++d, ++r) {
      const double capacity = plan.classes.largest(k, d),
                   over = shape.demand[d] - planned[r] * capacity;
      if (over > 0)
        sum += curve.total(shape.demand[d] / capacity) - curve.total(planned[r]) -
               plan.prices[r] * over;
    }
    return std::max(sum, 0.0);
  };
  const bool has_devices = placement.cluster().has_devices();
  Pacer pacer(control);
  for (const Index member : members) {
    if (pacer.stopped_after(kWindow)) break;
    const Resident who{member, placement[member].shape};
    const Shape& shape = placement.shape(member);
    // Of the targets that suit it best, it goes to the one that is furthest behind its share.
    const auto progress = [&](Index a) { return (given[a] + 0.5) / plan.amounts[a]; };
    const Index c = plan.of_shape[who.shape];
    Index target = kNoIndex;
    double least_misfit = kInfinity;
    for (Index a = plan.targets.starts[c]; a < plan.targets.starts[c + 1]; ++a) {
      const Index k = plan.targets.items[a];
      const bool open = plan.amounts[a] > 0 && (k == kNoIndex || plan.classes.allows(shape, k));
      misfits[a] = !open ? kInfinity : k == kNoIndex ? 0 : misfit(shape, k);
      if (k != kNoIndex) least_misfit = std::min(least_misfit, misfits[a]);
    }
    for (Index a = plan.targets.starts[c]; a < plan.targets.starts[c + 1]; ++a) {
      if (misfits[a] == kInfinity || misfits[a] > least_misfit + kMisfitShare * curve.total(1))
        continue;
      if (target == kNoIndex || progress(a) < progress(target)) target = a;
    }
    if (target == kNoIndex) continue;
    ++given[target];
    const Index k = plan.targets.items[target];
    if (k == kNoIndex) continue;
    std::pair<bool, double> least{true, kInfinity};  // whether it overfills, and what it adds
    Index best = kUnplaced;
    for (Index i = 0; i < std::min(kWindow, count_of(machines[k])); ++i) {
      cursors[k] = cursors[k] + 1 < machines[k].size() ? cursors[k] + 1 : 0;
      const Index m = machines[k][cursors[k]];
      const Score was = placement.weigh(m);
      Score is = placement.weigh(m, [&](Index d) { return shape.demand[d]; });
      if (has_devices) is.excess += placement.device_excess(m, {}, only(who));
      const std::pair rank{is.excess > 0, is.cost - was.cost + penalty * (is.excess - was.excess)};
      if (rank < least && placement.allows(who, m)) least = rank, best = m;
    }
    placement.move_unbooked(member, best);
  }
  placement.recount();
}

}  // namespace congtax::cluster
