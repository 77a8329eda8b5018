#include "base/random.hpp"

namespace congtax {
namespace {

constexpr double kLeastRejectionMean = 10;  // Hörmann's constants hold from here on

// log k! less Stirling's formula for it at k + 1.
double stirling_error(double k) {
  constexpr double kHalfLogTwoPi = 0.91893853320467274;
  constexpr double kSeriesFrom = 10;  // three terms are then good to 1e-10
  const double x = k + 1;
  if (k >= kSeriesFrom) return (1. / 12 - (1. / 360 - 1. / 1260 / (x * x)) / (x * x)) / x;
  double factorial = 1;
  for (double i = 2; i <= k; ++i) factorial *= i;
  return std::log(factorial) - (kHalfLogTwoPi + (k + 0.5) * std::log(x) - x);
}

// Skips from one success to the next by geometric gaps.
double by_gaps(Random& random, double n, double p) {
  const double rate = -std::log1p(-p);
  double successes = 0;
  for (double used = 0;; ++successes) {
    used += std::floor(random.exponential() / rate) + 1;
    if (used > n) return successes;
  }
}

// Transformed rejection with a squeeze: BTRS in Hörmann, "The generation of binomial random
// variates" (1993), whose letters and fitted constants these are.
double by_rejection(Random& random, double n, double p) {
  const double deviation = std::sqrt(n * p * (1 - p)), mode = std::floor((n + 1) * p);
  const double b = 1.15 + 2.53 * deviation, a = -0.0873 + 0.0248 * b + 0.01 * p;
  const double alpha = (2.83 + 5.1 / b) * deviation, squeeze = 0.92 - 4.2 / b;
  while (true) {
    const double u = random.uniform() - 0.5, v = random.uniform(), edge = 0.5 - std::abs(u);
    const double k = std::floor((2 * a / edge + b) * u + n * p + 0.5);
    if (k < 0 || k > n) continue;
    if (edge >= 0.07 && v <= squeeze) return k;
    // log P(k) / P(mode), in terms that do not cancel however large n is.
    const double log_odds = (mode + 0.5) * std::log1p((mode - k) / (k + 1)) +
                            (n - mode + 0.5) * std::log1p((k - mode) / (n - k + 1)) +
                            (k - mode) * std::log(p * (n - k + 1) / ((1 - p) * (k + 1))) +
                            stirling_error(mode) + stirling_error(n - mode) - stirling_error(k) -
                            stirling_error(n - k);
    if (std::log(v * alpha / (a / (edge * edge) + b)) <= log_odds) return k;
  }
}

}  // namespace

double Random::binomial(double trials, double chance) {
  if (chance > 0.5) return trials - binomial(trials, 1 - chance);
  if (!(chance > 0)) return 0;
  return trials * chance < kLeastRejectionMean ? by_gaps(*this, trials, chance)
                                               : by_rejection(*this, trials, chance);
}

}  // namespace congtax
