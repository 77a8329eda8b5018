// The best move of one member, which may need others to make room.
//
// It goes to the machine with room where it adds least. If there is none, it tries those that
// nearly have room: as many there as it takes move on or wait, and each may have room made for it
// in turn. Everyone leaves before anyone takes their place, so the steps can be made one by one.
// Only an overload is worth a swap that cannot be. Where services stand in the way, it tries
// rebuild.hpp too.
#pragma once

#include "cluster/search/scan.hpp"

namespace congtax::cluster {

struct Move {
  Change change;  // with the penalty
  std::vector<Step> steps;
};

class MoveFinder {
 public:
  MoveFinder(Placement& placement, Scan& scan, double penalty)
      : placement_(placement), scan_(scan), penalty_(penalty) {}

  // The move that gains most for each migration, or no steps. The placement is left as it was.
  const Move& best(Index member);
  // What the steps would do now. The excess is infinite if they can no longer be made.
  Change weigh(const std::vector<Step>& steps);
  // Whether it waits, or its leaving would ease an overload.
  bool is_needy(Index member) const;
  Change charged(Change change) const;

  double migrations_left = kInfinity;
  bool thorough = false;  // whether a needy member may search at length
  bool swaps = false;     // whether one that has a place may try to take another's
  bool clipped = false;   // set when the last search passed over a move for its migrations

 private:
  struct Target {
    Index place;
    Change change;  // of the whole move; the excess is infinite if there is none
  };

  Target best_target(Index member);
  void step(Index member, Index to);
  void consider();
  bool is_worth(const Change& more);
  bool evict_one(Index m, Index newcomer, int depth);
  bool make_room(Index member, Index m, int depth);
  void try_rebuilding(Index member);
  void try_hosts(Index member, std::size_t hosts, int depth);

  Placement& placement_;
  Scan& scan_;
  const double penalty_;
  Move best_;
  Change total_;           // of the steps being tried
  Change prize_;           // what the member's own leaving gains
  std::size_t first_ = 0;  // of those steps, in the journal
  double last_pass_ = 0;   // no chain is begun after it
};

}  // namespace congtax::cluster
