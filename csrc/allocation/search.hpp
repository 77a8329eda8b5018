// Proves small games optimal, and small independent parts of large ones, by branch and bound.
//
// At any prices, an allocation costs a constant plus non-negative regrets: each agent's over its
// cheapest action, and each resource's over its favourite load. Actions whose regret alone exceeds
// the distance to the bound are dropped, and what is left falls into parts that share no resource.
// A depth-first search of each prunes on the regrets that it has already incurred. Allocations rank
// by their excess, then by their cost, which is summed in Wide numbers.
//
// It is exponential in the size of a part, and stops on a budget of nodes that `effort` scales.
#pragma once

#include <optional>

#include "relaxation/bound.hpp"

namespace congtax {

struct Searched {
  Choices choices;  // no worse than the start
  Wide bound;       // on allocations that fit; infinite if there is none, and 0 if nothing is known
};

// The nodes that a search may visit, where the agents' actions have so many entries in all.
double search_budget(double agents, double entries, double effort);

// Whether the whole game is so small that the search all but surely finishes.
bool is_tiny(const Game& game);

// The game must list its actions. Returns nothing if no part was small enough to try.
std::optional<Searched> search_parts(const Game& game, const Allocation& start, const Bound& bound,
                                     double effort, Control& control);

}  // namespace congtax
