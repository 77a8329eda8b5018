// SplitMix64. The standard library's distributions differ between platforms; these do not.
#pragma once

#include <cmath>
#include <numeric>
#include <utility>

#include "base/arrays.hpp"

namespace congtax {

class Random {
 public:
  // Different streams of one seed are independent for all practical purposes.
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(seed) {
    state_ = bits() ^ (stream * 0xd1342543de82ef95ULL);
  }

  std::uint64_t bits() {
    std::uint64_t z = (state_ += 0x9e3779b97f4a7c15ULL);
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31);
  }
  Index below(Index limit) { return static_cast<Index>(((bits() >> 32) * limit) >> 32); }
  // In the open interval (0, 1).
  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }
  double exponential() { return -std::log(uniform()); }

  // The successes in `trials` draws. Constant expected time.
  double binomial(double trials, double chance);

  std::vector<Index> permutation(Index size) {
    std::vector<Index> order(size);
    std::iota(order.begin(), order.end(), Index{0});
    for (Index i = size; i > 1; --i) std::swap(order[i - 1], order[below(i)]);
    return order;
  }

 private:
  std::uint64_t state_;
};

}  // namespace congtax
