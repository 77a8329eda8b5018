// The paper's convex programme: minimise U = Σ_r p_r(v_r) + fixed costs over fractional choices.
//
// The loads v of any feasible point are valid tax parameters, and U at that point is a ceiling on
// every equilibrium under those taxes. So the result is whole and true under every status.
#pragma once

#include "model/game.hpp"

namespace congtax {

struct Relaxation {
  Choices choices;
  std::vector<double> loads;
  double ceiling = 0;
  double gap = 0;  // the duality gap over all actions, divided by the ceiling
  Status status = Status::converged;
  std::vector<double> history;  // the gap after each pass
  double evaluations = 0;       // of an action's price
  std::vector<double> prices;   // at which the gap holds: p'(v), unless `own_prices`
  bool own_prices = false;
  double cheapest = 0;  // Σ over agents of their cheapest action at those prices
};

// `start` may leave groups unplaced. An infinite tolerance only evaluates it.
Relaxation relax(const Game& game, Choices start, double tolerance, Context context);

}  // namespace congtax
