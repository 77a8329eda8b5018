#include "cluster/bound/prices.hpp"

#include <numeric>

#include "base/cholesky.hpp"

namespace congtax::cluster {
namespace {

constexpr double kRelativeGap = 1e-6, kLeastGap = 1e-15;  // the second is of the first gap
constexpr double kBarrierFall = 0.15;                     // of μ, once the prices are centred
constexpr double kCentred = 0.05;  // Newton's decrement, as a share of the barrier's gap
constexpr Index kMostSteps = 400, kMostHalvings = 100, kInnerSteps = 100;
// A job that must run may wait too, at this many times the dearest other cost.
constexpr double kMustRun = 1e5;
// Beside a wait that is this many times dearer than the loads, rounding would drown their prices.
// So it first counts as no dearer, and in full only if such a job must wait. A price is treated
// alike.
constexpr double kDearestWait = 1e7;
// Where jobs fill machines exactly, any higher price is as good, and would drown the bound in
// rounding. So capacities count as this much larger.
constexpr double kSlack = 1e-8;
constexpr double kArmijo = 0.1;       // of the rise that a step promises, so much must come true
constexpr double kTrace = 1e-3;       // of a class of jobs
constexpr double kNegligible = 1e-9;  // a target's share of its class's response to prices

// The root of a rising function between two bounds: Newton's steps, or bisection where they leave.
// `at(x)` gives the value and the slope.
template <class At>
double find_root(double x, double low, double high, double tolerance, At at) {
  for (Index step = 0; step < kInnerSteps; ++step) {
    const auto [value, slope] = at(x);
    if (std::abs(value) <= tolerance) break;
    (value < 0 ? low : high) = x;
    const double next = x - value / slope;
    x = next > low && next < high ? next : (low + high) / 2;
    if (high - low <= 1e-15 * std::abs(x)) break;
  }
  return x;
}

class BarrierMethod {
 public:
  // No price or wait counts as dearer than `cap`, but for the wait of a job which must run.
  BarrierMethod(const ClassProblem& problem, const RealCurve& curve, double cap)
      : problem_(problem),
        curve_(curve),
        width_(problem.width),
        size_(problem.units.size()),
        prices_(size_),
        surplus_(size_),
        supply_slopes_(size_),
        odds_(size_),
        openings_(problem.machines.size()),
        opening_slopes_(size_),
        amounts_(problem.targets.items.size()),
        responses_(amounts_.size()),
        quotes_(amounts_.size()) {
    for (Index c = 0; c < problem.members.size(); ++c) {
      const double wait = problem.wait_costs[c];
      waits_.push_back(wait < kInfinity ? std::min(wait, cap) : kMustRun * cap);
      weight_ += problem.members[c] * std::min(waits_[c], cap);
    }
    terms_ = count_of(amounts_) + 2.0 * count_of(prices_);
    for (const double cost : problem.opening_costs) {
      opening_costs_.push_back(std::min(cost, cap));
      terms_ += cost > 0;
    }
    weight_ = std::max(weight_, cap) / terms_;
    for (const double unit : problem.units) inverses_.push_back((1 - kSlack) / unit);
  }

  ClassSolution run(Control& control) {
    const double first_weight = weight_;
    std::vector<double> direction, base;
    respond();
    for (Index step = 0; step < kMostSteps && !control.stopped(); ++step) {
      control.report({"bound", step, value_, weight_ * terms_ / std::max(value_, 1e-300)});
      direction = surplus_;
      solve_positive_definite(hessian(), direction);
      const auto rise = [&] {
        return std::inner_product(direction.begin(), direction.end(), surplus_.begin(), 0.0);
      };
      const double decrement = rise(), before = dual_;
      base = prices_;
      for (double length = 1, i = 0; i < kMostHalvings; ++i, length /= 2) {
        for (std::size_t r = 0; r < size_; ++r) prices_[r] = base[r] + length * direction[r];
        respond();
        if (rise() >= 0 || dual_ >= before + kArmijo * length * decrement) break;
      }
      const double gap = weight_ * terms_;
      if (decrement > kCentred * gap && dual_ > before) continue;
      if (gap <= kRelativeGap * value_ || weight_ <= kLeastGap * first_weight) {
        if (decrement <= weight_ || dual_ <= before) break;
        continue;
      }
      weight_ *= kBarrierFall;
      respond();
    }
    // What only the barrier keeps on a target is no part of the optimum.
    for (Index c = 0; c < waits_.size(); ++c) {
      for (Index a = problem_.targets.starts[c]; a < problem_.targets.starts[c + 1]; ++a) {
        if (amounts_[a] < kTrace * std::min(problem_.members[c], problem_.most[a]) &&
            amounts_[a] < 0.1)
          amounts_[a] = 0;
      }
    }
    for (std::size_t r = 0; r < size_; ++r) prices_[r] = std::max(prices_[r], 0.0) * inverses_[r];
    std::vector<double> in_use;
    for (Index k = 0; k < openings_.size(); ++k)
      in_use.push_back(problem_.machines[k] * open_share(k));
    return {std::move(amounts_), std::move(prices_), std::move(in_use)};
  }

 private:
  // A member's demand as a share of a mean machine.
  double share(Index c, Index r) const {
    return problem_.demands[c * width_ + problem_.priced.items[r]] * inverses_[r];
  }
  // The positions of a target's prices.
  std::pair<Index, Index> prices_of(Index a) const {
    const Index k = problem_.targets.items[a];
    if (k == kNoIndex) return {0, 0};
    return {problem_.priced.starts[k], problem_.priced.starts[k + 1]};
  }

  // Spreads a class so that each target's quote, with the barrier's slope, is the same.
  void spread(Index c) {
    const Index first = problem_.targets.starts[c], last = problem_.targets.starts[c + 1];
    const double members = problem_.members[c];
    double least = waits_[c];  // among the targets that could take all
    for (Index a = first; a < last; ++a) {
      quotes_[a] = a + 1 == last ? waits_[c] : 0;
      for (auto [r, end] = prices_of(a); r < end; ++r) quotes_[a] += share(c, r) * prices_[r];
      if (problem_.most[a] == kInfinity) least = std::min(least, quotes_[a]);
    }
    double lowest = least;
    for (Index a = first; a < last; ++a) lowest = std::min(lowest, quotes_[a]);
    // By how much the common level is below `least`, on a log scale.
    const double low = std::log(weight_ / members);
    const double high = std::log(weight_ * (last - first) / members + least - lowest) + 1e-9;
    find_root(low, low, high, 1e-11, [&](double x) {
      const double depth = std::exp(x);
      double placed = 0, response = 0;
      for (Index a = first; a < last; ++a) {
        const double over = (quotes_[a] - least + depth) / weight_, most = problem_.most[a];
        double left = kInfinity;
        if (most == kInfinity) {
          amounts_[a] = 1 / over;
        } else {
          const double z = std::abs(over) * most, fewer = 2 * most / (z + 2 + std::hypot(z, 2));
          amounts_[a] = over > 0 ? fewer : most - fewer;
          left = over > 0 ? most - fewer : fewer;
        }
        responses_[a] = 1 / (weight_ * (1 / (amounts_[a] * amounts_[a]) + 1 / (left * left)));
        placed += amounts_[a];
        response += responses_[a];
      }
      return std::pair(std::log(members / placed), depth * response / placed);
    });
  }

  // The utilisation that a class of machines picks, found as the logarithm of its odds.
  double supply(Index r, double machines) {
    const double barrier = weight_ / machines;
    double used = 0;
    const double scale = std::abs(prices_[r]) + barrier;
    odds_[r] = find_root(odds_[r], -300, 300, 1e-13, [&](double y) {
      const double odds = std::exp(y), free = 1 / (1 + odds);
      used = odds * free;
      const Slope slope = curve_.slope(std::min(used, 1 - kEpsilon));
      const double curvature = slope.curvature + barrier / (used * used) + barrier / (free * free);
      supply_slopes_[r] = machines / curvature;
      const double miss = (slope.price - prices_[r] + barrier / free - barrier / used) / scale;
      return std::pair(std::asinh(miss), curvature * used * free / (scale * std::hypot(miss, 1)));
    });
    return used;
  }

  double open_share(Index k) const {
    if (opening_costs_[k] == 0) return 1;
    return problem_.priced[k].empty() ? 0 : 1 / (1 + std::exp(-openings_[k]));
  }

  // The share y of a class that is in use, as the logarithm of its odds. Each load z, in whole
  // machines, has the barrier −μ·log z(ny − z), so the cost is convex in y and the loads together.
  void open(Index k) {
    const double machines = problem_.machines[k], price = opening_costs_[k];
    const Index first = problem_.priced.starts[k], last = problem_.priced.starts[k + 1];
    const double terms = 2.0 * (last - first), scale = machines * price + weight_;
    double share = 0, idle = 0, curvature = 0;
    openings_[k] = find_root(openings_[k], -100, 100, 1e-12, [&](double x) {
      share = 1 / (1 + std::exp(-x));
      idle = 1 / (1 + std::exp(x));
      double slope = machines * price + weight_ * (1 / idle - terms / share);
      curvature = weight_ * (terms / (share * share) + 1 / (idle * idle));
      for (Index r = first; r < last; ++r) {
        const double running = machines * share, used = supply(r, running);
        const double cross = weight_ * (1 / used - 1 - std::exp(odds_[r])) / (share * running);
        slope += machines * (curve_.total(used) - prices_[r] * used);
        curvature -= cross * cross * supply_slopes_[r];
        opening_slopes_[r] = machines * used - cross * supply_slopes_[r];
      }
      const double miss = slope / scale;
      return std::pair(std::asinh(miss), curvature * share * idle / (scale * std::hypot(miss, 1)));
    });
    for (Index r = first; r < last; ++r) opening_slopes_[r] /= std::sqrt(curvature);
    value_ += machines * share * price;
    dual_ += machines * share * price - weight_ * (terms * std::log(share) + std::log(idle));
  }

  // What jobs and machines would do at the prices, and by how much demand then exceeds supply.
  void respond() {
    value_ = dual_ = 0;
    for (Index r = 0, k = 0; r < size_; ++r) {
      while (r == problem_.priced.starts[k + 1]) ++k;
      if (r == problem_.priced.starts[k] && opening_costs_[k] > 0) open(k);
      const double machines = problem_.machines[k] * open_share(k), used = supply(r, machines);
      surplus_[r] = -machines * used;
      value_ += machines * curve_.total(used);
      const double log_free = -std::log1p(std::exp(odds_[r]));
      dual_ +=
          machines * (curve_.total(used) - prices_[r] * used) - weight_ * (odds_[r] + 2 * log_free);
    }
    for (Index c = 0; c < waits_.size(); ++c) {
      spread(c);
      for (Index a = problem_.targets.starts[c]; a < problem_.targets.starts[c + 1]; ++a) {
        const double left =
            problem_.most[a] < kInfinity ? std::max(problem_.most[a] - amounts_[a], 1e-300) : 1;
        dual_ += amounts_[a] * quotes_[a] - weight_ * std::log(amounts_[a] * left);
        if (problem_.targets.items[a] == kNoIndex) value_ += amounts_[a] * waits_[c];
        for (auto [r, end] = prices_of(a); r < end; ++r) surplus_[r] += amounts_[a] * share(c, r);
      }
    }
  }

  // The lower triangle of how the surplus falls as prices rise.
  std::vector<double> hessian() const {
    std::vector<double> matrix(size_ * size_), row(size_);
    for (std::size_t r = 0; r < size_; ++r) matrix[r * size_ + r] = supply_slopes_[r];
    for (Index k = 0; k < openings_.size(); ++k) {
      const Index first = problem_.priced.starts[k], last = problem_.priced.starts[k + 1];
      for (Index r = first; r < last && opening_costs_[k] > 0; ++r) {
        for (Index i = first; i <= r; ++i)
          matrix[r * size_ + i] += opening_slopes_[r] * opening_slopes_[i];
      }
    }
    for (Index c = 0; c < waits_.size(); ++c) {
      const Index first = problem_.targets.starts[c], wait = problem_.targets.starts[c + 1] - 1;
      Sum all;
      for (Index a = first; a <= wait; ++a) all += responses_[a];
      const double total = all.value();
      std::fill(row.begin(), row.end(), 0);
      for (Index a = first; a < wait; ++a) {
        const auto [begin, end] = prices_of(a);
        const double own = responses_[a], others = (all.wide() - own).value();
        const bool counts = own > kNegligible * total;
        for (Index r = begin; r < end; ++r) {
          double* line = matrix.data() + r * size_;
          const double pull = own * share(c, r) / total;
          for (std::size_t i = 0; i < (counts && pull > 0 ? begin : 0); ++i)
            line[i] -= pull * row[i];
          for (Index i = begin; i <= r; ++i) line[i] += pull * others * share(c, i);
          row[r] = own * share(c, r);
        }
      }
    }
    return matrix;
  }

  const ClassProblem& problem_;
  const RealCurve& curve_;
  const std::size_t width_, size_;
  std::vector<double> waits_, opening_costs_, inverses_;  // the last is 1 / the mean capacity
  // For each class of machines and dimension. A price is for the whole of a mean machine.
  std::vector<double> prices_, surplus_, supply_slopes_, odds_;
  // The log odds of each class being in use; and beside the prices, a vector whose square is how
  // supply answers them through that.
  std::vector<double> openings_, opening_slopes_;
  std::vector<double> amounts_, responses_, quotes_;  // for each target
  double weight_ = 0, terms_ = 0;                     // μ, and the number of barrier terms
  double value_ = 0,
         dual_ = 0;  // the cost of the last response, and the objective with the barrier
};

}  // namespace

ClassSolution solve_classes(const ClassProblem& problem, const RealCurve& curve, Control& control) {
  double scale = curve.slope(1).price * std::max<Index>(problem.width, 1);  // of a full machine
  double dearest = scale, cheapest = kInfinity, least_price = kInfinity;
  for (const double price : problem.opening_costs) {
    dearest = std::max(dearest, scale + price);
    if (price > 0) least_price = std::min(least_price, price);
  }
  if (least_price < kInfinity) scale += least_price;
  for (const double wait : problem.wait_costs) {
    if (wait == 0 || wait == kInfinity) continue;
    dearest = std::max(dearest, wait);
    cheapest = std::min(cheapest, wait);
  }
  if (dearest == 0) dearest = cheapest = 1;
  if (scale == 0) scale = cheapest;
  while (true) {
    const double cap = std::min(dearest, kDearestWait * scale);
    ClassSolution solution = BarrierMethod(problem, curve, cap).run(control);
    scale = kInfinity;
    for (Index c = 0; c < problem.members.size(); ++c) {
      const bool waits = solution.amounts[problem.targets.starts[c + 1] - 1] > 0;
      if (waits && problem.wait_costs[c] > cap) scale = std::min(scale, problem.wait_costs[c]);
    }
    for (Index k = 0; k < problem.machines.size(); ++k) {
      if (solution.in_use[k] > kTrace && problem.opening_costs[k] > cap)
        scale = std::min(scale, problem.opening_costs[k]);
    }
    if (scale == kInfinity || control.stopped()) return solution;
  }
}

}  // namespace congtax::cluster
