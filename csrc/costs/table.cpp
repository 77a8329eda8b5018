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
  const auto bend = [&](double k) { return std::max(marginal(k + 2) - marginal(k + 1), 0.0); };
  return {expected_marginal(0, v), poisson_mean(v, marginal(length), bend)};
}

double Table::taxed(double x, double v) const {
  if (v == 0) return x <= length ? at(x) : total(x) / x;
  // Below v, f(x) draws on the loads under x, so x too must be well clear of the table.
  if (beyond(v, v) && x > length + 20 * std::sqrt(v)) return marginal(length);
  return unrolled_taxed_cost(x, v, poisson(v), total(length), [&](double i) { return total(i); });
}

}  // namespace congtax
