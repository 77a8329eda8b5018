// Arranging the members of one machine on its devices.
#pragma once

#include "cluster/state/placement.hpp"

namespace congtax::cluster {

// Gives these residents other devices, if a short search finds an arrangement that overfills none.
void lay_out(Placement& placement, Index m, std::vector<Index> members);

}  // namespace congtax::cluster
