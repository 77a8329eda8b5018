// Placing a cluster's jobs: a greedy pass, the relaxation with its bound, its rounding, annealing,
// and for a few jobs the search. Where machines have prices, it also chooses which to use. As in
// the pipeline, more time never gives a worse cost or bound.
#pragma once

#include "cluster/bound/bound.hpp"
#include "model/picks.hpp"
#include "solver/solve.hpp"

namespace congtax::cluster {

struct Fresh {
  Places places;
  Bound bound;
  double searched = 0;  // the bound that a search has proved

  double lower_bound() { return std::max(bound.value(), searched); }
};

// It ignores where the members are, except as far as cordons and `evicts` bind them. If it is
// stopped in its first pass and all have a place, it returns those.
Fresh solve_afresh(Placement placement, const SolveOptions& options, Context context);

// For all jobs, and the machines that are listed, in the order in which they came.
struct Answer {
  Picks picks;  // a row's one resource is its machine; a row that waits has none
  std::vector<double> loads, prices;  // a row for each machine, in the units of the input
  std::vector<double> overloads;      // likewise
  std::vector<std::optional<DeviceLists>> devices;  // of each row; empty if no machine has any
  double cost = 0;
  double lower_bound = 0;             // infinite if nothing fits
  std::optional<double> price_bound;  // what the prices prove, where a search has proved more
  Status status = Status::converged;
};

// Sets the cost and status, and the bound where the placement bears on it. One that is `in_breach`
// of a rule that lets it stay is never optimal. `ending` is the run's own status.
void judge(live::Update& verdict, Placement& placement, const Bound& bound, bool in_breach,
           Status ending);

// The placement on these machines, with the fresh solve's bound.
Answer answer_of(Placement& placement, const std::vector<Index>& machines, Fresh& fresh,
                 bool in_breach, Status ending);

// Throws InputError if a job that must run has too few slots.
Answer solve(const Cluster& cluster, const SolveOptions& options, Context context);

}  // namespace congtax::cluster
