#include "costs/curve.hpp"

namespace congtax {

double Table::poisson(double v) const {
  if (beyond(v, v)) return total(v);
  return poisson_mean(v, total(length), [&](double k) { return total(k); });
}

double Table::expected_marginal(double x, double u) const {
  if (x + 1 >= length || beyond(x + u, u)) return marginal(length);
  return poisson_mean(u, marginal(length), [&](double k) { return marginal(x + 1 + k); });
}

Slope Table::slope(double v) const {
  if (beyond(v, v)) return {marginal(length), 0};
  // `poisson_mean` for Δc and its rise at once. Neither sum can grow by more than `steepest`.
  const double mode = std::floor(v), steepest = marginal(length);
  double price = 0, curvature = 0, mass = 0;
  const auto add = [&](double k, double weight) {
    const double here = marginal(k + 1);
    price += weight * here;
    curvature += weight * (marginal(k + 2) - here);
    mass += weight;
    return weight > 1e-18 ||
           (weight > 1e-300 && k < length && weight * steepest > 1e-18 * curvature);
  };
  double weight = 1;
  for (double k = mode; add(k, weight) || (weight > 1e-300 && weight * steepest > 1e-18 * price);)
    weight *= v / ++k;
  weight = 1;
  for (double k = mode; k > 0 && (add(k - 1, weight *= k / v) || (k > length && weight > 1e-300));)
    --k;
  return {price / mass, curvature / mass};
}

double Table::taxed(double x, double v) const {
  if (v == 0) return x <= length ? at(x) : total(x) / x;
  // Below v, f(x) draws on the loads under x, so x too must be well clear of the table.
  if (beyond(v, v) && x > length + 20 * std::sqrt(v)) return marginal(length);
  return unrolled_taxed_cost(x, v, poisson(v), total(length), [&](double i) { return total(i); });
}

}  // namespace congtax
