// A small cluster as a listed game, on which the search can prove the optimum.
#pragma once

#include "cluster/state/placement.hpp"
#include "solver/solve.hpp"

namespace congtax::cluster {

struct Listed {
  std::vector<Index> places;  // empty if it broke a rule, as it may where nothing fits
  double bound;  // infinite if nothing fits; 0 if cordons or `evicts` narrowed the choice
};

// Nothing, unless the cluster has so few members that the search has a chance.
std::optional<Listed> solve_listed(const Placement& placement, const SolveOptions& options,
                                   Context context);

}  // namespace congtax::cluster
