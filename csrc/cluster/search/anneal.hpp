// Simulated annealing on a placement, in work that is linear in the members.
//
// A large cluster would miss the cache on every move. So its machines are dealt into blocks, each
// with its share of every class, and a block is annealed by itself, on any thread. The blocks are
// dealt anew several times in a run.
#pragma once

#include "cluster/bound/plan.hpp"
#include "cluster/state/placement.hpp"

namespace congtax::cluster {

// The penalty that a machine has at rest, for each share of capacity that it is over.
double resting_penalty(const Cluster& cluster, const Plan& plan);

// One run of allocation/schedule.hpp, scaled by `effort`, which then mends what is overfull as far
// as it can. `gap` is the distance from the bound that is left to win. A run that is stopped leaves
// any state. With `keep_fit`, no move may overfill a machine.
void anneal(Placement& placement, const Plan& plan, double gap, double effort, std::uint64_t seed,
            Context context, bool keep_fit = false);

}  // namespace congtax::cluster
