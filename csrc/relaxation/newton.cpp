#include "relaxation/method.hpp"

namespace congtax {
namespace {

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

// Decides how hard the next pass works, from how the last ones went. Fast by default; momentum
// when sweeps stop paying; and steps that provably descend after a pass that went uphill.
class Strategy {
 public:
  explicit Strategy(const Game& game)
      : exact_(game.costs().affine()),
        share_(game.traits().cheap_pricing ? kTarget : kDearPassTarget),
        step_factor_(game.traits().crowded ? kCrowdedStepFactor : kStepFactor) {}

  void observe(double value, double gap) {
    went_uphill_ = value > last_value_ * (1 + 1e-13);
    const bool slow = !reached_ && gap > kSlowFall * last_gap_;
    if (slow) ++slow_passes_;
    if (reached_ && slow_passes_ > 0) --slow_passes_;
    last_value_ = value;
    last_gap_ = gap;
  }

  bool slow() const { return slow_passes_ >= kSlowPasses; }

  template <class Solver>
  Sweeps improve(Solver& descent, double enough) {
    const bool momentum = slow() && !went_uphill_;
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
  double last_value_ = kInfinity, last_gap_ = kInfinity;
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

template <class Rule>
class Newton final : public DescentMethod<Rule> {
 public:
  template <class MakeRule>
  Newton(const Game& game, Choices start, MakeRule make_rule, Context context)
      : DescentMethod<Rule>(game, std::move(start), make_rule, context), strategy_(game) {}

  Measure measure() override {
    const Pricing pricing = descent_.price_all();
    Sum value;
    value += pricing.fixed;
    for (const auto& node : descent_.nodes) value += node.value();
    strategy_.observe(value.value(), pricing.gap);
    return {value.value(), pricing.gap, pricing.cheapest};
  }

  bool improve(double enough) override {
    if (strategy_.improve(descent_, enough) != Sweeps::stopped) return true;
    descent_.recount_loads();
    return false;
  }

  bool prices_fit_loads() const override { return true; }
  bool slow() const override { return strategy_.slow(); }

 private:
  using DescentMethod<Rule>::descent_;
  Strategy strategy_;
};

}  // namespace

std::unique_ptr<RelaxationMethod> newton_method(const Game& game, Choices start, Context context) {
  const auto with = [&](auto make_rule) -> std::unique_ptr<RelaxationMethod> {
    return std::make_unique<Newton<decltype(make_rule(0))>>(game, std::move(start), make_rule,
                                                            context);
  };
  return game.costs().visit([&](const auto& curves) {
    if constexpr (std::is_same_v<decltype(curves[0]), const Quadratic&>) {
      if (game.costs().affine())
        return with([&](Index r) { return Affine{curves[r].b1, 2 * curves[r].b2}; });
    } else if (std::all_of(curves.begin(), curves.end(), [](const Curve& curve) {
                 return curve.family == Curve::Family::polynomial && curve.size <= 5;
               })) {
      return with([&](Index r) { return Quartic(curves[r]); });
    }
    return with([&](Index r) { return curves[r]; });
  });
}

}  // namespace congtax
