// Which machines to pay for.
//
// No single move earns a machine's price back, so the search changes whole machines. It starts from
// the set that the relaxation uses. Each step closes a few machines, perhaps for others, and the
// caller sees whether the members fit there for less. A change that fails is drawn less often, and
// is given more work when it is.
#pragma once

#include <map>

#include "base/random.hpp"
#include "cluster/bound/plan.hpp"
#include "cluster/state/placement.hpp"

namespace congtax::cluster {

// The machines in use, the free ones, and the plan's share of the others, rounded up in all.
std::vector<Index> planned_machines(const Placement& placement, const Plan& plan);

class MachineSets {
 public:
  struct Proposal {
    std::vector<Index> machines, closed;  // the new set, and those that have left it
    Index failures;                       // of proposals like it
  };

  MachineSets(const Cluster& cluster, const Plan& plan, std::uint64_t seed);

  // A cheaper set that might hold all who are placed, as far as capacities and the bound can tell;
  // `room` is the distance to that. With `trades`, also one that may cost more or hold less, for
  // the sake of load or waiting.
  std::optional<Proposal> propose(const Placement& placement, double room, bool trades);
  // The machines in use, and those that cost nothing to use.
  const std::vector<Index>& kept(const Placement& placement) {
    return take_stock(placement, false), kept_;
  }
  // After one has been taken, what failed before says little.
  void forget_failures() { tries_.clear(); }

 private:
  struct Change {
    std::vector<Index> closed, opened;
  };

  void take_stock(const Placement& placement, bool trades);
  Change draw(bool trades);
  double strain(const Change& change) const;
  std::vector<Index> key_of(const Change& change) const;

  const Cluster& cluster_;
  Random random_;
  std::vector<double> prices_, earnings_;  // for each machine; the first as far as it can be saved
  std::vector<Index> kinds_;               // likewise
  double paid_, planned_ = 0;              // by all members; earned by the plan's machines
  std::map<std::vector<Index>, Index> tries_;

  // Of the placement in hand.
  std::vector<Index> kept_, closable_,
      spare_;                  // the last has a few empty machines of each kind
  std::vector<double> slack_;  // in each dimension, and in earnings
  double earned_ = 0;
};

}  // namespace congtax::cluster
