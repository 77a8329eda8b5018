#include "costs/assumption.hpp"

#include "base/error.hpp"
#include "base/search.hpp"
#include "costs/polynomial.hpp"

namespace congtax {
namespace {

constexpr double kLastLoad = 1e15;  // above any load, and still whole in a double

[[noreturn]] void refuse_negative(double value) {
  throw InputError("the cost is negative at load 1 (" + show(value) + "); it must be 0 or more");
}

[[noreturn]] void refuse_decrease(double load, double before, double after) {
  throw InputError("the cost decreases at load " + show(load) + " (from " + show(before) + " to " +
                   show(after) + "); it must not fall as the load grows");
}

[[noreturn]] void refuse_concave(double load) {
  throw InputError("load × cost is not convex at load " + show(load) + ": agent number " +
                   show(load) +
                   " adds less to the total than the one before; raise the cost there");
}

// Σ_k g[k]·(x)_k, whose forward difference is again of that form.
using Falling = std::vector<double>;

Falling difference(const Falling& g) {
  Falling result;
  for (std::size_t k = 1; k < g.size(); ++k) result.push_back(static_cast<double>(k) * g[k]);
  return result;
}

bool negative_at(const Falling& g, double x) {
  Wide sum = 0;
  double size = 0;
  for (std::size_t k = g.size(); k-- > 0;) {
    const double factor = std::max(x - static_cast<double>(k), 0.0);
    sum = sum * factor + g[k];
    size = size * factor + std::abs(g[k]);
  }
  // The allowance is the rounding of the coefficients. Past an overflow, the top term decides.
  return size < kInfinity ? sum.value() < -1e-15 * size : g.back() < 0;
}

// The whole x at which g changes sign. Between the changes of its difference, g is monotone.
std::vector<double> sign_changes(const Falling& g) {
  if (g.size() <= 1) return {};
  std::vector<double> ends = sign_changes(difference(g)), changes;
  ends.push_back(kLastLoad);
  double from = 0;
  for (const double to : ends) {
    const bool sign = negative_at(g, from);
    if (negative_at(g, to) != sign) {
      changes.push_back(
          1 + last_true(from, to, from, [&](double x) { return negative_at(g, x) == sign; }));
    }
    from = to;
  }
  return changes;
}

double first_negative(const Falling& g) {
  if (negative_at(g, 0)) return 0;
  const std::vector<double> changes = sign_changes(g);
  return changes.empty() ? kInfinity : changes.front();
}

}  // namespace

void check_polynomial(Span<double> coefficients) {
  if (std::all_of(coefficients.begin(), coefficients.end(), [](double a) { return a >= 0; }))
    return;
  Falling b;  // ℓ(x + 1) = Σ_k b[k]·(x)_k
  append_falling_basis(coefficients, b);
  const Polynomial cost{b.data(), count_of(b)};
  if (b[0] < 0) refuse_negative(b[0]);
  Falling total = b;
  total.insert(total.begin(), 0);
  const double falls = first_negative(difference(b)) + 2;
  const double bends = first_negative(difference(difference(total))) + 2;
  if (falls < kInfinity && (falls <= bends || b.back() < 0)) {
    refuse_decrease(falls, cost.taxed(falls - 1, 0), cost.taxed(falls, 0));
  }
  if (bends < kInfinity) refuse_concave(bends);
  if (b.back() < 0) {
    throw InputError("the cost decreases at loads above 1e15: its last coefficient is negative");
  }
}

void check_table(Span<double> values) {
  if (values[0] < 0) refuse_negative(values[0]);
  double step = values[0];
  for (std::size_t i = 1; i < values.size(); ++i) {
    const double load = static_cast<double>(i + 1);
    if (values[i] < values[i - 1]) refuse_decrease(load, values[i - 1], values[i]);
    const double next = values[i] + (load - 1) * (values[i] - values[i - 1]);
    // The allowance is the rounding in a table whose total is meant to be a straight line.
    if (next < step - 2e-15 * load * values[i]) refuse_concave(load);
    step = next;
  }
}

}  // namespace congtax
