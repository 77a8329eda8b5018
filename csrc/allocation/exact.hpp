// The exact optimum of a game in which no action has more than one resource.
//
// That is a convex min-cost flow, solved here by the primal-dual method. Every agent always sits
// on an action that is cheapest at the current prices, so the allocation is feasible throughout.
// A resource whose load does not fit its price, Δc(x) ≤ λ ≤ Δc(x + 1), sheds or draws agents
// along a shortest chain of moves. When all fit, the prices prove the allocation optimal.
//
// The method is in Ahuja, Magnanti and Orlin, "Network Flows", chapters 9 and 14. Each chain takes
// one search of O(entries·log entries) at worst, and there is at most one for each misplaced agent.
// It runs in doubles, and goes on in Wide numbers if the proof then falls short.
#pragma once

#include "relaxation/bound.hpp"

namespace congtax {

struct ExactFlow {
  Allocation allocation;
  Bound bound;
};

// Rough prices on a coarse grid, which turns their near ties into the exact ties of an optimum.
std::vector<double> round_to_grid(const Game& game, std::vector<double> prices);

// Any prices will do as a start, and good ones save nearly all the work. Ties go as in `guide`.
ExactFlow solve_flow(const Game& game, const std::vector<double>& prices, const Choices& guide,
                     Control& control);

}  // namespace congtax
