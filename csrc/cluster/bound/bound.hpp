// The lower bound as a running sum, with a term for each shape and each machine.
//
// Each class of machines has a price for a unit of each dimension. A shape's members pay the least
// that they can, and a machine earns the most that it can, less its cost and its own price, or else
// stays empty. Any prices give a true bound, so an edit renews only the terms that it touches.
// Cordons do not count.
#pragma once

#include "cluster/bound/classes.hpp"
#include "cluster/state/placement.hpp"

namespace congtax::cluster {

inline constexpr double kCostTie = 10 * kLoadTolerance;  // as a share of a cost

// The most that a machine in use can earn at a row of prices, less its cost of load.
double most_earned(const Cluster& cluster, Index m, const double* prices);

class Bound {
 public:
  // `prices` has a row for each class. O(shapes × classes + machines).
  Bound(const Cluster& cluster, MachineClasses classes, std::vector<double> prices);
  // At the prices of empty machines, in at most so many classes.
  static Bound unpriced(const Cluster& cluster, Index classes, Control& control);

  // After its members have changed in number, or its slot has been freed or taken.
  void note_shape(Index s);
  void note_machine(Index m) { stale_machines_.add(m); }
  // Infinite if the prices show that nothing fits.
  double value() { return value_with(0); }
  // The same, where members are known to pay so much more than their least.
  double value_with(double regret);
  // That of one member of the shape that waits, at the least.
  double regret_of_waiting(Index s);
  // The least cost from there up that a placement can have, as far as that is known.
  double rounded_up(double bound) const;
  // Two costs of about this size that are no further apart are equal, up to rounding.
  double tie(double cost) const;
  // Whether a placement fits, and its cost ties with `bound`.
  bool proves(double bound, Score score) const {
    return score.excess == 0 && score.cost - bound <= tie(score.cost);
  }
  // What all members pay, each at the least.
  double paid() { return take_in_edits(), paid_.total().value(); }
  // A row for each machine in service.
  std::vector<double> machine_prices();

  // Tries prices that suit the loads, as often as these changes pay for. It keeps the better.
  void follow_loads(const Placement& placement, double changes);

 private:
  double price(const Shape& shape, Index k) const;
  void renew_shape(Index s);
  void renew_machine(Index m);
  void renew_sole_machine(Index s);
  void refine_grain(double cost);
  bool has_grain() const { return grain_ > 0 && cluster_->load_is_free(); }
  void take_in_edits();

  const Cluster* cluster_;
  MachineClasses classes_;
  std::size_t width_;
  std::vector<double> prices_;
  std::vector<double>
      least_;  // what a member of each shape pays; infinite if it has no place, NaN if not known
  std::vector<Index> sole_machines_, holding_;  // of each shape; for each machine, how many have it
  // If load is free, every cost is a multiple of the grain. It is 0 at first, and NaN if too fine.
  double grain_ = 0, coarsest_ = 0;
  SumTree paid_, earned_;
  SumTree needed_, offered_, stranded_;  // for Farkas's lemma: what must run, and all capacity
  SlotQueue stale_shapes_, stale_machines_;
  double credit_ = 0;  // for `follow_loads`
  Index trials_ = 0;
};

}  // namespace congtax::cluster
