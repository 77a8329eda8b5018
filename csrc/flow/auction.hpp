// Rough prices for the flow, by an auction with ε-scaling (Bertsekas and Castañón, 1989).
//
// A resource sells places, the x-th for at least Δc(x). An agent without one outbids the lowest
// bidder on its cheapest resource. Each round starts afresh from the last one's prices, with a
// smaller least raise ε. A round is cut off at a fixed multiple of the game's size, since a price
// war over too few places would last until it reached a cliff.
#pragma once

#include "model/game.hpp"

namespace congtax {

// Whether an auction can price the game: it bids for one agent at a time.
bool suits_auction(const Game& game);

// Starts from `prices` and improves them. `guide` becomes the allocation that was reached.
void run_auction(const Game& game, std::vector<double>& prices, Choices& guide, Control& control);

}  // namespace congtax
