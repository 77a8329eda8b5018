// The relaxation on classes, solved through its dual by a barrier method.
//
// Its unknowns are the prices, one for each class of machines and dimension. At any prices, each
// class of jobs spreads over its targets and each class of machines picks its utilisations and, if
// they have a price, how many are in use. All are kept off their limits by a logarithmic barrier of
// weight μ. Newton steps on the prices make the two agree, and μ then falls. The number of steps
// hardly depends on the dimensions, on ties, or on how far demand exceeds capacity (Boyd and
// Vandenberghe, Convex Optimization, chapter 11).
#pragma once

#include "base/control.hpp"
#include "base/lists.hpp"
#include "costs/real.hpp"

namespace congtax::cluster {

struct ClassProblem {
  Index width = 0;
  std::vector<double> machines;       // how many are in each class
  std::vector<double> opening_costs;  // for each, of a mean machine that is in use
  Lists priced;                       // for each, the dimensions with a price; some job uses each
  std::vector<double> units;          // beside those, the mean capacities
  // For each class of jobs. Its targets are classes of machines, and last kNoIndex, to wait.
  Lists targets;
  std::vector<double> members, wait_costs;  // the second is infinite if they must run
  std::vector<double> demands;              // a row for each
  std::vector<double> most;                 // for each target, how many it may take
};

struct ClassSolution {
  std::vector<double> amounts;  // for each target
  std::vector<double> prices;   // for a unit of demand: beside `priced`
  std::vector<double> in_use;   // how many of each class of machines
};

// If nothing fits, the prices are so high as to show that. A run that is stopped returns its last.
ClassSolution solve_classes(const ClassProblem& problem, const RealCurve& curve, Control& control);

}  // namespace congtax::cluster
