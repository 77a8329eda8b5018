// The exact optimum of a game in which no action has more than one resource: a min-cost flow.
//
// It runs in doubles, and goes on in Wide numbers if the proof then falls short. Where nothing
// fits, the allocation has the least excess, and the least cost among those.
#pragma once

#include "relaxation/bound.hpp"

namespace congtax {

struct ExactFlow {
  Allocation allocation;
  Bound bound;
};

// Any prices will do as a start. Ties go as in `guide`. A run that is stopped gives an allocation
// and a true bound, though they may be far apart.
ExactFlow solve_flow(const Game& game, const std::vector<double>& prices, const Choices& guide,
                     Control& control);

// The same from nothing, finding rough prices first. Where agents have many actions, it works on
// the few cheapest of each, and adds more for as long as the prices call for them.
ExactFlow solve_flow(const Game& game, const Choices& guide, Context context);

}  // namespace congtax
