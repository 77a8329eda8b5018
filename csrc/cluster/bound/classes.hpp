// Classes of machines and of jobs, for a relaxation whose size does not grow with their product.
//
// Where there are few kinds and shapes, each is a class. Otherwise the most varied class is cut in
// two until the budget is used, so that a class holds machines, or jobs, that are nearly alike. A
// run that is stopped leaves coarser classes, which are still true.
#pragma once

#include "cluster/rules/rules.hpp"

namespace congtax::cluster {

class MachineClasses {
 public:
  MachineClasses(const Cluster& cluster, const std::vector<Index>& machines, Index most,
                 Control& control);
  // As many classes as the relaxation can afford.
  static Index usual_number(const Cluster& cluster);

  Index size() const { return count_of(counts); }
  // Whether a job might go to some machine of the class. Never false where it can.
  bool allows(const Shape& shape, Index k) const {
    return counts[k] > 0 && Rules::may_admit(*cluster_, shape, envelopes_[k]);
  }
  double largest(Index k, Index d) const { return envelopes_[k].largest[d]; }

  // A row for each class, with the sums of `value(machine, dimension)`.
  template <class Value>
  std::vector<double> add_up(Value value) const {
    const std::size_t width = cluster_->width();
    std::vector<double> sums(size() * width);
    for (Index m = 0; m < of_machine.size(); ++m) {
      for (Index d = 0; d < width && of_machine[m] != kNoIndex; ++d)
        sums[of_machine[m] * width + d] += value(m, d);
    }
    return sums;
  }
  std::vector<double> total_capacities() const;

  // After the cluster's edits. The second returns the machine's class, which may be new or wider.
  void follow_dimensions();
  Index follow_machine(Index m);

  std::vector<Index> of_machine;  // kNoIndex for one that is left out
  std::vector<double> counts;     // of machines
  // The mean of each class as it was made. A machine that can never be empty counts as 0.
  std::vector<double> opening_costs;

 private:
  void join(Index m, Index k);

  const Cluster* cluster_;
  std::vector<Envelope> envelopes_;
};

// For each machine, what leaving it empty would save.
std::vector<double> avoidable_costs(const Cluster& cluster);

// The class of each shape, or kNoIndex for one that has no `members`.
std::vector<Index> classify_shapes(const Cluster& cluster, const MachineClasses& classes,
                                   const std::vector<double>& members, Control& control);

}  // namespace congtax::cluster
