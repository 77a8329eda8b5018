// Why a member waits.
#pragma once

#include "cluster/state/placement.hpp"

namespace congtax::cluster {

struct Reason {
  Objection objection;  // none for the machines that could take it
  Index machines;
};

// The machines in service by their first objection, the most common first.
std::vector<Reason> reasons_to_wait(const Placement& placement, Index member);

}  // namespace congtax::cluster
