// A smooth positive function of v > 0 as polynomial pieces, sixteen to the octave.
//
// A piece is fitted when it is first needed and then tried at both its ends, where the error of
// Chebyshev interpolation is largest. Where it fails, the function itself is used.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <memory>

namespace congtax {

template <class Function>
class Interpolant {
 public:
  explicit Interpolant(Function function) : function_(function) {}

  double operator()(double v) {
    std::uint64_t bits;
    std::memcpy(&bits, &v, sizeof v);
    const std::uint64_t at = (bits >> kShift) - kFirst;
    if (at >= kPieces || (state_[at] != State::fitted && !fit(at))) return function_(v);
    // From −1 to 1 across the piece.
    const auto within = static_cast<std::int64_t>(bits & ((std::uint64_t{1} << kShift) - 1));
    return pieces_[at](static_cast<double>(within) * 0x1p-47 - 1);
  }

 private:
  static constexpr int kShift = 48, kTerms = 8;
  static constexpr std::uint64_t kFirst = (1023 - 20) * 16, kPieces = 64 * 16;
  enum class State : std::uint8_t { untried, fitted, failed };

  struct alignas(64) Piece {
    double c[kTerms];
    double operator()(double t) const {
      const double t2 = t * t, low = c[0] + c[1] * t + t2 * (c[2] + c[3] * t);
      return low + t2 * t2 * (c[4] + c[5] * t + t2 * (c[6] + c[7] * t));
    }
  };

  static double start_of(std::uint64_t at) {
    const std::uint64_t bits = (kFirst + at) << kShift;
    double v;
    std::memcpy(&v, &bits, sizeof v);
    return v;
  }

  [[gnu::noinline]] bool fit(std::uint64_t at) {
    if (state_[at] == State::failed) return false;
    constexpr double kNodes[kTerms] = {-0.98, -0.83, -0.56, -0.2, 0.2, 0.56, 0.83, 0.98};
    const double low = start_of(at), high = start_of(at + 1);
    double* c = pieces_[at].c;
    for (int i = 0; i < kTerms; ++i) c[i] = function_(low + (high - low) * (1 + kNodes[i]) / 2);
    // Divided differences, and then from Newton's form to powers of t.
    for (int k = 1; k < kTerms; ++k) {
      for (int i = kTerms - 1; i >= k; --i) c[i] = (c[i] - c[i - 1]) / (kNodes[i] - kNodes[i - k]);
    }
    for (int k = kTerms - 2; k >= 0; --k) {
      for (int i = k; i + 1 < kTerms; ++i) c[i] -= kNodes[k] * c[i + 1];
    }
    const auto close = [&](double t, double v) {
      return std::abs(pieces_[at](t) / function_(v) - 1) < 1e-13;
    };
    state_[at] = close(-1, low) && close(1, high) ? State::fitted : State::failed;
    return state_[at] == State::fitted;
  }

  Function function_;
  std::array<State, kPieces> state_{};
  std::unique_ptr<Piece[]> pieces_{new Piece[kPieces]};
};

}  // namespace congtax
