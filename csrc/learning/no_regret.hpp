// Repeated play by agents that learn. Whatever the play, under the paper's taxes
//
//   average cost ≤ ceiling + Σ_agents (average regret),
//
// so the cheapest allocation seen tends to the paper's factor as fast as regret falls. A round
// prices every action once. Hedge is Freund and Schapire's, and the perturbed leader Kalai and
// Vempala's.
#pragma once

#include <optional>

#include "allocation/charge.hpp"
#include "model/game.hpp"

namespace congtax {

enum class Method { hedge, perturbed_leader, regularized_leader };

struct Learnt {
  std::optional<Allocation> best;  // always set on return
  std::vector<double> costs;       // the social cost of each round
  std::vector<double> regrets;     // the summed average regret after each round
  Status status = Status::converged;
};

// Plays one round at least. Only the perturbed leader can play a game whose actions are not listed.
Learnt play(const Game& game, const Charge& charge, Method method, Index rounds, std::uint64_t seed,
            Control& control);

}  // namespace congtax
