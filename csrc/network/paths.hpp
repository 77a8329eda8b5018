// A network as a game: each origin-destination pair is a group, and all its paths are its actions.
// Only the paths in use and the best new ones are ever stored. Threads share out the origins.
#pragma once

#include "model/game.hpp"
#include "network/network.hpp"

namespace congtax {

// Pairs of one origin should be adjacent. Throws InputError, also if a pair has no path.
Game network_game(std::shared_ptr<const Costs> costs, std::shared_ptr<const Network> network,
                  std::vector<Index> origins, std::vector<Index> destinations,
                  std::vector<double> counts, Control& control);

}  // namespace congtax
