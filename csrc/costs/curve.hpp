// The cost families with no closed form, and `Curve`, which is any one cost of any family.
// `Polynomial` documents the members that they share.
#pragma once

#include "costs/monomial.hpp"
#include "costs/polynomial.hpp"

namespace congtax {

// ℓ(x) = offset + scale·x^exponent for an exponent that is not whole.
struct RealPower {
  double offset, scale;
  const Monomial& unit;

  double taxed(double x, double v) const { return offset + scale * unit.taxed(x, v); }
  double total(double x) const { return offset * x + scale * unit.total(x); }
  double marginal(double x) const { return offset + scale * unit.marginal(x); }
  double poisson(double v) const { return offset * v + scale * unit.poisson(v); }
  Slope slope(double v) const {
    const Slope s = unit.slope(v);
    return {offset + scale * s.price, scale * s.curvature};
  }
  double expected_marginal(double x, double u) const {
    return offset + scale * unit.expected_marginal(x, u);
  }
};

// ℓ(1..length). Past the end c keeps its last slope, the lowest continuation that stays convex.
struct Table {
  const double* values;
  double length;

  double taxed(double x, double v) const;
  double total(double x) const {
    if (x > length) return length * at(length) + (x - length) * marginal(length);
    return x > 0 ? x * at(x) : 0;
  }
  double marginal(double x) const {
    x = std::min(x, length);
    return x > 1 ? at(x) + (x - 1) * (at(x) - at(x - 1)) : at(1);
  }
  double poisson(double v) const;
  Slope slope(double v) const;
  double expected_marginal(double x, double u) const;

 private:
  double at(double x) const { return values[static_cast<std::size_t>(x) - 1]; }
  // Whether `mean` plus Poisson noise of that variance never falls inside the table.
  bool beyond(double mean, double variance) const {
    return mean - 40 * std::sqrt(variance) > length;
  }
};

struct Curve {
  enum class Family : Index { polynomial, power, table };

  const double* data;
  const Monomial* unit;
  Index size;
  Family family;

  template <class Visitor>
  auto visit(Visitor visitor) const {
    if (family == Family::polynomial) return visitor(Polynomial{data, size});
    if (family == Family::power) return visitor(RealPower{data[0], data[1], *unit});
    return visitor(Table{data, static_cast<double>(size)});
  }
  double taxed(double x, double v) const {
    return visit([=](const auto& c) { return c.taxed(x, v); });
  }
  double total(double x) const {
    return visit([=](const auto& c) { return c.total(x); });
  }
  double marginal(double x) const {
    return visit([=](const auto& c) { return c.marginal(x); });
  }
  double poisson(double v) const {
    return visit([=](const auto& c) { return c.poisson(v); });
  }
  Slope slope(double v) const {
    return visit([=](const auto& c) { return c.slope(v); });
  }
  double expected_marginal(double x, double u) const {
    return visit([=](const auto& c) { return c.expected_marginal(x, u); });
  }
};

}  // namespace congtax
