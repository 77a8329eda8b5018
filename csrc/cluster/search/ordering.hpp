// An order of a cluster's moves in which none overfills a machine or breaks a rule on the way.
//
// Departures and evictions come first, and starts last, unless a service is to stay even. Between
// them, a migration can never do harm if its target has room for all that are still to come and no
// service has a say, so those are made at once. Ordering the rest is NP-hard: a few are searched
// with backtracking, and many are taken as they fit.
#pragma once

#include "cluster/state/placement.hpp"

namespace congtax::cluster {

using live::Moves;
// What jobs took up before they changed, by name.
using FormerDemands = std::unordered_map<Name, std::vector<double>>;

// The placement is where the moves end. A row may be split. If no order is found, as in a swap
// between two full machines, `in_order` is false and the moves that are stuck follow the others.
void put_in_order(Moves& moves, Placement& placement, const FormerDemands& former);

}  // namespace congtax::cluster
