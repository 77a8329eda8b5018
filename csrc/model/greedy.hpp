// The first allocation: each group in turn takes the action that adds least to the cost.
#pragma once

#include "model/game.hpp"

namespace congtax {

// Places the agents that `start` leaves out. One pass, which runs to its end even past a deadline.
Choices place_greedily(const Game& game, Choices start, Context context);

}  // namespace congtax
