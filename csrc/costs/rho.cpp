#include "costs/rho.hpp"

namespace congtax {
namespace {

double ratio(const Curve& curve, double x) {
  const double value = curve.poisson(x) / curve.total(x);
  return std::isfinite(value) ? value : 1;  // overflows only far past the peak
}

// The peak of a ratio that rises and then falls on [low, high].
double refine(const Curve& curve, double low, double high) {
  while (high - low > 2) {
    const double third = std::floor((high - low) / 3);
    if (ratio(curve, low + third) < ratio(curve, high - third)) {
      low += third;
    } else {
      high -= third;
    }
  }
  return std::max({ratio(curve, low), ratio(curve, std::min(low + 1, high)), ratio(curve, high)});
}

// Polynomials and powers. Their ratio is smooth in log x, so a geometric grid brackets each peak.
// With no negative coefficient, it is from x on at most the top monomial's ratio at x, which is
// at most (1 + d/(2x))^(d+1). A negative one can add to it, so then the whole grid is walked.
double scan(const Curve& curve, double degree, bool bounded, double best) {
  double before = 1, x = 1, at_before = 0, at_x = ratio(curve, 1);
  best = std::max(best, at_x);
  while (before < 1e15 && !(bounded && std::pow(1 + degree / (2 * before), degree + 1) <= best)) {
    const double next = std::floor(x * (1 + 0.5 / (degree + 1))) + 1, at_next = ratio(curve, next);
    if (at_x > at_before && at_x >= at_next) {
      best = std::max({best, at_x, next - before > 2 ? refine(curve, before, next) : 1});
    }
    before = x, at_before = at_x;
    x = next, at_x = at_next;
  }
  return best;
}

// Tables. Past the end the ratio only falls. Inside, p is convex and so lies below its chord,
// which rules out most stretches without one Poisson sum.
void bisect(const Curve& table, double low, double p_low, double high, double p_high,
            double& best) {
  const double slope = (p_high - p_low) / (high - low);
  double x = low + 1;
  while (x < high && p_low + slope * (x - low) <= best * (1 + 1e-13) * table.total(x)) ++x;
  if (x >= high) return;
  const double middle = std::floor((low + high) / 2), p_middle = table.poisson(middle);
  best = std::max(best, p_middle / table.total(middle));
  bisect(table, low, p_low, middle, p_middle, best);
  bisect(table, middle, p_middle, high, p_high, best);
}

}  // namespace

double worst_rho(const Costs& costs) {
  // Among the costs offset + scale·x^d of one d, ρ is largest where offset / scale is least.
  std::map<double, std::pair<double, const Curve*>> steepest;
  std::vector<Index> others;
  const CostList& list = costs.list();
  std::vector<bool> seen(list.types.size());
  for (Index r = 0; r < costs.size(); ++r) {
    const Index i = list.of_resource[r];
    if (seen[i]) continue;
    seen[i] = true;
    const Curve& curve = costs[r];
    const bool table = curve.family == Curve::Family::table;
    if (curve.total(1) <= 0) {
      if (curve.total(curve.size + 1) > 0) return kInfinity;
    } else if (table || curve.size > 1) {
      const double* given = &list.parameters[list.starts[i]];
      const bool two_terms =
          static_cast<CostType>(list.types[i]) != CostType::polynomial ||
          std::all_of(given + 1, given + curve.size - 1, [](double a) { return a == 0; });
      if (table || !two_terms) {
        others.push_back(r);
        continue;
      }
      const double degree = curve.unit ? curve.unit->power() - 1 : curve.size - 1;
      const double flatness = curve.total(1) / curve.data[curve.size - 1];
      auto& held = steepest.try_emplace(degree, flatness, &curve).first->second;
      if (flatness < held.first) held = {flatness, &curve};
    }
  }
  double best = 1;
  for (const auto& [degree, held] : steepest)
    best = scan(*held.second, degree, held.first >= 1, best);
  for (const Index r : others) {
    const Curve& curve = costs[r];
    if (curve.family == Curve::Family::table) {
      const double end = curve.size + 1;
      best = std::max({best, ratio(curve, 1), ratio(curve, end)});
      bisect(curve, 1, curve.poisson(1), end, curve.poisson(end), best);
    } else {
      const double* given = &list.parameters[list.starts[list.of_resource[r]]];
      const bool bounded = std::all_of(given, given + curve.size, [](double a) { return a >= 0; });
      best = scan(curve, curve.size - 1, bounded, best);
    }
  }
  return best;
}

}  // namespace congtax
