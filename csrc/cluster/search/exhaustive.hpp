// Trying every placement of a small cluster, by branch and bound.
//
// Members take their turns largest first. A partial placement is dropped if it is already more
// overfull than the best, or if the bound, with its members held where they are, shows that it
// cannot be cheaper. Equal members and equal machines are tried in one order only.
#pragma once

#include "cluster/bound/bound.hpp"

namespace congtax::cluster {

// Leaves the best placement that it finds, which is no worse than the one given. Returns what it
// has proved: the least cost, infinity if nothing fits, or 0 if the cluster is too large, the
// budget ran out, or where members are now narrowed the choice.
double search_exhaustively(Placement& placement, Bound& bound, double effort, Control& control);

}  // namespace congtax::cluster
