// Looking for any placement that fits, whatever it costs.
//
// Spreading works against fitting, so this ignores the cost. It takes an overfull machine, and
// makes the best exchange of up to two of its members for up to two of another's. Each dimension of
// each machine has a weight on its excess, which rises when no exchange helps, until one does (the
// breakout method; Morris, 1993).
#pragma once

#include "cluster/search/scan.hpp"

namespace congtax::cluster {

// First-fit decreasing of unplaced members, by a few measures of size. If none fits them all, they
// are left unplaced and it returns false.
bool fit_first_decreasing(Placement& placement, Scan& scan, std::vector<Index> members,
                          Control& control);

// Moves the members that are on machines, for about `work` exchanges weighed, and several times
// that while the excess keeps falling. It leaves the state with the least excess, and returns the
// work done.
double search_for_fit(Placement& placement, double work, std::uint64_t seed, Control& control);

}  // namespace congtax::cluster
