// Which stages a game gets, and in what order.

#include <future>

#include "flow/flow.hpp"
#include "solver/pipeline.hpp"

namespace congtax {
namespace {

// The planner takes the relaxation as it stands after this many passes, if it has not ended by
// then. A dear pass is worth more, since the planner's own search would need such passes too.
constexpr Index kSharedPasses = 8, kDearSharedPasses = 64;
// Where passes are dear, an allocation is made each time that the gap has fallen by this factor,
// down to the last gap, so that a deadline finds one.
constexpr double kEarlyFall = 10, kLastEarlyGap = 1e-3;

constexpr std::chrono::milliseconds kWake{5};  // for a task that waits on another
constexpr double kCloseDistance = 1e-3;       // from the bound; no planner minds waiting from there
constexpr double kFlowStartTolerance = 1e-6;  // better prices save the flow more than they cost

}  // namespace

void Pipeline::run(Choices start) {
  const Traits& traits = game_.traits();
  if (!start.menu && (wants_taxes() || !traits.steep)) start = game_.nothing_chosen();
  // On smooth costs, the relaxation is the quickest way to the prices of a flow and to good paths.
  const bool guides = !traits.steep && (traits.single_resource || !traits.cheap_pricing);
  guides ? run_from_relaxation(std::move(start)) : run_apart(std::move(start));
}

// Three tasks that share nothing that they write: the planner's allocation, the rest of the bound's
// search, and the taxes. One thread leaves the taxes for last; more threads start them at once.
void Pipeline::run_apart(Choices start) {
  const Context half = context_.half();
  Pipeline bounds(game_, options_, half), taxes(game_, options_, half),
      early(game_, options_, half);
  std::promise<double> handover;  // the late bound's tolerance, once the planner knows it
  std::future<double> tolerance = handover.get_future();
  const auto plan = [&] {
    start_plan(start, early, half);
    const double wanted = late_tolerance();

    bounds.result.linear = std::move(result.linear);
    handover.set_value(wanted);
    if (!game_.traits().is_flow() && !control_.stopped()) polish(half);
  };
  const auto bound = [&] {
    while (tolerance.wait_for(kWake) != std::future_status::ready)
      control_.run_hooks();  // throws if the planner has failed
    bounds.late_bound(tolerance.get(), half);
  };
  const auto tax = [&] {
    // An infinite tolerance says that `start` is another solver's relaxation, which no stop may
    // lose.
    const auto cut = [&] { return options_.tolerance < kInfinity && control_.stopped(); };
    if (!wants_taxes() || cut()) return;
    taxes.design(start);
    if (cut()) return;
    if (Choices rounded = taxes.round(taxes.result.relaxation); rounded.menu)
      taxes.find_equilibrium(std::move(rounded));
  };
  parallel_for(3, context_, [&](Index task, Index) {
    if (task == 0) return plan();
    const Index tax_task = context_.threads == 1 ? 2 : 1;
    task == tax_task ? tax() : bound();
  });

  result.linear = std::move(bounds.result.linear);
  offer(result.linear.bound);
  result.relaxation = std::move(taxes.result.relaxation);
  take_equilibrium(taxes);
  if (control_.status() != Status::converged) take_better(early);
}

void Pipeline::run_from_relaxation(Choices start) {
  // Early allocations serve only a run that is cut short. In a small game one may by luck be the
  // best of all, so there they always count. A large game makes them only if it can be stopped.
  const bool small = game_.groups() <= kSmallGroups;
  Pipeline early(game_, options_, context_);
  Relaxer relaxer(game_, std::move(start), options_.tolerance, context_);
  const bool dear = !game_.traits().cheap_pricing;
  bool more = true, cut = false;
  // The gap at which the next early allocation is due, or −1 for never.
  double due = small || control_.may_stop() ? kInfinity : -1;
  for (Index pass = 0; more && !cut && pass < (dear ? kDearSharedPasses : kSharedPasses); ++pass) {
    more = relaxer.advance();
    cut = pass > 0 && control_.stopped();
    if (cut || !more || relaxer.gap() > due) continue;
    early.result.relaxation = relaxer.snapshot();
    early.round();
    due = dear && relaxer.gap() > kLastEarlyGap ? std::min(relaxer.gap(), 1.0) / kEarlyFall : -1;
  }
  if (cut) {
    result.relaxation = std::move(early.result.relaxation);
  } else {
    continue_from(relaxer, more);
  }
  if (small || control_.status() != Status::converged) take_better(early);
}

void Pipeline::take_better(Pipeline& other) {
  Solved& found = other.result;
  if (found.best && (!result.best || found.best->better_than(*result.best)))
    result.best = std::move(found.best);
  if (!has_bound() || found.bound.value > result.bound.value) offer(std::move(found.bound));
}

void Pipeline::take_equilibrium(Pipeline& other) {
  result.equilibrium = std::move(other.result.equilibrium);
  result.revenue = other.result.revenue;
  result.evaluations += other.result.evaluations;
  take_better(other);
}

// `unfinished` says that the relaxation has more passes to make.
void Pipeline::continue_from(Relaxer& relaxer, bool unfinished) {
  Relaxation& relaxation = result.relaxation;
  relaxation = unfinished ? relaxer.snapshot() : relaxer.finish();
  Choices rounded = round(relaxation);
  if (unfinished) {
    plan_from(relaxation, rounded, context_);
    if (!wants_taxes()) return;
    while (relaxer.advance()) {
    }
    relaxation = relaxer.finish();
    if (!control_.stopped()) find_equilibrium(round(relaxation));
    return;
  }
  if (!game_.traits().cheap_pricing) {
    // With many agents on each link, the rounded allocation is already close. The equilibrium is
    // then its quickest polish, and the relaxation's own prices all but prove it.
    const bool close = distance() <= kCloseDistance;
    if (wants_taxes() && close) find_equilibrium(rounded);
    plan_from(relaxation, rounded, context_);
    if (wants_taxes() && !close) find_equilibrium(std::move(rounded));
    return;
  }
  const Context half = context_.half();
  Pipeline taxes(game_, options_, half);
  taxes.result.relaxation.loads = relaxation.loads;
  parallel_for(wants_taxes() ? 2 : 1, context_, [&](Index task, Index) {
    task == 0 ? plan_from(relaxation, rounded, half) : taxes.find_equilibrium(rounded);
  });
  take_equilibrium(taxes);
}

void Pipeline::plan_from(const Relaxation& relaxation, const Choices& rounded, Context context) {
  if (control_.stopped()) return;
  if (game_.traits().one_commodity) return offer_source_flow();
  if (game_.traits().single_resource) {
    // Without fixed costs the optimum's prices tie where the relaxation's do, which is worth more
    // to the flow than being close.
    result.linear = {{}, {}, {0, relaxation.prices}};
    if (!game_.menu()->fixed_costs.empty()) {
      result.linear.choices = relaxation.choices;
      search_bound(kFlowStartTolerance, kEarlyBoundPasses + kLateBoundPasses, context);
    }
    if (control_.stopped()) return;
    return offer_flow(
        solve_flow(game_, round_to_grid(game_, result.linear.bound.prices), rounded, control_));
  }
  if (distance() * std::max(options_.effort, 1.0) <= 0.1 * kBoundTolerance) return;
  if (distance() <= kBoundTolerance) {
    round_and_descend(result.best->choices, context);
    return polish(context);
  }
  result.linear.choices = relaxation.choices;
  search_bound(kBoundTolerance, kEarlyBoundPasses, context);
  late_bound(kBoundTolerance, context);
  offer(result.linear.bound);
  round_and_descend(result.linear.choices, context);
  polish(context);
}

}  // namespace congtax
