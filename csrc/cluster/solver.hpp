// The stages of placing a cluster's jobs, over one best placement that each of them may improve.
#pragma once

#include "cluster/bound/plan.hpp"
#include "cluster/search/machine_sets.hpp"
#include "cluster/search/scan.hpp"
#include "cluster/solve.hpp"

namespace congtax::cluster {

class Solver {
 public:
  Solver(Placement placement, const SolveOptions& options, Context context);

  Fresh run();

 private:
  // solver.cpp
  bool is_open() { return !control_.stopped() && !best_.bound.proves(best_.lower_bound(), score_); }
  void offer();
  SlotQueue all_services() const;
  void place_the_rest();
  void complete(double penalty = 0);
  void make_room();
  std::vector<Index> open_machines() const;
  std::optional<Plan> plan_and_bound();
  std::optional<Plan> plan_to_round(double spare);
  void anneal(const Plan& plan, double gap, double share, bool keep_fit = false);
  void improve(const Plan& plan);
  double fit_work(double members) const;
  void fit(const Plan& plan);
  void rebuild(const Plan& plan);
  void search();

  // packing.cpp, for machines with prices
  bool has_trades(const Plan& plan) const;
  double settle(const Plan& plan, double share, double work);
  void consolidate();
  void start_packing(const Plan& priced);
  void move_onto(const MachineSets::Proposal& proposal, bool may_wait);
  void change_machines(const Plan& plan, MachineSets& sets);
  void pack(const Plan& plan);

  Placement placement_;
  const Cluster& cluster_;
  const SolveOptions& options_;
  Context context_;
  Control& control_;
  Scan scan_{placement_};
  Places start_;
  std::vector<Index> order_;  // the members that have no first place
  Fresh best_;
  Score score_{0, 0};      // of the best
  Index runs_ = 0;         // of any search, each with a seed of its own
  bool may_stop_ = false;  // there is an answer to fall back on
};

}  // namespace congtax::cluster
