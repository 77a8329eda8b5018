// When a session solves its whole game afresh.
//
// One change shifts the optimum a little everywhere, and no repair nearby keeps up with that. So a
// whole solve becomes owed at the start, after a bulk of changes, when cost and bound have drifted
// apart, and when repair leaves an overload. It stays owed until one has run to its end and was
// free to move anybody.
#pragma once

#include "session/update.hpp"

namespace congtax::live {

// A tiny game is solved whole at every change. With more ways to place its members than this, the
// search for a proof may use up its budget, so it gets only a share of that.
inline double effort_share(double log10_of_ways) {
  constexpr double kEasyDigits = 8, kHardShare = 0.01;
  return log10_of_ways <= kEasyDigits ? 1 : kHardShare;
}

// How an allocation compares with its bound.
struct Standing {
  double distance = 0;  // from the bound to the cost, as a share of the cost
  double excess = 0;
};

class SolvePolicy {
 public:
  // What outlives a pickle.
  struct Record {
    bool owed = true;
    double changes = 0;    // since the last whole solve, each weighed by the agents that it affects
    Standing solved;       // right after that solve
    double too_short = 0;  // the longest time limit that has cut the owed solve short
  };

  // Changes are a bulk when they outnumber both `least_bulk` and this share of the game.
  SolvePolicy(double least_bulk, double bulk_share)
      : least_bulk_(least_bulk), bulk_share_(bulk_share) {}

  // `size` counts the game's agents. Returns whether the changes are a bulk.
  bool note_changes(double changes, double size);
  bool has_drifted(Standing now, double size) const;
  // The share of the usual effort for a solve that drift calls for.
  static double effort_after_drift(Standing now);
  // Whether a solve that usually takes `seconds` is worth starting under this time limit.
  bool has_time(const Control& control, double seconds = 0) const;
  // `free` says that the session could take the solve's answer whatever it moved.
  void note_solve(Standing after, bool free, const Control& control);

  Record record;

 private:
  const double least_bulk_, bulk_share_;
};

}  // namespace congtax::live
