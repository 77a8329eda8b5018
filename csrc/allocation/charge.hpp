// What a resource charges each of its users, taxes included.
#pragma once

#include <functional>
#include <numeric>

#include "model/game.hpp"

namespace congtax {

// Called with a resource and a whole load of 1 or more, and never falls as the load grows. Loops
// read cached charges and call this only when a load changes. It borrows what it was made from.
using Charge = std::function<double(Index, double)>;

// ℓ(x)
inline Charge untaxed_charge(const Costs& costs) {
  return costs.visit([](const auto& curves) -> Charge {
    return [&curves](Index r, double x) { return curves[r].taxed(x, 0); };
  });
}

// f(x, v): the paper's taxes.
inline Charge taxed_charge(const Costs& costs, const std::vector<double>& parameters) {
  return costs.visit([&](const auto& curves) -> Charge {
    return [&curves, &parameters](Index r, double x) { return curves[r].taxed(x, parameters[r]); };
  });
}

// Δc(x): best response then descends the social cost itself.
inline Charge marginal_charge(const Costs& costs) {
  return costs.visit([](const auto& curves) -> Charge {
    return [&curves](Index r, double x) { return curves[r].marginal(x); };
  });
}

// Likewise, with the overload cost past each limit.
inline Charge marginal_charge(const Game& game) {
  if (game.limits().empty()) return marginal_charge(game.costs());
  return [curves = LimitedCurves(game)](Index r, double x) { return curves[r].marginal(x); };
}

// Local taxes, for costs that are sums of monomials. Up to a load of `length`, listed cost i
// charges Σ_j coefficients[i][j]·units[x − 1][j]; above it, Δc(x).
struct LocalTaxes {
  std::size_t monomials, length;
  std::vector<double> coefficients, units;
};

inline Charge local_charge(const Costs& costs, LocalTaxes taxes) {
  return [&costs, taxes = std::move(taxes)](Index r, double x) {
    if (x > static_cast<double>(taxes.length)) return costs[r].marginal(x);
    const double* a = taxes.coefficients.data() + costs.list().of_resource[r] * taxes.monomials;
    const double* unit = taxes.units.data() + static_cast<std::size_t>(x - 1) * taxes.monomials;
    return std::inner_product(a, a + taxes.monomials, unit, 0.0);
  };
}

// The taxes paid at these loads.
inline double revenue(const Costs& costs, const Charge& charge, const std::vector<double>& loads) {
  Sum sum;
  costs.visit([&](const auto& curves) {
    for (Index r = 0; r < loads.size(); ++r) {
      if (loads[r] == 0) continue;
      sum += loads[r] * std::max(charge(r, loads[r]) - curves[r].taxed(loads[r], 0), 0.0);
    }
  });
  return sum.value();
}

}  // namespace congtax
