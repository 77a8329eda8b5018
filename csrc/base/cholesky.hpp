// Solving a small dense system by Cholesky's method.
#pragma once

#include "base/arrays.hpp"

namespace congtax {

// Replaces `right` by the solution. Only the lower triangle of `matrix`, by rows, is read. A pivot
// that rounding has eaten is taken as infinite, which leaves that unknown at 0.
inline void solve_positive_definite(std::vector<double> matrix, std::vector<double>& right) {
  const std::size_t size = right.size();
  const auto dot = [](const double* a, const double* b, std::size_t count) {
    double sums[4] = {};
    std::size_t i = 0;
    for (; i + 4 <= count; i += 4) {
      for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += a[i + lane] * b[i + lane];
    }
    for (; i < count; ++i) sums[0] += a[i] * b[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  };
  std::vector<double> inverses(size);  // of the diagonal
  for (std::size_t i = 0; i < size; ++i) {
    double* row = matrix.data() + i * size;
    for (std::size_t k = 0; k < i; ++k)
      row[k] = (row[k] - dot(row, matrix.data() + k * size, k)) * inverses[k];
    const double pivot = row[i] - dot(row, row, i);
    inverses[i] = pivot > 1e-15 * row[i] ? 1 / std::sqrt(pivot) : 0;
    right[i] = (right[i] - dot(row, right.data(), i)) * inverses[i];
  }
  for (std::size_t i = size; i-- > 0;) {
    right[i] *= inverses[i];
    for (std::size_t k = 0; k < i; ++k) right[k] -= matrix[i * size + k] * right[i];
  }
}

}  // namespace congtax
