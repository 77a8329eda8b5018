#include "costs/monomial.hpp"

namespace congtax {
namespace {

constexpr double kSmallLoad = 48;         // the asymptotic series leaves out about e^(−v)
constexpr std::size_t kKnownLoads = 512;  // totals and marginals are looked up below this load
constexpr std::size_t kSmallTerms = 192;  // enough for the power series at kSmallLoad and degree 64
constexpr int kMaxOrder = 32;             // of the Taylor polynomial for f
constexpr double kTaylorReach =
    0.45;  // relative to v; from further out it needs more terms than that
constexpr double kLargeMean =
    256;  // from here, 16 moments give an expected marginal to the last digit

template <class T, int Size>
using Square = std::array<std::array<T, Size>, Size>;

constexpr Square<double, kMaxOrder + 1> kChoose = [] {
  Square<double, kMaxOrder + 1> c{};
  for (std::size_t n = 0; n <= kMaxOrder; ++n) {
    c[n][0] = 1;
    for (std::size_t k = 1; k <= n; ++k) c[n][k] = c[n - 1][k - 1] + c[n - 1][k];
  }
  return c;
}();

// The n-th central moment of Poisson(v) is Σ_j central_moments()[n][j]·v^j.
Square<Wide, 48> central_moments() {
  Square<Wide, 48> t{};
  t[0][0] = 1;
  for (std::size_t n = 2; n < 48; ++n) {
    for (std::size_t j = 1; 2 * j <= n; ++j) {
      t[n][j] = static_cast<double>(j) * t[n - 1][j] + static_cast<double>(n - 1) * t[n - 2][j - 1];
    }
  }
  return t;
}

}  // namespace

Monomial::Monomial(double power, bool tabulate) : a_(power), latency_(power - 1, tabulate) {
  static const Square<Wide, 48> kMoment = central_moments();
  Wide choose[2 * kTerms] = {1};
  for (int n = 1; n < 2 * kTerms; ++n) choose[n] = choose[n - 1] * (Wide(a_) - (n - 1)) / n;
  for (std::size_t k = 0; k < kTerms; ++k) {
    Wide sum = 0;
    for (std::size_t j = 0; j <= k; ++j) sum += choose[k + j] * kMoment[k + j][j];
    const double term = sum.value(), exponent = a_ - static_cast<double>(k);
    large_[k] = {term, term * exponent, term * exponent * (exponent - 1)};
  }
  const auto negligible_from = [&](std::size_t terms) {
    double from = kSmallLoad;
    for (std::size_t k = terms - 2; k < terms; ++k) {
      from = std::max(from, std::pow(std::abs(large_[k][0]) * 1e15, 1 / static_cast<double>(k)));
    }
    return from;
  };
  large_from_ = negligible_from(kTerms);
  few_terms_from_ = std::max(large_from_, negligible_from(kFewTerms));
  if (!tabulate) return;

  for (double x = 0; x < kKnownLoads; ++x) {
    totals_.push_back(total(x));
    marginals_.push_back(x > 0 ? marginal(x) : 0);
  }
  known_loads_ = kKnownLoads;
  double weight = 1;  // 32^k / k!, which stays in range where 1 / k! would not
  for (double k = 0; k < kSmallTerms; weight *= 32 / ++k) {
    small_.push_back({weight * total(k), weight * marginal(k + 1), weight * bend(k)});
  }
}

double Monomial::marginal(double x) const {
  if (x < known_loads_) return marginals_[static_cast<std::size_t>(x)];
  return x <= 1 ? 1 : -std::pow(x, a_) * std::expm1(a_ * std::log1p(-1 / x));
}

template <int First, int Last>
Monomial::Triple Monomial::derivatives(double v) const {
  // Even and odd terms are summed apart, which halves the chain of dependent operations.
  const auto series = [](const Triple* terms, int pairs, double z, double factor) {
    Triple even{}, odd{};
    const double square = z * z;
    for (int k = 2 * pairs - 2; k >= 0; k -= 2) {
      for (std::size_t d = First; d <= Last; ++d) {
        even[d] = even[d] * square + terms[k][d];
        odd[d] = odd[d] * square + terms[k + 1][d];
      }
    }
    for (std::size_t d = First; d <= Last; ++d) even[d] = (even[d] + z * odd[d]) * factor;
    return even;
  };
  if (v >= large_from_) {
    const double z = 1 / v;
    const double factor = First == 0 ? v * latency_(v) : latency_(v);
    Triple result = v >= few_terms_from_ ? series(large_.data(), kFewTerms / 2, z, factor)
                                         : series(large_.data(), kTerms / 2, z, factor);
    result[2] *= z;
    return result;
  }
  if (v <= kSmallLoad && !small_.empty()) {
    if (v == 0) return small_[0];
    const int pairs = static_cast<int>(17 + v + 9 * std::sqrt(v) + 0.9 * a_) / 2;
    return series(small_.data(), pairs, v / 32, std::exp(-v));
  }
  if (First == 0) return {poisson_mean(v, 0, [&](double k) { return total(k); }), 0, 0};
  return {0, poisson_mean(v, 0, [&](double k) { return marginal(k + 1); }),
          poisson_mean(v, 0, [&](double k) { return bend(k); })};
}

double Monomial::poisson(double v) const { return derivatives<0, 0>(v)[0]; }

Slope Monomial::slope(double v) const {
  const Triple result = derivatives<1, 2>(v);
  return {result[1], result[2]};
}

double Monomial::expected_marginal(double x, double u) const {
  if (u <= 0) return marginal(x + 1);
  const double mean = x + u + 0.5;
  if (mean < kLargeMean || 4 * a_ * a_ * (u + 1) > mean * mean) {
    return poisson_mean(u, 0, [&](double k) { return marginal(x + 1 + k); });
  }
  // Δc(y + 1) = E[a·(y + U)^(a−1)] with U uniform on (0, 1); expand around the mean of x + P + U.
  constexpr std::size_t kOrder = 16;
  constexpr double kUniformCumulant[kOrder + 1] = {
      0,        0, 1. / 12,       0, -1. / 120, 0, 1. / 252,     0, -1. / 240, 0,
      1. / 132, 0, -691. / 32760, 0, 1. / 12,   0, -3617. / 8160};
  double moment[kOrder + 1] = {1, 0};
  double sum = 1, factor = (a_ - 1) / mean;
  for (std::size_t n = 2; n <= kOrder; ++n) {
    for (std::size_t j = 2; j <= n; ++j) {
      moment[n] += kChoose[n - 1][j - 1] * (u + kUniformCumulant[j]) * moment[n - j];
    }
    factor *= (a_ - static_cast<double>(n)) / (static_cast<double>(n) * mean);
    sum += factor * moment[n];
  }
  return a_ * latency_(mean) * sum;
}

double Monomial::taxed(double x, double v) const {
  if (v == 0) return total(x) / x;
  // Near a large v, c is as good as its Taylor polynomial in t = x/v − 1, and for a polynomial
  // the recursion has a polynomial solution f = v^(a−1)·Σ_n g_n·t^n, found from the top down.
  const double z = 1 / v, t = (x - v) * z, reach = std::abs(t) + 3.5 * std::sqrt(z);
  if (reach < kTaylorReach) {
    double g[kMaxOrder] = {a_};  // starts as C(a, n + 1)
    std::size_t order = 1;
    double size = 1;
    for (; order < kMaxOrder && size > 1e-15; ++order) {
      const double n = static_cast<double>(order), ratio = (a_ - n) / (n + 1);
      g[order] = g[order - 1] * ratio;
      size *= std::abs(ratio) * reach;
    }
    if (size <= 1e-15) {
      double powers[kMaxOrder + 1];  // z^n, from the back
      powers[kMaxOrder] = 1;
      for (std::size_t n = 1; n < order; ++n) powers[kMaxOrder - n] = powers[kMaxOrder - n + 1] * z;
      double sum = 0;
      for (std::size_t n = order; n-- > 0;) {
        const double known = g[n];
        const double* scale = powers + kMaxOrder - n;
        for (std::size_t m = 1; m < n; ++m) g[m - 1] += kChoose[n][m] * scale[m] * known;
        sum = sum * t + known;
      }
      return latency_(v) * sum;
    }
  }
  return unrolled_taxed_cost(x, v, poisson(v), 0, [&](double i) { return total(i); });
}

}  // namespace congtax
