// A listed game that answers each change with work in proportion to it.
//
// A flow stays optimal by shortest paths. In any other game, newcomers go where they add least,
// overloads are eased and those who wait start, and each change pays for a slice of repricing and
// of other moves near it. What a budget or a time limit keeps from being looked at stays in a
// backlog. The whole is solved when the policy says so, and at every change to a tiny game.
#pragma once

#include "session/listed/live_bound.hpp"
#include "session/listed/live_flow.hpp"
#include "session/listed/local_repair.hpp"
#include "session/listed/resolve.hpp"
#include "session/policy.hpp"

namespace congtax::live {

class Session {
 public:
  Session(const Game& game, std::vector<Name> agents, std::vector<Name> resources);

  Update update(Budget budget, const SolveOptions& options, Context context);

  struct Resolved {
    std::shared_ptr<Game> game;
    Solved solved;
    Moves moves;
  };
  // The whole answer, with taxes. `local_tolerance` is theirs after a few changes.
  Resolved solve(Budget budget, const SolveOptions& options, double local_tolerance,
                 Context context);

  // What a session knows beyond its game, in the order of `extract_all(roster, View::as_given)`.
  struct Saved {
    Memory memory;
    std::vector<double> reported, actual, ideal;  // for each action
    std::vector<Index> pins, gates;
    std::vector<Displaced> displaced;
    double pending = kInfinity, affected = 0;
    std::vector<Index> backlog;  // resources
    SolvePolicy::Record policy;
  };
  Saved save(const Extract& all);
  // Into a session that has just been made from that game.
  void restore(Saved saved);
  void check() { roster.check(); }

  Roster roster;

 private:
  // How much of the last answer the next update can build on.
  enum class Readiness { unsolved, priced, live };
  struct Proof {
    std::uint64_t version;  // of the roster
    Wide bound;
    bool meets;  // the allocation that came with it
    Wide cost;
  };

  bool improve(Budget budget, const SolveOptions& options, Context context);
  bool take_in_changes(Budget budget, const Control& control);
  void solve_whole(Budget budget, const SolveOptions& options, Context context);
  void take_prices(const Extract& all, const Solved& solved, const Choices& best);
  void note_solve(bool free, const Control& control);
  void go_live();
  Standing standing();
  bool is_ideal();
  void follow_flow(Budget budget, const SolveOptions& options, Context context);
  void repair_nearby(Budget budget, const SolveOptions& options, Context context);
  void move_members(LocalRepair& repair, Budget budget, Control& control);
  void polish(const std::vector<Index>& seeds, double size, Budget budget,
              const SolveOptions& options);
  void work_on_slice(Budget budget, const SolveOptions& options);
  bool budget_left_work(Budget budget, Control& control);
  using Amounts = std::vector<std::pair<Option*, double>>;
  bool offer(const Amounts& amounts, Budget budget);
  bool offer(const Extract& extract, const Choices& choices, Budget budget);
  Memory recall(const Extract& extract) const;
  void remember(const Extract& extract, Memory memory);

  LiveFlow flow_{roster};
  LiveBound bound_{roster};
  SolvePolicy policy_;
  SlotQueue backlog_;         // resources near which moves are still to be looked for
  double changes_ = 0;        // that pay for the next update's work
  Index witness_ = kNoIndex;  // a group that the budget kept from gaining
  Readiness readiness_ = Readiness::unsolved;
  Mode mode_ = Mode::flow;  // that the readiness is for
  bool flow_optimal_ = false;
  std::optional<Proof> proof_;
  Wide offset_ = 0;  // of the game, at the last whole solve
  std::uint64_t polishes_ = 0;
  Memory memory_;  // with amounts for every option that a group had at the last solve
};

}  // namespace congtax::live
