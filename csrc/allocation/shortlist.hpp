// The agents that still have a choice at given prices, with the actions left to them.
#pragma once

#include <optional>

#include "model/game.hpp"

namespace congtax {

struct Shortlist {
  struct Action {
    double amount, fixed;
    Index first, last;              // into `resources`
    Index first_sibling, siblings;  // the group's actions, this one included
  };

  // Keeps the actions in use, and those within `max_regret` of their group's cheapest.
  Shortlist(const Game& game, const Choices& choices, const std::vector<double>& quotes,
            double max_regret);
  // The number of groups that such a list would hold.
  static double count_undecided(const Choices& choices, const std::vector<double>& quotes,
                                double max_regret);

  // The groups that such a list would hold, in parts that share no resource: each group as its
  // first action there. Parts of over `most_agents` are left out, and small ones come first. It
  // returns nothing if only those are left. Far quicker than making the list.
  static std::optional<std::vector<std::vector<Index>>> small_parts(
      const Game& game, const Choices& choices, const std::vector<double>& quotes,
      double max_regret, double most_agents);

  // Every action of the groups that can use these resources; with null, of all groups.
  std::vector<Index> actions_near(const std::vector<Index>* near) const;

  void write_to(Choices& choices) const {
    for (Index a = 0; a < actions.size(); ++a) choices.amounts[origin[a]] = actions[a].amount;
  }

  Span<Index> of(Index a) const {
    return {resources.data() + actions[a].first, resources.data() + actions[a].last};
  }

  template <bool Sized>
  Entries<Sized> uses(Index a) const {
    return Entries<Sized>::of(resources, sizes, actions[a].first, actions[a].last);
  }

  std::vector<Action> actions;
  std::vector<std::uint8_t> overlapping;  // for each action, as for its group in the menu
  std::vector<Index> origin;              // each action's place in the menu
  std::vector<Index> resources;
  std::vector<double> sizes;  // beside them, if the menu has any
  std::vector<Index> user_start,
      users;  // the actions that hold each resource, last first, as a CSR
};

}  // namespace congtax
