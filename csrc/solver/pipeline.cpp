#include "solver/pipeline.hpp"

#include "allocation/anneal.hpp"
#include "allocation/best_response.hpp"
#include "allocation/exact.hpp"
#include "allocation/rounding.hpp"
#include "base/assert.hpp"

namespace congtax {
namespace {

constexpr double kBoundTolerance = 1e-4;      // of the bound, from the linear programme's value
constexpr double kFlowStartTolerance = 1e-6;  // better prices save the flow more than they cost
constexpr double kBoundShare = 0.03;  // the bound need only be sharp next to the distance left
// Passes of the bound's search before the polish starts, and beside it.
constexpr Index kEarlyBoundPasses = 8, kLateBoundPasses = 8;
constexpr double kRoundingDistance = 1e-9;  // a bound this close may lack only digits

}  // namespace

Solved solve(const Game& game, Choices start, const SolveOptions& options, Context context) {
  Pipeline pipeline(game, options, context);
  pipeline.run(std::move(start));
  Solved solved = pipeline.conclude();
  solved.linear = {};
  return solved;
}

void Pipeline::run(Choices start) {
  const Traits& traits = game_.traits();
  if (traits.single_resource) return run_flow(std::move(start));
  traits.cheap_pricing ? run_side_by_side(std::move(start)) : run_in_turn(std::move(start));
}

// The two branches must share nothing that they write.
template <class First, class Second>
void Pipeline::side_by_side(First first, Second second) {
  const Context half{control_, std::max<Index>(1, context_.threads / 2)};
  parallel_for(2, context_, [&](Index branch, Index) {
    if (branch == 0) return first(half);
    if (!control_.stopped()) second(half);
  });
}

void Pipeline::run_flow(Choices start) {
  design(std::move(start));
  round();
  if (control_.stopped()) return;
  const Choices guide = result.best->choices;
  std::optional<ExactFlow> flow;
  const auto find_flow = [&](Context half) {
    // Without fixed costs the optimum's prices tie where the relaxation's do, which is worth more
    // to the flow than being close.
    result.linear = {{}, {}, {0, result.relaxation.prices}};
    if (!game_.menu()->fixed_costs.empty()) {
      result.linear.choices = result.relaxation.choices;
      search(kFlowStartTolerance, kEarlyBoundPasses + kLateBoundPasses, half);
    }
    flow = solve_flow(game_, round_to_grid(game_, result.linear.bound.prices), guide, control_);
  };
  side_by_side([&](Context half) { find_equilibrium(guide, half); }, find_flow);
  if (!flow) return;
  offer(std::move(flow->allocation));
  offer(std::move(flow->bound));
}

// The bound's search starts on its own, hands early prices to the polish, and goes on beside it.
void Pipeline::run_side_by_side(Choices start) {
  LinearRelaxation& linear = result.linear;
  if (!linear.choices.menu) linear.choices = start;
  side_by_side(
      [&](Context half) {
        design(std::move(start), half);
        round();
        if (!control_.stopped()) find_equilibrium(result.best->choices, half);
      },
      [&](Context half) { search(10 * kBoundTolerance, kEarlyBoundPasses, half); });
  polish_beside_search();
}

void Pipeline::refine() {
  search(10 * kBoundTolerance, kEarlyBoundPasses / 2, context_);
  polish_beside_search();
}

void Pipeline::polish_beside_search() {
  LinearRelaxation& linear = result.linear;
  offer(linear.bound);
  if (proven() || control_.stopped()) return;
  const Choices guide = linear.choices;

  const double tolerance = std::max(kBoundTolerance, kBoundShare * distance());
  side_by_side([&](Context half) { polish(round_choices(game_, guide, control_), half); },
               [&](Context half) {
                 if (linear.gap > tolerance) search(tolerance, kLateBoundPasses, half);
               });
  offer(linear.bound);
}

// Finding actions is the dear part here, so each stage inherits the last one's.
void Pipeline::run_in_turn(Choices start) {
  design(std::move(start));
  round();
  find_equilibrium(result.best->choices);
  // With many agents on each link, the relaxation's own prices all but prove the equilibrium.
  const bool close = distance() * std::max(options_.effort, 1.0) <= 0.1 * kBoundTolerance;
  if (close || control_.stopped()) return;
  if (distance() <= kBoundTolerance) return polish(result.best->choices, context_);
  result.linear.choices = result.relaxation.choices;
  search(kBoundTolerance, kEarlyBoundPasses + kLateBoundPasses, context_);
  offer(result.linear.bound);
  if (!proven()) polish(round_choices(game_, result.linear.choices, control_), context_);
}

void Pipeline::design(Choices start, Context context) {
  Relaxation& relaxation = result.relaxation;
  relaxation = relax(game_, std::move(start), options_.tolerance, context);
  result.evaluations += relaxation.evaluations;
}

void Pipeline::round() {
  const Relaxation& relaxation = result.relaxation;
  control_.report({"rounding", 0, relaxation.ceiling, NAN});
  offer(Allocation(game_, round_choices(game_, relaxation.choices, control_)));
  offer({bound_at(game_, relaxation.prices, relaxation.cheapest, relaxation.loads),
         relaxation.prices});
}

void Pipeline::find_equilibrium(Choices start, Context context) {
  if (control_.stopped()) return;
  const Charge charge = taxed_charge(game_.costs(), result.relaxation.loads);
  Settled settled = settle(game_, charge, std::move(start), options_.seed, "equilibrium", context);
  result.evaluations += settled.evaluations;
  if (settled.status != Status::converged) return;
  result.equilibrium.emplace(game_, std::move(settled.choices));
  result.revenue = revenue(game_.costs(), charge, result.equilibrium->loads);
  if (!result.best || result.equilibrium->exact_cost <= result.best->exact_cost)
    offer(*result.equilibrium);
}

void Pipeline::search(double tolerance, Index passes, Context context) {
  result.linear = search_bound(game_, std::move(result.linear), tolerance, passes, context);
}

void Pipeline::descend(Choices start, Context context) {
  const Charge charge = marginal_charge(game_);
  Settled settled = settle(game_, charge, std::move(start), options_.seed, "polish", context);
  offer(Allocation(game_, std::move(settled.choices)));
}

void Pipeline::polish(Choices start, Context context) {
  if (options_.effort == 0 || control_.stopped()) return;
  descend(std::move(start), context);
  if (proven() || control_.stopped()) return;
  descend(
      anneal(game_, *result.best, result.bound, nullptr, options_.effort, options_.seed, control_),
      context);
}

void Pipeline::mend(const std::vector<Index>& resources) {
  if (control_.stopped()) return;
  if (game_.traits().single_resource) {
    ExactFlow flow = solve_flow(game_, result.bound.prices, result.best->choices, control_);
    offer(std::move(flow.allocation));
    offer(std::move(flow.bound));
  } else if (options_.effort > 0 && !resources.empty() && !proven()) {
    offer(Allocation(game_, anneal(game_, *result.best, result.bound, &resources, options_.effort,
                                   options_.seed, control_)));
  }
}

double Pipeline::distance() const {
  return result.best->cost > 0
             ? (result.best->exact_cost - result.bound.value).value() / result.best->cost
             : 0;
}

// A later stage wins a tie.
void Pipeline::offer(Allocation candidate) {
  if (!result.best || !result.best->better_than(candidate)) result.best = std::move(candidate);
}

void Pipeline::offer(Bound candidate) {
  if (candidate.prices.size() != game_.resources()) return;
  if (result.bound.prices.empty() || candidate.value >= result.bound.value) {
    result.bound = std::move(candidate);
  }
}

// The searches work in doubles, and allow for their rounding. That can be all that a proof lacks.
void Pipeline::sharpen_bound() {
  if (result.best->excess > 0 || proven() || distance() > kRoundingDistance) return;
  const std::vector<double>& prices = result.bound.prices;
  Choices choices{result.best->choices.menu, {}};
  if (const std::unique_ptr<ActionSource> source = game_.make_source()) {
    choices.amounts = result.best->choices.amounts;
    source->add_cheapest(prices, choices, context_);
  }
  offer({precise_bound(game_, *choices.menu, prices, result.best->loads), prices});
}

Solved Pipeline::conclude() {
  Relaxation& relaxation = result.relaxation;
  result.evaluations += result.linear.evaluations;
  result.status = control_.status() == Status::converged ? relaxation.status : control_.status();
  sharpen_bound();
  result.taxed = options_.taxes && game_.traits().has_taxes;
  if (!result.taxed) result.equilibrium.reset();
  if (result.best->excess > 0) {
    result.status = Status::overloaded;
    return std::move(result);
  }
  // A bound above the cost is a bug. Unless it is only rounding, it is left for the caller to see.
  const Wide cost = result.best->exact_cost;
  const bool too_high = !proves(game_, cost, result.bound.value);
  CONGTAX_ASSERT(!too_high);
  if (proven() && !too_high) {
    result.bound.value = cost;
    if (result.status == Status::converged) result.status = Status::optimal;
  }
  // With costs that never grow, the ceiling is the equilibrium's cost up to rounding.
  const double worst = (result.equilibrium ? result.equilibrium : result.best)->cost;
  if (worst <= relaxation.ceiling * (1 + 1e-9)) {
    relaxation.ceiling = std::max(relaxation.ceiling, worst);
  }
  return std::move(result);
}

}  // namespace congtax
