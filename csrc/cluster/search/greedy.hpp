// Placing members that have no machine, each where it adds least.
//
// Where members times machines are many, a member looks at a sample of the machines, and at all
// only if none of those will do. One that found no place spares every later one that is no freer
// that search. Members that start only together are placed as one.
#pragma once

#include "cluster/search/scan.hpp"

namespace congtax::cluster {

// Those that must run come first, and then the largest.
void sort_largest_first(const Placement& placement, std::vector<Index>& members);

// In the order given. It overfills a machine only with a member that can neither wait nor find
// room. Unless it `may_stop`, it runs to its end even past a deadline.
void place_greedily(Placement& placement, Scan& scan, Span<Index> members, Control& control,
                    bool may_stop = false);

// The member, and all that start only together with it.
std::vector<Index> companions(const Placement& placement, Index member);

// Places those of them that have no machine, all or none, if that gains. Returns whether it did.
// Only a gang with a member that must run can overfill a machine.
bool start_together(Placement& placement, Scan& scan, std::vector<Index> members,
                    bool may_overfill);

// Lifts members until these services, and those that this disturbs, are in no worse breach than is
// tolerated. Returns whom it lifted.
std::vector<Index> lift_breaches(Placement& placement, SlotQueue services);

// Takes members off overfull machines, the cheapest to spare first, with their excess at the
// `penalty`. They wait if they may; with `all`, those that must run are left unplaced too.
void shed_overloads(Placement& placement, double penalty, bool all = false);

}  // namespace congtax::cluster
