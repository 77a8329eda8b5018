// Placing members that have no machine, each where it adds least.
//
// Where members times machines are many, a member looks at a sample of the machines, and at all
// only if none of those will do. One that found no place spares every later one that is no freer
// that search.
#pragma once

#include "cluster/search/scan.hpp"

namespace congtax::cluster {

// Those that must run come first, and then the largest.
void sort_largest_first(const Placement& placement, std::vector<Index>& members);

// In the order given. It overfills a machine only with a member that can neither wait nor find
// room. Unless it `may_stop`, it runs to its end even past a deadline.
void place_greedily(Placement& placement, Scan& scan, Span<Index> members, Control& control,
                    bool may_stop = false);

// Takes members off overfull machines, the cheapest to spare first, with their excess at the
// `penalty`. They wait if they may; with `all`, those that must run are left unplaced too.
void shed_overloads(Placement& placement, double penalty, bool all = false);

}  // namespace congtax::cluster
