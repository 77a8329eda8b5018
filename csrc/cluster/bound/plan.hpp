// The continuous relaxation of a cluster, on classes of its jobs and machines.
//
// It is convex, so the n machines of a class share one utilisation u in each dimension, and cost
// n·c(u). Its prices are then taken to the machines and jobs as they are, where they give a true
// bound however coarse the classes were.
#pragma once

#include "base/parallel.hpp"
#include "cluster/bound/classes.hpp"

namespace congtax::cluster {

struct Plan {
  MachineClasses classes;
  std::vector<Index> of_shape;  // the class of jobs
  // Where each class of jobs goes: classes of machines, or kNoIndex to wait, with their amounts.
  Lists targets;
  std::vector<double> amounts;
  std::vector<double> prices;  // for a unit of demand: a row for each class of machines
};

// For so many members of each shape on these machines. Nothing if it is stopped early.
std::optional<Plan> make_plan(const Cluster& cluster, const std::vector<Index>& machines,
                              const std::vector<double>& members, Context context);
// For all members, on all machines that are not drained.
std::optional<Plan> make_plan(const Cluster& cluster, Context context);

}  // namespace congtax::cluster
