// Placing a roster's newcomers, and moving single members within a budget.
//
// A move may start a short chain, in which each member makes room for the one before. Where a flow
// knows the optimum, chains follow the difference from it, and may be longer.
#pragma once

#include "session/listed/roster.hpp"

namespace congtax::live {

class LocalRepair {
 public:
  LocalRepair(Roster& roster, Budget budget, bool guided)
      : roster_(roster), budget_(budget), guided_(guided) {}

  // Each where it adds least.
  void place_newcomers();
  // The groups that use these resources and could move within the budget.
  std::vector<Index> users_of(const SlotQueue& resources) const;
  // Makes the best chains that start with these groups, for about `work` entries of actions.
  void improve(const std::vector<Index>& groups, double work, Control& control);
  // Eases overloads near the resources that have been touched, and starts those who wait, for as
  // long as that gains. Only the budget and the time limit ration it.
  void help_needy(Control& control);
  // Whether one of a resource's users has a chain that gains within the whole budget, or any chain
  // if that is 0. It moves nobody. `witness` is tried first, and is left at the one found. Groups
  // in the roster's `scratch` are passed over, and those that it tries are added to that.
  bool could_gain(Index r, Index& witness);
  double work() const { return work_; }

 private:
  struct Step {
    Option *from, *to;
  };

  enum class Aim { any_gain, less_excess, starts };

  bool is_needy(const Option& option) const;
  double repeats();
  bool work_on(SlotQueue& groups, double work, Control& control);
  Change weigh(const Option& option, double amount);
  void try_out(Option& option, double amount);
  bool may_leave(const Option& option, double migrations) const;
  bool may_join(const Option& option) const;
  bool follow_up(const Change& so_far, Step& best, Change& change);
  Change best_chain(Index g);

  Roster& roster_;
  const Budget budget_;
  const bool guided_;
  double left_ = 0, work_ = 0;  // migrations, and entries weighed
  Aim aim_ = Aim::any_gain;
  std::vector<Step> chain_, best_;
};

}  // namespace congtax::live
