#include "relaxation/relaxation.hpp"

#include "base/assert.hpp"
#include "model/greedy.hpp"
#include "relaxation/method.hpp"

namespace congtax {
namespace {

constexpr Index kPatience = 40;      // passes without progress before a method counts as stalled
constexpr double kProgress = 0.01;   // the share of the gap that counts as such
constexpr Index kMaxPasses = 10000;  // ends a run that gains just enough to never count as stalled
// Newton steps get this many evaluations however slow they are: about a millisecond, in which most
// small games converge, and then need no prices of their own.
constexpr double kNewtonEvaluations = 2e4;
// Where a pass is dear, momentum gets this many passes first. It is enough for real road networks.
constexpr Index kDearNewtonPasses = 30;
// Elsewhere on smooth costs it goes on for as long as it halves the gap in this many passes.
constexpr std::size_t kHalvingPasses = 4;
// A flow game leaves Newton steps after kFirstSweeps if at their pace the rest would take more than
// kHopelessSweeps, as it has a second-order gap to gain from the multipliers.
constexpr double kFirstSweeps = 12, kHopelessSweeps = 60;
// Loads are taken for whole if they are this near on average; at random they would be 0.25 away.
constexpr double kNearlyWhole = 0.1;
// With more entries than this, the Poisson sums of tables make even one Newton sweep slow.
constexpr std::size_t kTableEntries = 2000;
// Bounding an answer that was cut short takes about this many first passes.
constexpr double kWindDownPasses = 1.5;

// A ceiling holds only at a point that places everyone, and a gap only at that point's own loads.
void check_point(const Game& game, const Choices& choices, const std::vector<double>& loads) {
  for (Index g = 0; g < game.groups(); ++g) {
    Sum placed;
    for (Index a = choices.menu->group_start[g]; a < choices.menu->group_start[g + 1]; ++a) {
      CONGTAX_ASSERT(choices.amounts[a] >= 0);
      placed += choices.amounts[a];
    }
    CONGTAX_ASSERT(std::abs(placed.value() - game.counts()[g]) <= 1e-9 * game.counts()[g]);
  }
  const std::vector<double> counted = choices.loads(game.resources());
  for (Index r = 0; r < game.resources(); ++r)
    CONGTAX_ASSERT(std::abs(loads[r] - counted[r]) <= 1e-6 * (1 + counted[r]));
}

}  // namespace

Relaxer::Relaxer(const Game& game, Choices start, double tolerance, Context context)
    : game_(game), tolerance_(tolerance), context_(context), begun_(context.control.elapsed()) {
  const bool sized = game.traits().sized;
  if (game.costs().tabulated() || sized) start = place_greedily(game, std::move(start), context);
  if (sized) {
    if (game.sizing().degree > 1 && tolerance < kInfinity)
      start = within_factor(game, std::move(start), tolerance, context);
    begin(Stage::last_newton, std::move(start));
    return;
  }
  const bool long_sums =
      game.costs().tabulated() &&
      (!game.traits().lists_actions || game.menu()->resources.size() > kTableEntries);
  begin(long_sums && tolerance < kInfinity ? Stage::multipliers : Stage::newton, std::move(start));
}

Relaxer::~Relaxer() = default;

void Relaxer::begin(Stage stage, Choices start) {
  if (method_) state_.evaluations += method_->evaluations();
  method_.reset();
  const auto newton = game_.traits().sized ? cumulant_method : newton_method;
  const auto make = stage == Stage::multipliers ? multiplier_method : newton;
  method_ = make(game_, std::move(start), context_);
  stage_ = stage;
  idle_ = 0;
}

bool Relaxer::looks_whole() const {
  if (tried_whole_ || stage_ != Stage::newton || !game_.traits().single_resource ||
      state_.history.size() < 3)
    return false;
  if (method_->evaluations() < kNewtonEvaluations) return false;
  double distance = 0, used = 0;
  for (const double load : method_->loads()) {
    distance += std::abs(load - std::round(load));
    used += load > 0;
  }
  return distance < kNearlyWhole * used;
}

void Relaxer::try_whole() {
  tried_whole_ = true;
  Choices whole = whole_minimum(game_, method_->prices(), method_->choices(), context_.control);
  if (context_.control.stopped()) return;
  const Measure found = newton_method(game_, whole, context_)->measure();
  if (found.gap < state_.gap * found.value) begin(Stage::newton, std::move(whole));
}

bool Relaxer::crawls() const {
  if (stage_ != Stage::newton) return false;
  const double evaluations = method_->evaluations();
  const std::vector<double>& gaps = state_.history;
  if (evaluations < kNewtonEvaluations || gaps.size() < 3) return false;
  if (!game_.traits().cheap_pricing) return method_->slow() && gaps.size() > kDearNewtonPasses;
  if (!game_.traits().single_resource) {
    const bool stuck =
        gaps.size() > kHalvingPasses && state_.gap > gaps[gaps.size() - 1 - kHalvingPasses] / 2;
    return method_->slow() && (stuck || game_.costs().tabulated());
  }

  const double passes =
      std::log(state_.gap / tolerance_) / std::max(std::log(gaps.end()[-2] / state_.gap), 1e-3);
  const double sweep = game_.menu()->actions();
  return evaluations > kFirstSweeps * sweep &&
         passes * (evaluations - last_evaluations_) > kHopelessSweeps * sweep;
}

void Relaxer::measure() {
  const Measure found = method_->measure();
  // By weak duality no prices prove more than a feasible point is worth.
  CONGTAX_ASSERT(!(found.gap < -1e-6 * std::abs(found.value) - 1e-200));
  const double dual = found.value - found.gap;
  // Multipliers do not raise their bound in every pass, so the best one is kept.
  const bool kept = state_.own_prices && best_dual_ > dual && found.gap > tolerance_ * found.value;
  if (!kept) {
    state_.own_prices = !method_->prices_fit_loads();
    state_.prices = method_->prices();
    state_.cheapest = found.cheapest;
    best_dual_ = dual;
  }
  const double gap = kept ? found.value - best_dual_ : found.gap;
  state_.ceiling = found.value;
  state_.gap = gap > 0 ? gap / std::max(found.value, 1e-300) : 0;
  state_.history.push_back(state_.gap);

  // Under multipliers the value wanders, so there a fall must be worth something next to the gap.
  const double least_fall = 1e-14 + (stage_ == Stage::multipliers ? kProgress * state_.gap : 0);
  const bool progress =
      gap < (1 - kProgress) * least_gap_ || found.value < least_value_ * (1 - least_fall);
  idle_ = progress ? 0 : idle_ + 1;
  if (progress) least_gap_ = std::min(least_gap_, gap);
  least_value_ = std::min(least_value_, found.value);
}

// The last prices still bound the least value, though they no longer fit the loads.
void Relaxer::keep_unmeasured() {
  const std::optional<double> value = method_->value_since_stop();
  if (!value) return;
  state_.own_prices = true;
  state_.ceiling = *value;
  state_.history.back() = state_.gap =
      std::max(*value - best_dual_, 0.0) / std::max(*value, 1e-300);
}

bool Relaxer::end(Status status) {
  state_.status = status;
  return false;
}

bool Relaxer::advance() {
  Control& control = context_.control;
  const Index pass = count_of(state_.history);
  if (pass > 0) {
    if (control.stopped()) return end(control.status());
    if (looks_whole()) {
      try_whole();
    } else if (crawls() || idle_ >= kPatience) {
      begin(stage_ == Stage::newton ? Stage::multipliers : Stage::last_newton,
            std::move(method_->choices()));
    } else {
      last_evaluations_ = method_->evaluations();
      if (!method_->improve(tolerance_ * state_.ceiling)) {
        keep_unmeasured();
        return end(control.status());
      }
    }
  }
  measure();
  if (pass == 0) control.reserve(kWindDownPasses * (control.elapsed() - begun_));
  const auto over = [&] {
    return state_.gap <= std::max(tolerance_, 1e-16) || pass >= kMaxPasses ||
           (idle_ >= kPatience && stage_ == Stage::last_newton);
  };
  if (over() && method_->recount_loads()) measure();
  control.report({phase, pass, state_.ceiling, state_.gap});
  return !over() || end(state_.gap <= tolerance_ ? Status::converged : Status::stalled);
}

Relaxation Relaxer::snapshot() const {
  Relaxation result = state_;
  result.choices = method_->choices();
  result.loads = result.choices.loads(game_.resources());
  result.evaluations += method_->evaluations();
  return result;
}

Relaxation Relaxer::finish() {
  // Only a run that has ended by itself has just recounted them.
  const bool cut = state_.status == Status::time_limit || state_.status == Status::stopped;
  state_.loads = cut ? method_->choices().loads(game_.resources()) : method_->loads();
  state_.choices = std::move(method_->choices());
  state_.evaluations += method_->evaluations();
  method_.reset();
  if (kAssertions) check_point(game_, state_.choices, state_.loads);
  return std::move(state_);
}

Relaxation relax(const Game& game, Choices start, double tolerance, Context context) {
  Relaxer relaxer(game, std::move(start), tolerance, context);
  while (relaxer.advance()) {
  }
  return relaxer.finish();
}

}  // namespace congtax
