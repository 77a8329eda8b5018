// Solving a roster's game again in full, from where the last solve ended.
//
// After a few changes to a large game, only the taxes and the equilibrium are brought up to date
// everywhere. The allocation is mended near the changes and the bound keeps its prices, since any
// prices give a true bound. Both lose a little each time, and once they have drifted apart both
// are worked on everywhere again. After many changes every stage runs, from a warm start.
#pragma once

#include <array>

#include "session/listed/extract.hpp"
#include "solver/solve.hpp"

namespace congtax::live {

// Where each stage stood at the end of the last solve. Amounts are per action, and may no longer
// add up to their group's count.
struct Memory {
  enum Stage { kRelaxed, kLinear, kEquilibrium, kStages };

  std::array<std::vector<double>, kStages> amounts;
  std::vector<double> shifts, prices, loads;  // per resource; a load of −1 calls for another look
  double changes = kInfinity;                 // groups touched since the last solve
  double distance = 0;  // from the bound to the cost, when both were last worked on everywhere
  double penalty = 0;   // the last solve's, for a move
};

struct Resolve {
  SolveOptions options;
  double local_tolerance;  // the taxes' after a few changes
  // With a penalty, the allocation minimises cost + penalty × (placed agents moved). Its cost and
  // all else refer to the game without the penalty.
  double penalty;
  bool as_placed;  // the allocation is the roster's own, and only the rest is to be found
};

// `memory` is for the actions as the game was given them, and is brought up to date.
Solved resolve(const Extract& all, Memory& memory, const Resolve& how, Context context);

}  // namespace congtax::live
