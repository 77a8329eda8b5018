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
  // The power itself has the 15 digits of a double.
  Wide wide_total(double x) const { return Wide(offset) * x + scale * unit.total(x); }
  Wide wide_marginal(double x) const { return Wide(offset) + scale * unit.marginal(x); }
  bool integral() const { return false; }
};

// ℓ(1..length). Past the end c keeps its last slope, the lowest continuation that stays convex.
struct Table {
  // Three rows of `length`: ℓ, then Δc, then what a double leaves out of Δc. The builder evens out
  // the rounding in a straight total, so that Δc never falls.
  const double* values;
  double length;

  double taxed(double x, double v) const;
  double total(double x) const {
    if (x > length) return length * at(length) + (x - length) * marginal(length);
    return x > 0 ? x * at(x) : 0;
  }
  double marginal(double x) const { return at(length + std::min(x, length)); }
  double poisson(double v) const;
  Slope slope(double v) const;
  double expected_marginal(double x, double u) const;
  Wide wide_total(double x) const {
    if (x > length) return wide_total(length) + wide_marginal(length) * (x - length);
    return x > 0 ? Wide(x) * at(x) : 0;
  }
  Wide wide_marginal(double x) const {
    return Wide(marginal(x)) + at(2 * length + std::min(x, length));
  }
  bool integral() const { return all_whole({values, values + static_cast<std::size_t>(length)}); }

 private:
  double at(double x) const { return values[static_cast<std::int64_t>(x) - 1]; }
  // Whether `mean` plus Poisson noise of that variance never falls inside the table.
  bool beyond(double mean, double variance) const {
    constexpr double kDeviations = 40;  // e^(−40²/2) is below the least double
    return mean - kDeviations * std::sqrt(variance) > length;
  }
};

// Which of p, p' and p'' is meant.
enum class Derivative { none, first, second };

struct Curve {
  enum class Family : std::uint8_t { polynomial, power, table };
  // What ℓ is made of, which says how far to look for ρ.
  enum class Terms : std::uint8_t { offset_and_power, non_negative, any };

  const double* data;    // the family's numbers
  const Monomial* unit;  // for a real power
  Index size;            // of `data`
  Family family;
  Terms terms;

  // Calls `visitor` with the cost as its own family. A missing case is a compiler warning.
  template <class Visitor>
  auto visit(Visitor visitor) const {
    switch (family) {
      case Family::polynomial:
        return visitor(Polynomial{data, size});
      case Family::power:
        return visitor(RealPower{data[0], data[1], *unit});
      case Family::table:
        break;
    }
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
  Wide wide_total(double x) const {
    return visit([=](const auto& c) { return c.wide_total(x); });
  }
  Wide wide_marginal(double x) const {
    return visit([=](const auto& c) { return c.wide_marginal(x); });
  }
  bool integral() const {
    return visit([](const auto& c) { return c.integral(); });
  }

  double poisson(double v, Derivative order) const {
    if (order == Derivative::none) return poisson(v);
    return order == Derivative::first ? slope(v).price : slope(v).curvature;
  }
};

}  // namespace congtax
