// Making a fresh placement resemble the one that was reported, at no cost.
#pragma once

#include "cluster/state/placement.hpp"

namespace congtax::cluster {

// Permutes equal machines, and then equal members, so that many members keep their places.
// `places` has an entry for each of the placement's slots.
void match_to_reported(const Placement& placement, std::vector<Index>& places);

// Sends members back where they were reported, wherever that fits and costs no more. Where load is
// free, a fresh placement is one of very many that tie.
void return_home(Placement& placement);

}  // namespace congtax::cluster
