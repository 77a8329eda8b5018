// A number of about 32 digits, as the sum of two doubles (Dekker, 1971). Unlike the compilers' own
// extended types, it gives the same bits on every processor.
//
// Sums and products of whole numbers are exact below 2^104. An infinity may be stored and compared,
// but not computed with.
#pragma once

#include <cmath>

namespace congtax {

class Wide {
 public:
  constexpr Wide(double value = 0) : high_(value), low_(0) {}

  // The nearest double, and what that leaves out.
  double value() const { return high_; }
  double rest() const { return low_; }

  Wide operator-() const { return {-high_, -low_}; }

  friend Wide operator+(Wide a, double b) {
    const Wide sum = exact_sum(a.high_, b);
    return normalised(sum.high_, sum.low_ + a.low_);
  }
  friend Wide operator+(Wide a, Wide b) {
    const Wide highs = exact_sum(a.high_, b.high_), lows = exact_sum(a.low_, b.low_);
    const Wide partial = normalised(highs.high_, highs.low_ + lows.high_);
    return normalised(partial.high_, partial.low_ + lows.low_);
  }
  friend Wide operator-(Wide a, Wide b) { return a + -b; }
  friend Wide operator*(Wide a, Wide b) {
    const double product = a.high_ * b.high_;
    const double error = std::fma(a.high_, b.high_, -product);
    return normalised(product, error + (a.high_ * b.low_ + a.low_ * b.high_));
  }
  friend Wide operator/(Wide a, double b) {
    const double quotient = a.high_ / b;
    return normalised(quotient, (a - Wide(quotient) * b).high_ / b);
  }
  Wide& operator+=(double other) { return *this = *this + other; }
  Wide& operator+=(Wide other) { return *this = *this + other; }
  Wide& operator-=(Wide other) { return *this = *this - other; }

  friend bool operator==(Wide a, Wide b) { return a.high_ == b.high_ && a.low_ == b.low_; }
  friend bool operator<(Wide a, Wide b) {
    return a.high_ < b.high_ || (a.high_ == b.high_ && a.low_ < b.low_);
  }
  friend bool operator!=(Wide a, Wide b) { return !(a == b); }
  friend bool operator>(Wide a, Wide b) { return b < a; }
  friend bool operator<=(Wide a, Wide b) { return !(b < a); }
  friend bool operator>=(Wide a, Wide b) { return !(a < b); }

  Wide ceil() const {
    const double whole = std::ceil(high_);
    return whole == high_ ? normalised(whole, std::ceil(low_)) : Wide(whole);
  }

 private:
  constexpr Wide(double high, double low) : high_(high), low_(low) {}

  static Wide exact_sum(double a, double b) {
    const double sum = a + b, taken = sum - a;
    return {sum, (a - (sum - taken)) + (b - taken)};
  }
  // Needs |small| ≤ |large|, or a `large` of 0.
  static Wide normalised(double large, double small) {
    const double sum = large + small;
    return {sum, small - (sum - large)};
  }

  double high_, low_;
};

// For code that is written over both types.
inline double nearest(double x) { return x; }
inline double nearest(Wide x) { return x.value(); }

}  // namespace congtax
