// c(x) = x^a for a real a > 1, shared by all the costs that have this exponent.
//
// Small loads use a power series with tabulated coefficients. Large loads use expansions in the
// central moments, which take O(1) time where the Poisson sum takes O(√v).
#pragma once

#include <array>

#include "base/arrays.hpp"
#include "costs/fixed_power.hpp"
#include "costs/poisson.hpp"

namespace congtax {

class Monomial {
 public:
  // Without `tabulate` the object is 20 times smaller and small loads are slower.
  Monomial(double power, bool tabulate);

  double power() const { return a_; }
  double total(double x) const {
    return x < known_loads_ ? totals_[static_cast<std::size_t>(x)] : x * latency_(x);
  }
  double marginal(double x) const;
  double poisson(double v) const;
  Slope slope(double v) const;
  double expected_marginal(double x, double u) const;
  double taxed(double x, double v) const;

 private:
  static constexpr int kTerms = 24, kFewTerms = 8;
  using Triple = std::array<double, 3>;  // for p, p' and p''

  template <int First, int Last>
  Triple derivatives(double v) const;
  double bend(double x) const { return marginal(x + 2) - marginal(x + 1); }

  double a_;                // the exponent of c
  FixedPower latency_;      // x^(a−1)
  double known_loads_ = 0;  // the length of the two tables
  std::vector<double> totals_, marginals_;
  std::vector<Triple> small_;           // p(v) = e^(−v)·Σ_k small_[k]·(v/32)^k
  std::array<Triple, kTerms> large_;    // p(v) ~ v^a·Σ_k large_[k]/v^k
  double large_from_, few_terms_from_;  // the loads from which kTerms and kFewTerms will do
};

}  // namespace congtax
