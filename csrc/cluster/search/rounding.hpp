// From the relaxation's amounts to a place for each member.
#pragma once

#include "cluster/bound/plan.hpp"
#include "cluster/state/placement.hpp"

namespace congtax::cluster {

// Deals the members out, in the order given, as the plan deals their classes. One that finds no
// room in its class of machines goes where it adds least there, with its excess at the `penalty`.
// Those whom the plan lets wait stay where they are.
void round_plan(Placement& placement, const Plan& plan, Span<Index> members, double penalty,
                Control& control);

}  // namespace congtax::cluster
