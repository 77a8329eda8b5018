// A lower bound on the optimum. For any prices λ,
//
//   OPT ≥ Σ_agents (cheapest action at λ) − Σ_r max_x (λ_r·x − c_r(x)),
//
// with x over the whole loads that r can have. The best λ is the dual of the linear programme in
// which c is interpolated between whole loads. Whatever λ a run reaches, the bound is true.
#pragma once

#include "model/game.hpp"

namespace congtax {

struct Bound {
  double value = 0;
  std::vector<double> prices;  // the witness
};

// The bound at `prices`, given the first sum. `loads` only says where to start looking for each
// maximum. The value is lowered by its rounding error, and then raised to a whole number if every
// allocation costs one.
double bound_at(const Game& game, const std::vector<double>& prices, double cheapest,
                const std::vector<double>& loads);

Bound bound_for(const Game& listed, std::vector<double> prices, const std::vector<double>& loads);

// Where the search for the best prices stands; a later search can start from it.
struct LinearRelaxation {
  Choices choices;
  std::vector<double> shifts;  // each resource's place on its staircase, or empty
  Bound bound;
  double gap = 1;  // between the bound and the value of `choices`, relative
  double evaluations = 0;
};

// Stops when the bound is within `tolerance` of the linear programme's value, or after `passes`.
LinearRelaxation search_bound(const Game& game, LinearRelaxation start, double tolerance,
                              Index passes, Context context);

}  // namespace congtax
