// v^a for one exponent and many v, several times faster than std::pow and good to about 1e-15.
//
// With v = 2^e·m·(1 + r), where m has seven binary places and |r| ≤ 2^−8, the first two factors
// come from tables and the last from the binomial series.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace congtax {

class FixedPower {
 public:
  FixedPower(double exponent, bool tabulate) : exponent_(exponent) {
    if (!tabulate || exponent > 22) return;  // past it the series is too short
    for (int e = 0; e < 44; ++e) octaves_.push_back(std::pow(std::ldexp(1.0, e), exponent));
    for (double m = 1 + 0x1p-8; m < 2; m += 0x1p-7)
      steps_.push_back({m, 1 / m, std::pow(m, exponent)});
    for (std::size_t k = 1; k < series_.size(); ++k) {
      series_[k] =
          series_[k - 1] * (exponent + 1 - static_cast<double>(k)) / static_cast<double>(k);
    }
  }

  double operator()(double v) const {
    std::uint64_t bits;
    std::memcpy(&bits, &v, sizeof v);
    const std::uint64_t octave = (bits >> 52) - 1023;
    if (octave >= octaves_.size()) return std::pow(v, exponent_);
    const Step& step = steps_[(bits >> 45) & 127];
    bits -= octave << 52;
    std::memcpy(&v, &bits, sizeof v);
    const double r = (v - step.middle) * step.inverse, r2 = r * r;
    const auto& c = series_;
    const double low = c[1] * r + r2 * (c[2] + c[3] * r);
    const double high = c[4] + c[5] * r + r2 * (c[6] + c[7] * r + c[8] * r2);
    return octaves_[octave] * step.power * (1 + (low + r2 * r2 * high));
  }

 private:
  struct Step {
    double middle, inverse, power;
  };
  double exponent_;
  std::array<double, 9> series_{1};
  std::vector<double> octaves_;
  std::vector<Step> steps_;
};

}  // namespace congtax
