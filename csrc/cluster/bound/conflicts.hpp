// A bound from jobs that cannot share a machine, for where a machine holds only a few.
//
// The relaxation splits jobs, so it takes two that each need 60% of a machine for 1.2 machines.
#pragma once

#include "cluster/rules/rules.hpp"

namespace congtax::cluster {

// The price of the cheapest machines, as many as some jobs need that must all run apart.
double conflict_bound(const Cluster& cluster);

}  // namespace congtax::cluster
