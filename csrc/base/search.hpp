// Galloping search over whole numbers held in doubles.
#pragma once

#include <algorithm>
#include <cmath>

namespace congtax {

// The largest n in [low, high] for which `holds(n)` is true, where `holds` is true up to some
// point and false after it. `low` is taken to hold and is never tried. Costs O(log |n - guess|).
template <class Predicate>
double last_true(double low, double high, double guess, Predicate holds) {
  guess = std::clamp(guess, low, high);
  if (guess == low || holds(guess)) {
    low = guess;
    for (double step = 1; low < high; step *= 2) {
      const double next = std::min(low + step, high);
      if (!holds(next)) {
        high = next - 1;
        break;
      }
      low = next;
    }
  } else {
    high = guess - 1;
    for (double step = 1; high - step + 1 > low; step *= 2) {
      const double next = high - step + 1;
      if (holds(next)) {
        low = next;
        break;
      }
      high = next - 1;
    }
  }
  while (low < high) {
    const double middle = low + std::ceil((high - low) / 2);
    if (holds(middle)) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

}  // namespace congtax
