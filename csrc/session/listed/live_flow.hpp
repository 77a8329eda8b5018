// The optimum of a roster in which no action has a size or more than one resource, kept up to date.
//
// It holds prices at which every member of the ideal allocation is on a cheapest action, and every
// price lies between what its resource's last user adds and what one more would. A change breaks
// that in a few places, and each unit out of place takes one search for a shortest path, which ends
// at the nearest resource with slack (successive shortest paths). A unit past a limit costs more
// than any path can save, so the least excess comes first.
#pragma once

#include "session/listed/roster.hpp"

namespace congtax::live {

class LiveFlow {
 public:
  explicit LiveFlow(Roster& roster) : roster_(roster) {}

  // Takes the ideal allocation as it is, and finds its prices from the roster's, which may be
  // rough.
  void restart();
  // Returns whether the ideal allocation is optimal. It gives up after `paths`, or when stopped,
  // and a later call goes on.
  bool repair(double paths, Control& control);

 private:
  // How a search reached a resource: a member leaves `from` for `to`.
  struct Label {
    Wide distance = kInfinity;
    Option *from = nullptr, *to = nullptr;
  };

  Wide step(Index r, double load);
  Wide last(Index r) { return step(r, roster_.load(kIdeal, r)); }
  Wide next(Index r) { return step(r, roster_.load(kIdeal, r) + 1); }
  Wide quote(const Option& option) const {
    return option.width ? prices_[option.first->resource] + option.fixed : option.fixed;
  }
  void set_price(Index r, Wide price);
  template <class Visit>
  void for_each_held(const Group& group, Visit visit);
  void grow();
  void raise_barrier();
  void reopen(Index r);
  void settle(Index g);
  void search(Index root, bool shed);

  Roster& roster_;
  std::vector<Wide> prices_;
  std::vector<Label> labels_;  // all unreached between searches
  double barrier_ = 1,
         largest_ = 0;  // the cost of a unit of excess, and the largest other one seen
};

}  // namespace congtax::live
