// ρ = sup over whole x ≥ 1 of p(x) / c(x): the best factor that a polynomial algorithm can have.
#pragma once

#include "costs/costs.hpp"

namespace congtax {

// The worst ρ among the resources: 1 if no cost ever grows, infinite if ℓ(1) = 0 < ℓ(x).
double worst_rho(const Costs& costs);

}  // namespace congtax
