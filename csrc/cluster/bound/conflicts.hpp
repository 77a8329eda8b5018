// Bounds from what the relaxation cannot see, as it splits jobs and knows no services.
#pragma once

#include "cluster/bound/bound.hpp"

namespace congtax::cluster {

// The price of the cheapest machines, as many as some jobs need that must all run apart. Two that
// each need 60% of a machine are 1.2 machines to the relaxation.
double conflict_bound(const Cluster& cluster);

// The bound, with the waiting of the members for whom their service has too few domains.
double shortage_bound(const Placement& placement, Bound& bound);

}  // namespace congtax::cluster
