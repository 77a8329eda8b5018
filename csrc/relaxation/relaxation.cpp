#include "relaxation/relaxation.hpp"

#include "relaxation/descent.hpp"

namespace congtax {
namespace {

constexpr Index kPatience = 40;  // passes without progress before the run counts as stalled
constexpr Index kMaxPasses = 10000;

constexpr double kTarget = 0.2;       // for a pass's sweeps, as a share of its gap
constexpr double kPathTarget = 0.05;  // lower where a pass must search for paths
constexpr double kStretch = 1.45;     // of the Newton step
constexpr double kPathStretch = 1.2;  // shorter where many groups share each resource
constexpr Index kSlowPasses = 2;      // before momentum sets in
constexpr Index kSweeps = 16;         // in a pass at most, without momentum

// Decides how hard the next pass works, from how the last ones went. Fast by default; momentum
// when sweeps stop paying; and steps that provably descend after a pass that went uphill.
class Strategy {
 public:
  explicit Strategy(const Game& game)
      : exact_(game.costs().affine()),
        share_(game.listed() ? kTarget : kPathTarget),
        stretch_(game.listed() ? kStretch : kPathStretch) {}

  // Returns false once the run has stalled.
  bool observe(double value, double gap) {
    careful_ = value > last_value_ * (1 + 1e-13);
    const bool slow = !reached_ && gap > 0.6 * last_gap_;
    slow_passes_ = slow ? slow_passes_ + 1 : slow_passes_ - (reached_ && slow_passes_ > 0);
    idle_ = gap < 0.99 * best_gap_ || value < best_value_ * (1 - 1e-14) ? 0 : idle_ + 1;
    last_value_ = value, last_gap_ = gap;
    best_value_ = std::min(best_value_, value), best_gap_ = std::min(best_gap_, gap);
    return idle_ < kPatience && gap > 1e-16 * value;
  }

  template <class Solver>
  Sweeps improve(Solver& descent, double enough) {
    const bool momentum = slow_passes_ >= kSlowPasses && !careful_;
    StepPolicy policy{stretch_, 0.8, exact_};
    if (careful_ || momentum) policy = {1, careful_ ? 0 : 0.1, exact_};
    const Index sweeps = kSweeps << (momentum ? std::min<Index>(slow_passes_, 6) : 0);
    const double target =
        std::max(share_ * last_gap_, 0.7 * enough) * std::clamp(descent.seen / last_gap_, 0.1, 1.0);
    const Sweeps outcome = descent.improve({policy, target, sweeps, !momentum, momentum});
    reached_ = outcome == Sweeps::reached;
    return outcome;
  }

 private:
  const bool exact_;
  const double share_, stretch_;
  bool careful_ = false, reached_ = true;
  Index slow_passes_ = 0, idle_ = 0;
  double last_value_ = kInfinity, best_value_ = kInfinity;
  double last_gap_ = kInfinity, best_gap_ = kInfinity;
};

// The rule for a power of 4, the usual one on roads, without a pointer to follow.
struct Quartic {
  double c[5];  // p'(v) = Σ c[j]·v^j

  explicit Quartic(const Curve& curve) {
    for (Index j = 0; j < 5; ++j) c[j] = j < curve.size ? (j + 1) * curve.data[j] : 0;
  }
  double poisson(double v) const {
    return v * (c[0] + v * (c[1] / 2 + v * (c[2] / 3 + v * (c[3] / 4 + v * (c[4] / 5)))));
  }
  Slope slope(double v) const {
    const double square = v * v;
    return {c[0] + c[1] * v + square * (c[2] + c[3] * v + c[4] * square),
            c[1] + 2 * c[2] * v + square * (3 * c[3] + 4 * c[4] * v)};
  }
};

template <class MakeRule>
Relaxation relax_with(const Game& game, MakeRule make_rule, Choices start, double tolerance,
                      Context context) {
  const double begun = context.control.elapsed();
  Descent<decltype(make_rule(0))> descent(game, std::move(start), make_rule, context);
  Relaxation result;
  Strategy strategy(game);
  Pricing pricing;
  const auto value = [&] {
    Sum sum;
    sum += pricing.fixed;
    for (const auto& node : descent.nodes) sum += node.value();
    return sum.value();
  };
  const auto measure = [&] {
    pricing = descent.price_all();
    const double ceiling = value();
    result.gap = pricing.gap > 0 ? pricing.gap / std::max(ceiling, 1e-300) : 0;
    result.history.push_back(result.gap);
    return ceiling;
  };
  for (Index pass = 0;; ++pass) {
    const double ceiling = measure();
    // Rounding and bounding an answer that was cut short take about as long as getting here.
    if (pass == 0) context.control.reserve(1.5 * (context.control.elapsed() - begun));
    context.control.report({"taxes", pass, ceiling, result.gap});
    const bool converged = result.gap <= tolerance;
    if (converged || !strategy.observe(ceiling, pricing.gap) || pass >= kMaxPasses) {
      if (descent.recount_loads() && pass < kMaxPasses) continue;
      result.status = converged ? Status::converged : Status::stalled;
      break;
    }
    if (strategy.improve(descent, tolerance * ceiling) == Sweeps::stopped) {
      // Pricing listed actions once more is quick, and keeps what the last sweeps have gained.
      if (game.listed()) descent.keep_progress();
      descent.recount_loads();
      if (game.listed()) measure();
      result.status = context.control.status();
      break;
    }
  }
  result.ceiling = value();
  for (const auto& node : descent.nodes) result.loads.push_back(node.load);
  result.choices = std::move(descent.choices);
  result.prices = std::move(descent.prices);
  result.cheapest = pricing.cheapest;
  result.evaluations = descent.evaluations;
  return result;
}

}  // namespace

Relaxation relax(const Game& game, Choices start, double tolerance, Context context) {
  return game.costs().visit([&](const auto& curves) {
    if constexpr (std::is_same_v<decltype(curves[0]), const Quadratic&>) {
      const auto affine = [&](Index r) { return Affine{curves[r].b1, 2 * curves[r].b2}; };
      if (game.costs().affine())
        return relax_with(game, affine, std::move(start), tolerance, context);
    } else if (std::all_of(curves.begin(), curves.end(), [](const Curve& curve) {
                 return curve.family == Curve::Family::polynomial && curve.size <= 5;
               })) {
      return relax_with(
          game, [&](Index r) { return Quartic(curves[r]); }, std::move(start), tolerance, context);
    }
    return relax_with(
        game, [&](Index r) { return curves[r]; }, std::move(start), tolerance, context);
  });
}

}  // namespace congtax
