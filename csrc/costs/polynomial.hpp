// Polynomial costs in the falling-factorial basis: c(x) = Σ_k b_k·(x)_k for k = 1..terms.
//
// Since E[(P)_k] = v^k, the Poisson cost is p(v) = Σ_k b_k·v^k and the taxed cost is
// f(x, v) = Σ_k b_k·Σ_{j<k} v^(k−1−j)·(x−1)_j. With non-negative coefficients nothing cancels.
//
// Every cost family offers the members of `Polynomial`; kernels are templates over the family.
#pragma once

#include "base/arrays.hpp"
#include "costs/poisson.hpp"

namespace congtax {

inline constexpr Index kMaxDegree = 64;

inline bool all_whole(Span<double> values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return x == std::floor(x); });
}

// b_1..b_(d+1) for ℓ(x) = Σ_j coefficients[j]·x^j, appended to `out`.
void append_falling_basis(Span<double> coefficients, std::vector<double>& out);

struct Polynomial {
  const double* b;  // b[k − 1] is b_k
  Index terms;

  // f(x, v) for x ≥ 1, which is ℓ(x) at v = 0.
  double taxed(double x, double v) const {
    double partial = 0, sum = 0;
    for (Index j = terms; j-- > 0;) {
      partial = partial * v + b[j];
      sum = sum * std::max(x - 1 - j, 0.0) + partial;
    }
    return sum;
  }
  // c(x)
  double total(double x) const { return x * taxed(x, 0); }
  // Δc(x) for x ≥ 1.
  double marginal(double x) const {
    double sum = 0;
    for (Index j = terms; j-- > 0;) sum = sum * std::max(x - 1 - j, 0.0) + (j + 1) * b[j];
    return sum;
  }
  // p(v)
  double poisson(double v) const {
    double sum = 0;
    for (Index j = terms; j-- > 0;) sum = (sum + b[j]) * v;
    return sum;
  }
  // p'(v) and p''(v)
  Slope slope(double v) const {
    double price = 0, curvature = 0;
    for (Index j = terms; j-- > 0;) {
      curvature = curvature * v + price;
      price = price * v + (j + 1) * b[j];
    }
    return {price, curvature};
  }
  // E[Δc(x + 1 + Poisson(u))]: what one more agent is expected to add.
  double expected_marginal(double x, double u) const;

  // c(x) and Δc(x) to 32 digits, for proofs.
  Wide wide_total(double x) const {
    Wide sum = 0;
    for (Index j = terms; j-- > 0;) sum = sum * std::max(x - 1 - j, 0.0) + b[j];
    return sum * x;
  }
  Wide wide_marginal(double x) const { return wide_total(x) - wide_total(x - 1); }

  // Whether every c(x) is a whole number.
  bool integral() const { return all_whole({b, b + terms}); }
};

// The family of games whose every ℓ has degree 2 or less: no loops and no pointers to chase.
struct Quadratic {
  double b1, b2, b3;

  double taxed(double x, double v) const {
    const double second = b2 + b3 * v;
    return b1 + second * v + (x - 1) * (second + b3 * (x - 2));
  }
  double total(double x) const { return x * (b1 + (x - 1) * (b2 + b3 * (x - 2))); }
  double marginal(double x) const { return b1 + (x - 1) * (2 * b2 + 3 * b3 * (x - 2)); }
  double poisson(double v) const { return v * (b1 + v * (b2 + v * b3)); }
  Slope slope(double v) const {
    const double cubic = 3 * b3 * v, half = 2 * b2 + cubic;
    return {b1 + v * half, half + cubic};
  }
  double expected_marginal(double x, double u) const {
    const double mean = x + u;
    return b1 + 2 * b2 * mean + 3 * b3 * (mean * mean - x);
  }
};

}  // namespace congtax
