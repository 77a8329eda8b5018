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

// Sorts the costs by how their ρ is found. Each family needs its own `add`.
class Search {
 public:
  void add(const Polynomial& polynomial, const Curve& curve) {
    if (polynomial.terms == 1) return;
    if (curve.terms != Curve::Terms::offset_and_power) return polynomials_.push_back(&curve);
    add_power(polynomial.terms - 1, polynomial.b[polynomial.terms - 1], curve);
  }
  void add(const RealPower& power, const Curve& curve) {
    add_power(power.unit.power() - 1, power.scale, curve);
  }
  void add(const Table&, const Curve& curve) { tables_.push_back(&curve); }

  double run() const {
    double best = 1;
    for (const auto& [degree, held] : steepest_)
      best = scan(*held.curve, degree, held.flatness >= 1, best);
    for (const Curve* curve : polynomials_) {
      best = scan(*curve, curve->size - 1, curve->terms == Curve::Terms::non_negative, best);
    }
    for (const Curve* table : tables_) {
      const double end = table->size + 1;
      best = std::max({best, ratio(*table, 1), ratio(*table, end)});
      bisect(*table, 1, table->poisson(1), end, table->poisson(end), best);
    }
    return best;
  }

 private:
  struct Steepest {
    double flatness;  // ℓ(1) / scale
    const Curve* curve;
  };

  // Among the costs offset + scale·x^d of one d, ρ is largest where offset / scale is least.
  void add_power(double degree, double scale, const Curve& curve) {
    const Steepest own{curve.total(1) / scale, &curve};
    Steepest& held = steepest_.try_emplace(degree, own).first->second;
    if (own.flatness < held.flatness) held = own;
  }

  std::map<double, Steepest> steepest_;  // by degree
  std::vector<const Curve*> polynomials_, tables_;
};

}  // namespace

double worst_rho(const Costs& costs) {
  Search search;
  std::vector<bool> seen(costs.list().types.size());
  for (Index r = 0; r < costs.size(); ++r) {
    const Index listed = costs.list().of_resource[r];
    if (seen[listed]) continue;
    seen[listed] = true;
    const Curve& curve = costs[r];
    if (curve.total(1) > 0) {
      curve.visit([&](const auto& family) { search.add(family, curve); });
    } else if (curve.total(curve.size + 1) > 0) {
      return kInfinity;
    }
  }
  return search.run();
}

}  // namespace congtax
