// Simulated annealing on the social cost, guided by the lower bound's prices.
//
// At prices λ an allocation costs the bound plus a sum of non-negative regrets: each agent's over
// its cheapest action, and each resource's over its favourite load. So actions with a large regret
// are dropped, which freezes most agents. And when a move leaves a resource with a load that its
// price does not fit, another agent is moved to mend it, and so on along a chain
// (an ejection chain, after Glover, 1996). The work is a budget, linear in the actions that are
// kept. Temperatures, penalties and budgets are those of schedule.hpp.
#pragma once

#include "relaxation/bound.hpp"

namespace congtax {

inline constexpr double kActionsPerMove = 2;  // the one that is left, and the one that is joined

struct Polished {
  Choices choices;
  double evaluations = 0;  // of an action's price
};

// `effort` scales the number of moves weighed. Never returns an allocation dearer than `start`.
// Given `near`, in a steep game, the search is short and starts with the users of those resources.
Polished anneal(const Game& game, const Allocation& start, const Bound& bound, double effort,
                std::uint64_t seed, Control& control, const std::vector<Index>* near = nullptr);

}  // namespace congtax
