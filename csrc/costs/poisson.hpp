// Poisson expectations and the taxed cost for costs with no closed form. Both take O(√v) terms.
#pragma once

#include <algorithm>
#include <cmath>

namespace congtax {

// The first two derivatives of a convex function of the load.
struct Slope {
  double price, curvature;
};

// E[g(P)] for P ~ Poisson(v) and g ≥ 0. Weights are relative to the mode's, as e^(−v) underflows
// from v = 746. `peak` bounds any jump of g that the terms seen so far give no warning of.
template <class Function>
double poisson_mean(double v, double peak, Function g) {
  const double mode = std::floor(v);
  double total = g(mode), mass = 1;
  const auto add = [&](double k, double weight) {
    const double value = g(k);
    total += weight * value;
    mass += weight;
    return weight > 1e-18 || (weight > 1e-300 && weight * std::max(value, peak) > 1e-18 * total);
  };
  double weight = 1;
  for (double k = mode + 1; add(k, weight *= v / k);) ++k;
  weight = 1;
  for (double k = mode; k > 0 && add(k - 1, weight *= k / v);) --k;
  return total / mass;
}

// f(x, v) for x ≥ 1 and v > 0, from c(x) − x·f(x) + v·f(x+1) = p. The recursion is unrolled
// towards load 0 while x ≤ v and towards infinity otherwise, so that its weights always shrink.
template <class Total>
double unrolled_taxed_cost(double x, double v, double p, double peak, Total c) {
  double sum = 0;
  if (x <= v) {
    double weight = 1 / v;
    for (double i = x - 1; i >= 0 && weight * p > 1e-18 * sum; weight *= i-- / v) {
      sum += weight * (p - c(i));
    }
    return sum;
  }
  double weight = 1 / x;
  for (double i = x; weight > 1e-300; weight *= v / ++i) {
    const double total = c(i);
    sum += weight * (total - p);
    if (weight * std::max({total, p, peak}) <= 1e-18 * sum) break;
  }
  return sum;
}

}  // namespace congtax
