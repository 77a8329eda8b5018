// The whole pipeline: allocation and lower bound, then taxes and their equilibrium.
//
// Under every status everyone is placed. Unless that allocation has an excess,
//   bound ≤ optimum ≤ best cost ≤ equilibrium cost (if one was reached) ≤ ceiling (if taxed).
#pragma once

#include <optional>

#include "relaxation/linear.hpp"
#include "relaxation/relaxation.hpp"

namespace congtax {

struct SolveOptions {
  double tolerance = 1e-6;
  double effort = 1;
  std::uint64_t seed = 0;
  bool taxes = true;
};

struct Solved {
  bool taxed = true;  // whether there is a relaxation, and perhaps an equilibrium
  Relaxation relaxation;
  std::optional<Allocation> equilibrium;
  double revenue = 0;
  std::optional<Allocation> best;      // always set on return
  Bound bound;                         // infinite if nothing fits, and its prices then show that
  std::optional<Wide> searched_bound;  // where a search has proved more than `bound`
  LinearRelaxation linear;             // where the bound's search ended, for a session
  Status status = Status::converged;
  double evaluations = 0;  // of an action's price, before the polish

  Wide lower_bound() const { return std::max(searched_bound.value_or(0), bound.value); }
};

// `start` is where the relaxation begins; it may leave groups unplaced, or be empty.
Solved solve(const Game& game, Choices start, const SolveOptions& options, Context context);

}  // namespace congtax
