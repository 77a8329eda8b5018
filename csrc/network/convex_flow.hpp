// The exact optimum where all trips share their origin, or their destination: a convex min-cost
// flow.
//
// Capacity scaling (Ahuja, Magnanti and Orlin, "Network Flows", section 14.5), in Wide numbers.
// Each node has a potential. With flow moved in steps of a given size, links whose cost of a step
// does not fit the potentials of their ends are corrected, and what that leaves over at nodes is
// sent along shortest paths. The step then halves. At a step of 1 the potentials prove the optimum.
#pragma once

#include "model/game.hpp"
#include "network/origins.hpp"

namespace congtax {

bool share_an_end(const std::vector<Index>& origins, const std::vector<Index>& destinations);

// It starts from the `loads` of any allocation, and is the quicker the better that is. Nothing if
// it is stopped.
std::optional<PricedChoices> solve_convex_flow(const Game& game, const Pairs& pairs,
                                               const std::vector<double>& loads, Control& control);

}  // namespace congtax
