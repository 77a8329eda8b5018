// Lifting some members and placing them again, for the moves that no single step leads to: starting
// or stopping a gang, exchanging members that a rule ties together, and trading a large job for
// many small ones (ruin and recreate; Schrimpf and others, 2000).
#pragma once

#include "base/random.hpp"
#include "cluster/search/scan.hpp"

namespace congtax::cluster {

class Rebuilder {
 public:
  // With `gently`, whoever is lifted goes back if it still can, so that few migrate.
  Rebuilder(Placement& placement, Scan& scan, bool gently)
      : placement_(placement), scan_(scan), gently_(gently) {}

  // Clears room for the member on a few machines, and places it before those who were there.
  // Returns whether the outcome keeps the rules. The steps are in the journal, for the caller to
  // keep or undo.
  bool attempt(Index member, Random& random);

 private:
  void lift(Index member, std::vector<Index>& list);
  Index host_for(Index member, Random& random);
  void clear_room(Index member, Random& random);
  void clear_domain(Index member, Random& random);
  void lift_relatives(Index member, Random& random);
  void lift_waiting(Random& random);
  void put_back(std::size_t steps, Random& random);
  void place(std::vector<Index>& members, Random& random);

  Placement& placement_;
  Scan& scan_;
  const bool gently_;
  std::vector<Index> starters_, evicted_, hopeful_;  // the last were waiting
  Control unlimited_;                                // an attempt is too short to stop
};

// Attempts for those who wait or overfill a machine, and then for anyone, for as long as they gain.
void rebuild(Placement& placement, Scan& scan, double effort, std::uint64_t seed, Control& control);

}  // namespace congtax::cluster
