// Solving a roster's game again, from where the last solve ended.
//
// After a few changes to a large game, only the taxes and the equilibrium are brought up to date
// everywhere. The allocation is mended near the changes and the bound keeps its prices, since any
// prices give a true bound. Both lose a little each time, and once they have drifted apart both
// are worked on everywhere again. After many changes every stage runs, from a warm start.
#pragma once

#include "session/roster.hpp"
#include "solver/solve.hpp"

namespace congtax {

struct Resolved {
  Solved solved;
  Picks left, joined;  // the difference from the last solve's allocation
};

// With a penalty, the allocation minimises cost + penalty × (placed agents moved). Its cost and all
// else refer to the game without the penalty. If this throws, the roster's memory is unchanged.
// `local_tolerance` is the taxes' after a few changes.
Resolved resolve(Roster& roster, const Snapshot& snapshot, const SolveOptions& options,
                 double local_tolerance, double penalty, Context context);

}  // namespace congtax
