#include "relaxation/method.hpp"

namespace congtax {
namespace {

// A round is kMultiplierSweeps sweeps and one move of the references. Passes start short, while σ
// is still far off, and gain a round every kPassesPerRound.
constexpr Index kMultiplierSweeps = 2, kFirstRounds = 2, kPassesPerRound = 4, kMostRounds = 8;
constexpr double kMultiplierStepFactor = 1.15;  // over-relaxation

// σ moves by the fourth root of the imbalance between the two parts of the gap, within these
// limits.
constexpr double kLargestFall = 4, kLargestRise = 2;
// The agents' part is held at this multiple of the resources'. Smooth costs come here for their
// ties, on which too low a σ lets loads swing to and fro.
constexpr double kSteepBalance = 2, kSmoothBalance = 100;
constexpr double kLeastStiffness = 1e-290;

constexpr int kNewtonSteps = 100;         // half of them halve, which exhausts any bracket
constexpr double kNearEnough = 0.1;       // of the first miss; the next round corrects the rest
constexpr double kCurvatureMemory = 0.7;  // what is left of it after a round

// A resource's reference load u, with p' and p'' there.
struct Reference {
  double load;
  Slope slope;
  // The steepest mean p'' of its recent moves. On either side of a cliff p'' itself is about 0, and
  // sweeps that went by that would throw the load from one side to the other.
  double recent_curvature = 0;

  // Goes to the u' at which p'(u') = p'(u) + σ·(v − u'). It lies between u and v.
  void follow(const Curve& curve, double v, double stiffness) {
    const double from = load, start = slope.price, pull = stiffness * (v - load);
    double low = std::min(load, v), high = std::max(load, v), miss = -pull;
    for (int step = 0; step < kNewtonSteps; ++step) {
      double next = load - miss / (slope.curvature + stiffness);
      if (next == load) break;
      if (step > 0 && (step % 2 == 0 || next <= low || next >= high)) next = (low + high) / 2;
      load = std::clamp(next, low, high);
      slope = curve.slope(load);
      miss = slope.price - start - stiffness * (v - load);
      if (std::abs(miss) <= kNearEnough * std::abs(pull) + 4 * kEpsilon * start) break;
      (miss > 0 ? high : low) = load;
    }
    // Over a shorter move, rounding would pass for curvature.
    const bool moved = std::abs(load - from) > 1e-9 * from;
    recent_curvature = std::max(kCurvatureMemory * recent_curvature,
                                moved ? (slope.price - start) / (load - from) : 0);
  }

  // The price that a load would get from `follow` if p were quadratic: σ and p'' in series.
  Affine linearised(double stiffness) const {
    const double curvature = std::max(slope.curvature, recent_curvature);
    const double steepness = curvature * (stiffness / (stiffness + curvature));
    return {slope.price - steepness * load, steepness};
  }
};

class Multipliers final : public DescentMethod<Affine> {
 public:
  // σ starts at the curvature that an agent meets on average, which makes the first pass Newton's.
  Multipliers(const Game& game, Choices start, Context context)
      : DescentMethod(
            game, std::move(start), [](Index) { return Affine{0, 0}; }, context),
        costs_(game.costs()),
        control_(context.control) {
    double curvature = 0, load = 0;
    for (Index r = 0; r < game.resources(); ++r) {
      const double v = descent_.nodes[r].load;
      references_.push_back({v, costs_[r].slope(v)});
      curvature += v * references_.back().slope.curvature;
      load += v;
    }
    stiffness_ = std::max(curvature / std::max(load, 1.0), kLeastStiffness);
  }

  Measure measure() override {
    for (Index r = 0; r < references_.size(); ++r) descent_.prices[r] = references_[r].slope.price;
    const Pricing pricing = descent_.price_as_set();
    Sum value;
    value += pricing.fixed;
    double misfit = 0;  // how far p lies above its tangent at u
    for (Index r = 0; r < references_.size(); ++r) {
      const Reference& reference = references_[r];
      const double v = descent_.nodes[r].load, at_load = costs_[r].poisson(v);
      value += at_load;
      if (v == reference.load) continue;
      misfit += at_load - costs_[r].poisson(reference.load) -
                reference.slope.price * (v - reference.load);
    }
    misfit = std::max(misfit, 0.0);
    if (passes_++ > 0) {
      const double wanted = misfit * (costs_.tabulated() ? kSteepBalance : kSmoothBalance);
      const double factor = std::sqrt(std::sqrt(wanted / std::max(pricing.gap, kLeastStiffness)));
      stiffness_ *= std::clamp(factor, 1 / kLargestFall, kLargestRise);
      stiffness_ = std::clamp(stiffness_, kLeastStiffness, kMaxValue);
    }
    return {value.value(), pricing.gap + misfit, pricing.cheapest};
  }

  bool improve(double) override {
    StepPolicy policy;
    policy.step_factor = kMultiplierStepFactor;
    policy.overshoot = kUsualOvershoot;
    policy.exact = true;
    const Index rounds = std::min(kFirstRounds + passes_ / kPassesPerRound, kMostRounds);
    for (Index round = 0; round < rounds; ++round) {
      if (run_round(policy)) continue;
      descent_.recount_loads();
      return false;
    }
    descent_.keep_progress();
    return true;
  }

  bool slow() const override { return false; }

  bool prices_fit_loads() const override {
    for (Index r = 0; r < references_.size(); ++r) {
      if (references_[r].load != descent_.nodes[r].load) return false;
    }
    return true;
  }

  // On a cliff, even the last bits of a load show in the value.
  bool recount_loads() override {
    const std::vector<double> before = loads();
    descent_.recount_loads();
    return before != loads();
  }

 private:
  bool run_round(const StepPolicy& policy) {
    for (Index r = 0; r < references_.size(); ++r) {
      Node<Affine>& node = descent_.nodes[r];
      node = {references_[r].linearised(stiffness_), node.load};
    }
    for (Index sweep = 0; sweep < kMultiplierSweeps; ++sweep) {
      if (!descent_.sweep_once(policy)) return false;
    }
    Pacer pacer(control_);
    for (Index r = 0; r < references_.size(); ++r) {
      references_[r].follow(costs_[r], descent_.nodes[r].load, stiffness_);
      if (pacer.stopped_after(16)) return false;
    }
    return true;
  }

  const Costs& costs_;
  Control& control_;
  std::vector<Reference> references_;
  double stiffness_;  // σ
  Index passes_ = 0;
};

}  // namespace

std::unique_ptr<RelaxationMethod> multiplier_method(const Game& game, Choices start,
                                                    Context context) {
  return std::make_unique<Multipliers>(game, std::move(start), context);
}

}  // namespace congtax
