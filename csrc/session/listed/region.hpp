// The part of a roster near some resources, small enough to solve in a moment.
#pragma once

#include "session/listed/roster.hpp"

namespace congtax::live {

struct Region {
  std::vector<Option*> options;  // group by group, for `extract_part`
  bool closed = true;            // nobody else can use its resources, and it lacks no action
};

// Up to `groups` of those that are nearest to the seeds and have a choice. One with many actions
// brings those in use, and the cheapest at the roster's prices.
Region find_region(Roster& roster, const std::vector<Index>& seeds, Index groups);

}  // namespace congtax::live
