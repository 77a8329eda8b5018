// Passes over the machines for one member. A vector loop shortlists, and Placement decides.
#pragma once

#include "cluster/state/placement.hpp"

namespace congtax::cluster {

class Scan {
 public:
  static constexpr Index kBlock = 8;  // machines that the vector loop takes at once

  struct Found {
    Index machine = kNoIndex;
    double added = kInfinity;
  };

  explicit Scan(Placement& placement) : placement_(placement) {}

  // Among the other open machines with room, the one to which the member adds least, if that is
  // under `limit`. With fewer `blocks` than there are, it looks at a sample that moves on each
  // time. Where machines have prices, ties go to the one with least room, or to the largest that is
  // empty.
  Found best(Index member, double limit = kInfinity, Index blocks = kNoIndex);
  // The same, without the empty machines that have a price.
  Found best_in_use(Index member, double limit);
  // The first of those, or kNoIndex.
  Index first(Index member);
  // The few that allow it and lack least room, and then those to which it adds least.
  std::vector<Index> nearest(Index member, std::size_t count, Index blocks = kNoIndex);
  Index blocks() const { return (count_of(placement_.cluster().machines()) + kBlock - 1) / kBlock; }

  // Machines that both passes leave out, while room is being made on them.
  std::vector<Index> reserved;
  double passes = 0;  // made so far, as a measure of work

 private:
  // One dimension of every machine. Adding w costs w·(slope + w·bend) if the cost is affine, and at
  // least that otherwise.
  struct Column {
    std::vector<double> rooms, slopes, bends, inverses;
  };
  struct Term {
    double demand;
    const double *slopes, *bends, *rooms, *inverses;
  };

  double leaning(Index m) const;
  void prepare(const Shape& shape);
  bool is_open_to(Index member, Index m) const;
  template <class Visit>
  void for_each_range(Index blocks, Visit visit);
  template <int Width>
  Index next_block(Index m, Index end, double least, double* added) const;
  Index next_wide(Index m, Index end, double least, double* added) const;

  Placement& placement_;
  std::vector<Column> columns_;
  std::vector<double>
      barriers_;  // for each machine: what any member adds; infinite unless it is open
  std::vector<double> leanings_;  // the tiny part of that which breaks ties
  std::vector<Term> terms_;       // the dimensions that the member needs
  std::vector<Index> shuffled_;   // blocks
  bool opens_ = true;             // whether a pass may pay a machine's price
  Index cursor_ = 0;              // among those
};

}  // namespace congtax::cluster
