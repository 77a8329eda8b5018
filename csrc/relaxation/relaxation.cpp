#include "relaxation/relaxation.hpp"

#include "relaxation/descent.hpp"

namespace congtax {
namespace {

constexpr Index kPatience = 40;      // passes without progress before the run counts as stalled
constexpr Index kMaxPasses = 10000;  // ends a run that gains just enough to never count as stalled
// A pass's sweeps aim at this share of its gap, and lower where the next pass is dear.
constexpr double kTarget = 0.2, kDearPassTarget = 0.05;
// Over-relaxation of the Newton step, and less where many groups push on each resource.
constexpr double kStepFactor = 1.45, kCrowdedStepFactor = 1.2;
constexpr double kMomentumOvershoot = 0.1;  // momentum needs steps that all but minimise
constexpr double kSlowFall = 0.6;           // a pass that leaves more of the gap is slow
constexpr Index kSlowPasses = 2;            // before momentum sets in
constexpr Index kSweeps = 16;  // in a pass at most; doubled for each slow pass under momentum
constexpr Index kMaxDoublings = 6;
constexpr double kFinalMargin = 0.7;     // the last sweeps aim this far inside the tolerance
constexpr double kLeastSeenShare = 0.1;  // of the true gap that sweeps are taken to see
// Rounding and bounding an answer that was cut short take about this many first passes.
constexpr double kWindDownPasses = 1.5;

// Decides how hard the next pass works, from how the last ones went. Fast by default; momentum
// when sweeps stop paying; and steps that provably descend after a pass that went uphill.
class Strategy {
 public:
  explicit Strategy(const Game& game)
      : exact_(game.costs().affine()),
        share_(game.traits().cheap_pricing ? kTarget : kDearPassTarget),
        step_factor_(game.traits().crowded ? kCrowdedStepFactor : kStepFactor) {}

  // Returns false once the run has stalled.
  bool observe(double value, double gap) {
    went_uphill_ = value > last_value_ * (1 + 1e-13);
    const bool slow = !reached_ && gap > kSlowFall * last_gap_;
    if (slow) ++slow_passes_;
    if (reached_ && slow_passes_ > 0) --slow_passes_;
    idle_ = gap < 0.99 * best_gap_ || value < best_value_ * (1 - 1e-14) ? 0 : idle_ + 1;
    last_value_ = value;
    last_gap_ = gap;
    best_value_ = std::min(best_value_, value);
    best_gap_ = std::min(best_gap_, gap);
    return idle_ < kPatience && gap > 1e-16 * value;
  }

  template <class Solver>
  Sweeps improve(Solver& descent, double enough) {
    const bool momentum = slow_passes_ >= kSlowPasses && !went_uphill_;
    SweepPlan plan;
    plan.policy.step_factor = went_uphill_ || momentum ? 1 : step_factor_;
    plan.policy.overshoot = went_uphill_ ? 0 : momentum ? kMomentumOvershoot : kUsualOvershoot;
    plan.policy.exact = exact_;
    plan.sweeps = kSweeps << (momentum ? std::min(slow_passes_, kMaxDoublings) : 0);
    plan.target = std::max(share_ * last_gap_, kFinalMargin * enough) *
                  std::clamp(descent.seen / last_gap_, kLeastSeenShare, 1.0);
    plan.focus = !momentum;
    plan.momentum = momentum;
    const Sweeps outcome = descent.improve(plan);
    reached_ = outcome == Sweeps::reached;
    return outcome;
  }

 private:
  const bool exact_;  // Newton steps need no checking
  const double share_, step_factor_;
  bool went_uphill_ = false;  // in the last pass
  bool reached_ = true;       // the last sweeps met their target
  Index slow_passes_ = 0;     // less those that met their target
  Index idle_ = 0;            // passes since the last progress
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

    if (pass == 0) context.control.reserve(kWindDownPasses * (context.control.elapsed() - begun));
    context.control.report({"taxes", pass, ceiling, result.gap});
    const bool converged = result.gap <= tolerance;
    if (converged || !strategy.observe(ceiling, pricing.gap) || pass >= kMaxPasses) {
      if (descent.recount_loads() && pass < kMaxPasses) continue;
      result.status = converged ? Status::converged : Status::stalled;
      break;
    }
    if (strategy.improve(descent, tolerance * ceiling) == Sweeps::stopped) {
      // Where it is quick, pricing once more keeps what the last sweeps have gained.
      if (game.traits().cheap_pricing) descent.keep_progress();
      descent.recount_loads();
      if (game.traits().cheap_pricing) measure();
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
