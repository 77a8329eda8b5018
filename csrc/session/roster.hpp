// A game that can be changed, together with what the last solve left behind for the next.
//
// Adding or removing an agent takes time in its own size, on average. Groups keep the order in
// which they came and are known by ids that only grow. Every change is checked in full before
// anything is altered, so that a refusal (InputError) leaves the roster as it was.
#pragma once

#include <array>

#include "model/picks.hpp"

namespace congtax {

using GroupId = std::uint64_t;

// Where each stage stood at the end of the last solve. Amounts are per action, and may no longer
// add up to their group's count.
struct Memory {
  enum Stage { kRelaxed, kLinear, kEquilibrium, kPlaced, kStages };

  std::array<std::vector<double>, kStages> amounts;
  std::vector<double> shifts, prices, loads;  // per resource; a load of −1 calls for another look
  double changes = kInfinity;                 // groups touched since the last solve
  double distance = 0;  // from the bound to the cost, when both were last worked on everywhere
  double penalty = 0;   // the last solve's, for a move
};

// The game as it stands: pinned groups have their one action only.
struct Snapshot {
  std::shared_ptr<Game> game;
  std::vector<Index> actions;  // each action's place in the roster; empty if they are the same
};

class Roster {
 public:
  explicit Roster(const Game& game);  // its groups get the ids 0, 1, …

  // The members that return Picks give the placed agents that they displaced.
  GroupId add_group(const Menu& actions, double count);
  Picks remove_group(GroupId id);
  void set_count(GroupId id, double count);
  // kNoIndex unpins.
  void pin(GroupId id, Index action);
  // The action that all of a group's placed members are on, or else kNoIndex.
  Index placed_action(GroupId id) const;
  // With `resource` one past the last, adds it. `cost` holds that one cost.
  void set_cost(Index resource, std::shared_ptr<const Costs> cost);
  // The position of a group that could not do without the resource, or else kNoIndex.
  Index dependant(Index resource);
  // Drops the resource and every action that uses it. Later resources move down by one.
  Picks remove_resource(Index resource);

  Snapshot snapshot(bool with_pins = true);
  // These are in the order of the latest snapshot taken without pins.
  std::vector<Index> pins() const;
  const Menu& menu() const { return menu_; }
  Memory memory;
  void restore(Memory saved, const std::vector<Index>& pins);

 private:
  struct Resource {
    std::shared_ptr<const Costs> owner;
    Index position;
    double reach;  // the agents that can use it, once for each of their actions
  };
  struct Group {
    GroupId id;
    double count;  // 0 once removed
    Index pin;
  };

  Index find(GroupId id) const;
  void change_count(Span<Index> entries, double before, double after);
  bool uses(Index action, Index resource) const;
  bool offered(Index g, Index action) const {
    return groups_[g].pin == kNoIndex || groups_[g].pin == action - menu_.group_start[g];
  }
  void note_change(Index g);
  template <class Keep>
  std::vector<Index> select(Keep keep, Menu& selected) const;
  template <class Keep>
  void retain(Keep keep);
  void compact();
  template <class Leaves>
  Picks displaced(Index first_group, Index last_group, Leaves leaves) const;

  std::vector<Resource> resources_;
  std::shared_ptr<const Costs> costs_;  // null when a resource has changed
  std::vector<Group> groups_;
  Menu menu_;
  GroupId next_id_;
  double agents_ = 0;
  std::size_t removed_size_ = 0;
};

}  // namespace congtax
