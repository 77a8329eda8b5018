#include "costs/polynomial.hpp"

namespace congtax {

void append_falling_basis(Span<double> coefficients, std::vector<double>& out) {
  // Horner's rule, with x·(x)_k = (x)_(k+1) + k·(x)_k. It yields the Stirling numbers as it goes.
  const std::size_t terms = coefficients.size();
  if (terms <= 2) {  // at most one rounding, which needs no wider type
    out.push_back(terms == 2 ? coefficients[0] + coefficients[1] : coefficients[0]);
    if (terms == 2) out.push_back(coefficients[1]);
    return;
  }
  Wide b[kMaxDegree + 2];
  for (std::size_t done = 0; done < terms; ++done) {
    b[0] = coefficients[terms - 1 - done];
    b[done + 1] = 0;
    for (std::size_t k = done + 1; k > 0; --k) b[k] = b[k] * static_cast<double>(k) + b[k - 1];
  }
  for (std::size_t k = 1; k <= terms; ++k) out.push_back(b[k].value());
}

double Polynomial::expected_marginal(double x, double u) const {
  // E[(x + P)_m] = Σ_j C(m, j)·(x)_j·u^(m−j): shift p' to u, then read it in falling powers of x.
  double shifted[kMaxDegree + 1];
  for (Index j = 0; j < terms; ++j) shifted[j] = (j + 1) * b[j];
  for (Index done = 0; done + 1 < terms; ++done) {
    for (Index j = terms - 1; j > done; --j) shifted[j - 1] += u * shifted[j];
  }
  double sum = 0;
  for (Index j = terms; j-- > 0;) sum = sum * std::max(x - j, 0.0) + shifted[j];
  return sum;
}

}  // namespace congtax
