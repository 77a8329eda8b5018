// The continuous relaxation of a cluster, on classes of its jobs and machines.
//
// It is convex, so the n machines of a class share one utilisation u in each dimension, and cost
// n·c(u). If they have a price, n is how many of them are in use, which may be a fraction. Its
// prices are then taken to the machines and jobs as they are, where they give a true bound however
// coarse the classes were.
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
  std::vector<double> in_use;  // how many of each class

  // What a whole machine of the plan could earn at its prices, less its cost of load.
  double earnings(const Cluster& cluster, Index m) const;
};

// For so many members of each shape on these machines, with the share `spare` of every capacity
// kept free. Nothing if it is stopped early.
std::optional<Plan> make_plan(const Cluster& cluster, const std::vector<Index>& machines,
                              const std::vector<double>& members, Context context,
                              double spare = 0);
// For all members, on all machines that are not drained.
std::optional<Plan> make_plan(const Cluster& cluster, Context context);

}  // namespace congtax::cluster
