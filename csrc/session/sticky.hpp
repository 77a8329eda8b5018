// The game in which a placed agent pays a penalty for leaving its action. Members of a group that
// are placed differently no longer face the same costs, so each action in use gets a group of its
// own.
#pragma once

#include "model/game.hpp"

namespace congtax {

struct StickyGame {
  // `placed` holds whole agents, and no more than each group has.
  StickyGame(const Game& base, const Choices& placed, double penalty);

  Choices to_base(const Choices& choices) const;

  std::shared_ptr<const Menu> base_menu;
  std::vector<Index> origin;  // each action's place in the base game
  std::unique_ptr<Game> game;
  Choices start;  // everyone where they were
};

}  // namespace congtax
