// Choices in the sparse form that leaves and enters the library: one row per action in use.
#pragma once

#include "model/game.hpp"

namespace congtax {

struct Picks {
  std::vector<Index> groups;   // ascending
  std::vector<Index> actions;  // position among the group's listed actions
  std::vector<double> amounts;
  std::vector<Index> starts{0};  // row i uses resources[starts[i]..starts[i + 1]]
  std::vector<Index> resources;

  void add(const Menu& menu, Index group, Index action, double amount) {
    groups.push_back(group);
    actions.push_back(action - menu.group_start[group]);
    amounts.push_back(amount);
    resources.insert(resources.end(), menu.action(action).begin(), menu.action(action).end());
    starts.push_back(count_of(resources));
  }
};

// Positions are among the actions as they were given, here and below.
Picks to_picks(const Game& game, const Choices& choices);

// Groups may be placed in part or not at all. A game that lists its actions reads `actions`, any
// other `resources`. Throws InputError if a row is no action of its group, or a group is overfull.
Choices from_picks(const Game& game, const Picks& picks);

}  // namespace congtax
