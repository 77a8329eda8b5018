// Random moves and swaps within a block of machines, with waiting as one more machine.
//
// Targets are drawn mostly from the classes that the plan uses. A machine may be overfull on the
// way: its penalty rises while it is, and falls back once it fits. That lets a waiting job in, and
// swaps then spread its excess over the small gaps elsewhere.
#pragma once

#include "allocation/schedule.hpp"
#include "base/random.hpp"
#include "cluster/bound/plan.hpp"
#include "cluster/state/placement.hpp"

namespace congtax::cluster {

// What all blocks share. Each writes only to the entries of its own machines.
struct Guide {
  static constexpr Index kDraws = 64;
  struct Site {
    double value = 0, penalty = 0;  // the cost with the penalty, and that for a share of excess
    Index of_class = kNoIndex, block = kNoIndex;
    bool overfull = false;
  };

  // What every attempt reads of a shape, packed so that thousands of shapes stay in the cache.
  struct Brief {
    double wait_cost;
    Index of_class, lists;  // the class of jobs, and how many lists of candidates it has
  };

  Guide(const Cluster& cluster, const Plan& plan, std::vector<Index> drawn, double penalty);

  std::vector<Site> sites;      // for each machine
  std::vector<Brief> briefs;    // for each shape
  std::vector<double> demands;  // a row for each shape
  std::vector<Index> draws;     // kDraws classes of machines for each class of jobs
  double first_penalty;
  Index classes;  // of machines
};

class SwapMoves final : public annealing::Moves {
 public:
  // The members are those on the machines, and some that wait. Neither list is empty. A repair
  // takes no longer than the run's `moves` for each.
  SwapMoves(Placement& placement, Guide& guide, Span<Index> machines, Span<Index> members,
            Random random, double moves);

  void run(double temperature, double moves, Pacer& pacer) override;
  // Tries only the members of overfull machines.
  void descend(Pacer& pacer) override;
  // It also lists what needs most attention.
  bool adapt(const annealing::Penalties& penalties) override;

 private:
  template <class Items>
  auto any_of(const Items& items) {
    return items[random_.below(count_of(items))];
  }
  void refresh(Index m);
  Index target_for(Resident who, Index from, Index way);
  void attempt(Index member, Index way, double temperature);

  Placement& placement_;
  Guide& guide_;
  const Span<Index> machines_, members_;
  Lists of_class_;  // the block's machines
  Random random_;
  std::vector<Index> overfull_, waiting_;  // machines and members, as of the last `adapt`
  const double moves_;
  Index next_;  // members are visited in turn
};

}  // namespace congtax::cluster
