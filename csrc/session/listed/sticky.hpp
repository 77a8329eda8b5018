// The game in which a placed agent pays a penalty for leaving a non-empty action. Members of a
// group that are placed differently no longer face the same costs, so each action in use gets a
// group of its own.
#pragma once

#include "session/listed/extract.hpp"

namespace congtax::live {

struct StickyGame {
  // Agents are at home where they were last reported. A penalty of infinity keeps them there, and
  // nobody else may take an action behind a cordon.
  StickyGame(const Extract& base, double penalty, bool evict = true);

  Choices to_base(const Choices& choices) const;

  std::shared_ptr<const Menu> base_menu;
  std::vector<Index> origin;  // each action's place in the base game
  std::unique_ptr<Game> game;
  Choices start;  // everyone at home
};

}  // namespace congtax::live
