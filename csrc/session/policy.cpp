#include "session/policy.hpp"

namespace congtax::live {
namespace {

// A drift waits until so many changes for each agent have paid for the solve. A large one does not.
constexpr double kDrift = 0.0055, kLargeDrift = 0.009, kChangesPerAgent = 0.005;
// A bound this far from even a fresh solve could hide a drift, so then changes alone call for one.
constexpr double kWeakBound = 0.02;
constexpr double kDriftEffort = 0.3;

}  // namespace

bool SolvePolicy::note_changes(double changes, double size) {
  record.changes += changes;
  const bool bulk = changes > std::max(least_bulk_, bulk_share_ * size);
  record.owed |= bulk;
  return bulk;
}

bool SolvePolicy::has_drifted(Standing now, double size) const {
  if (record.changes == 0) return false;
  const bool paid_for = record.changes >= kChangesPerAgent * size;
  // Where the last solve found no fit either, another is tried as soon as the excess has eased.
  if (now.excess > 0)
    return paid_for || record.solved.excess == 0 || now.excess < record.solved.excess;
  if (record.solved.excess > 0) return true;
  if (paid_for && std::min(record.solved.distance, now.distance) > kWeakBound) return true;
  // A distance that has shrunk could hide as much drift later.
  return std::abs(now.distance - record.solved.distance) > (paid_for ? kDrift : kLargeDrift);
}

double SolvePolicy::effort_after_drift(Standing now) { return now.excess > 0 ? 1 : kDriftEffort; }

bool SolvePolicy::has_time(const Control& control, double seconds) const {
  return control.time_limit() >= std::max(seconds, 2 * record.too_short);
}

void SolvePolicy::note_solve(Standing after, bool free, const Control& control) {
  const Status ending = control.status();
  record.owed = !free || ending != Status::converged;
  record.changes = 0;
  record.solved = after;
  record.too_short =
      ending == Status::time_limit ? std::max(record.too_short, control.time_limit()) : 0;
}

}  // namespace congtax::live
