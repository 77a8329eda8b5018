// The Newton step of groups whose actions share no resource: one group in each vector lane, and
// no branch to mispredict.
//
// Option k has amount y, price q and curvature h. The step empties it at the level t = q − y·h and
// leaves it (μ − t)⁺ / h, where the common level μ keeps the group's total. That μ is the least
// among the levels that the total would reach on the lowest option, the lowest two, and so on. That
// is water-filling without a sort, in O(options²) vector operations.
#pragma once

#include "base/arrays.hpp"

namespace congtax {

struct alignas(32) LaneBatch {
  static constexpr Index kLanes = 4, kMaxOptions = 6;

  double amount[kMaxOptions][kLanes], price[kMaxOptions][kLanes], curvature[kMaxOptions][kLanes];
  double total[kLanes];

  double next[kMaxOptions][kLanes];  // the amounts after the step
  double least[kLanes];              // the cheapest price
  double gap[kLanes];
  double slope[kLanes];  // of the objective along the step; NaN if curvatures differ too widely
};

// Fills in the second half of a LaneBatch from the first. `step_factor` lengthens the step.
using LaneStep = void (*)(LaneBatch&, double step_factor);
LaneStep lane_step_for(Index options);

}  // namespace congtax
