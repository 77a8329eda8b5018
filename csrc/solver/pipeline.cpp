#include "solver/pipeline.hpp"

#include <utility>

#include "allocation/anneal.hpp"
#include "allocation/best_response.hpp"
#include "allocation/bidding.hpp"
#include "allocation/rounding.hpp"
#include "allocation/search.hpp"
#include "allocation/shortlist.hpp"
#include "base/assert.hpp"
#include "model/greedy.hpp"

namespace congtax {
namespace {

constexpr Index kSteepBoundPasses = 200;  // cliffs that must be paid take about half of these
constexpr double kBoundShare = 0.03;      // the bound need only be sharp next to the distance left
constexpr double kLargestDistance = 0.1;  // more than this is a cliff that the polish may yet avoid
constexpr Index kEarlyPasses =
    2;  // of the relaxation, whose first prices are the best to be had so soon
// Bidding that closes this share of the distance leaves annealing little to find. On more groups
// than this, that is not worth its time.
constexpr double kBiddingGain = 0.2;
constexpr Index kAnnealedGroups = 10'000;
constexpr double kStiffGap = 0.01;          // a search that ends further off has met steep costs
constexpr double kRoundingDistance = 1e-9;  // a bound this close may lack only digits
constexpr double kWindDownPasses = 4;  // the first bound and taxes take about so many greedy passes

// What the last user of each resource adds, pulled half way to the mean of that on a log scale.
// Whole loads make these prices noisy, and agents who dodge the noise would drag the bound down.
std::vector<double> damped_prices(const Game& game, const std::vector<double>& loads) {
  std::vector<double> prices(game.resources());
  double mean = 0;
  for (Index r = 0; r < prices.size(); ++r) {
    prices[r] = game.costs()[r].marginal(std::max(loads[r], 1.0));
    mean += prices[r] / count_of(prices);
  }
  for (double& price : prices) price = std::sqrt(price) * std::sqrt(mean);
  return prices;
}

// Whether some agent is too large for every one of its actions, even alone.
bool has_misfit(const Game& game) {
  const Menu& menu = *game.menu();
  for (Index g = 0; g < menu.groups(); ++g) {
    if (menu.best_action(
                g, [&](Index r, double size) { return game.excess(r, size) > 0 ? kInfinity : 0; })
            .second == kInfinity)
      return true;
  }
  return false;
}

// Marks the resources that are over their limits, and all to which their users could go on.
// After a flow these are all full, so a price of 1 on each shows that nothing fits.
std::vector<double> bottleneck(const Game& game, const Allocation& best) {
  const Shortlist list(game, best.choices, std::vector<double>(game.menu()->actions()), kInfinity);
  std::vector<double> inside(game.resources());
  std::vector<Index> queue;
  const auto add = [&](Index r) {
    if (std::exchange(inside[r], 1) == 0) queue.push_back(r);
  };
  for (Index r = 0; r < inside.size(); ++r) {
    if (best.loads[r] > game.limit(r)) add(r);
  }
  for (std::size_t i = 0; i < queue.size(); ++i) {
    for (Index u = list.user_start[queue[i]]; u < list.user_start[queue[i] + 1]; ++u) {
      const Shortlist::Action& used = list.actions[list.users[u]];
      for (Index k = 0; k < used.siblings && used.amount > 0; ++k) {
        for (const Index r : list.of(used.first_sibling + k)) add(r);
      }
    }
  }
  return inside;
}

}  // namespace

Solved solve(const Game& game, Choices start, const SolveOptions& options, Context context) {
  context.control.offset_reports(game.offset().value());
  Pipeline pipeline(game, options, context);
  pipeline.run(std::move(start));
  Solved solved = pipeline.conclude();
  solved.linear = {};
  return solved;
}

// A first allocation, prices to guide the polish, and a good allocation. A flow needs no more.
void Pipeline::start_plan(const Choices& start, Pipeline& early, Context context) {
  const double begun = control_.elapsed();
  LinearRelaxation& linear = result.linear;
  Choices greedy = place_greedily(game_, game_.nothing_chosen(), context);
  control_.reserve(kWindDownPasses * (control_.elapsed() - begun));
  const bool flow = game_.traits().is_flow();
  if (!linear.choices.menu && !flow) linear.choices = game_.traits().steep ? greedy : start;
  offer(Allocation(game_, std::move(greedy)));
  if (flow) {
    linear = {};
    if (game_.traits().one_commodity) return offer_source_flow();
    if (!control_.stopped()) offer_flow(solve_flow(game_, result.best->choices, context));
    return;
  }
  const bool slow = game_.groups() > kSmallGroups && game_.traits().lists_actions;
  if (slow && control_.may_stop() && !control_.stopped()) early.answer_early(*result.best);
  if (slow && control_.stopped()) return;
  search_bound(10 * kBoundTolerance, kEarlyBoundPasses, context);
  offer(linear.bound);
  round_and_descend(linear.choices, context);
}

// A fair bound and a local optimum in a few passes, for a run that may be stopped before the search
// for the bound has got anywhere. The later stages do far better, so a whole run does not use them.
void Pipeline::answer_early(const Allocation& greedy) {
  if (!game_.traits().steep) {
    offer(rough_bound_for(game_, damped_prices(game_, greedy.loads), greedy.loads));
    if (control_.stopped()) return;
    Relaxer relaxer(game_, greedy.choices, kBoundTolerance, context_);
    relaxer.phase = "bound";
    bool more = relaxer.advance();
    for (Index pass = 1; more && pass <= kEarlyPasses; ++pass) {
      more = relaxer.advance();
      if (relaxer.passes() <= pass) return;  // it was cut short
      const Relaxation found = relaxer.snapshot();
      offer_bound(found);
      if (Choices rounded = round_in_time(game_, found.choices, control_); rounded.menu)
        offer(Allocation(game_, std::move(rounded)));
    }
  }
  if (options_.effort > 0 && !control_.stopped())
    descend((result.best ? *result.best : greedy).choices);
}

void Pipeline::search_bound(double tolerance, Index passes, Context context) {
  LinearRelaxation& linear = result.linear;
  linear = game_.traits().steep
               ? search_steep_bound(game_, std::move(linear), kBoundTolerance, kSteepBoundPasses,
                                    context)
               : congtax::search_bound(game_, std::move(linear), tolerance, passes, context);
}

// Infinite if the bound needs no more work.
double Pipeline::late_tolerance() const {
  if (game_.traits().steep || proven() || control_.stopped()) return kInfinity;
  return std::max(kBoundTolerance, kBoundShare * std::min(distance(), kLargestDistance));
}

void Pipeline::late_bound(double tolerance, Context context) {
  LinearRelaxation& linear = result.linear;
  if (linear.gap > tolerance && !control_.stopped())
    search_bound(tolerance, kLateBoundPasses, context);
  if (linear.gap <= std::max(tolerance, kStiffGap) || control_.stopped()) return;
  linear = search_steep_bound(game_, std::move(linear), tolerance, kSteepBoundPasses, context);
}

void Pipeline::refine() {
  if (game_.traits().steep) result.linear.bound = result.bound;
  search_bound(10 * kBoundTolerance, kEarlyBoundPasses / 2, context_);
  offer(result.linear.bound);
  round_and_descend(result.linear.choices, context_);
  const double tolerance = late_tolerance();
  const Context half = context_.half();
  parallel_for(2, context_,
               [&](Index task, Index) { task == 0 ? polish(half) : late_bound(tolerance, half); });
  offer(result.linear.bound);
}

void Pipeline::design(Choices start) {
  Relaxation& relaxation = result.relaxation;
  relaxation = relax(game_, std::move(start), options_.tolerance, context_);
}

// Returns the rounded choices, which are empty if the run was stopped first.
Choices Pipeline::round(const Relaxation& relaxation) {
  control_.report({"rounding", 0, relaxation.ceiling, NAN});
  Choices rounded = round_choices(game_, relaxation.choices, control_);
  if (!rounded.menu) return rounded;
  offer(Allocation(game_, rounded));
  offer_bound(relaxation);
  return rounded;
}

void Pipeline::offer_bound(const Relaxation& relaxation) {
  if (game_.traits().sized) return;  // its prices are those of cumulants
  offer({bound_at(game_, relaxation.prices, relaxation.cheapest, relaxation.loads),
         relaxation.prices});
}

void Pipeline::find_equilibrium(Choices start, Context context) {
  if (control_.stopped()) return;
  const Relaxation& relaxation = result.relaxation;
  const Charge charge = game_.traits().sized
                            ? sized_charge(game_.costs(), tax_cumulants(game_, relaxation.choices))
                            : taxed_charge(game_.costs(), relaxation.loads);
  Settled settled = settle(game_, charge, std::move(start), options_.seed, "equilibrium", context);
  result.evaluations += settled.evaluations;
  if (settled.status != Status::converged) return;
  result.equilibrium.emplace(game_, std::move(settled.choices));
  result.revenue = revenue(game_, charge, result.equilibrium->loads);
  if (!result.best || result.equilibrium->exact_cost <= result.best->exact_cost)
    offer(*result.equilibrium);
}

void Pipeline::descend(Choices start, Context context) {
  Settled settled = descend_cost(game_, std::move(start), options_.seed, context);
  result.evaluations += settled.evaluations;
  offer(Allocation(game_, std::move(settled.choices)));
}

void Pipeline::round_and_descend(const Choices& fractional, Context context) {
  if (proven() || control_.stopped()) return;
  Choices start =
      (game_.traits().steep ? round_at_mean : round_choices)(game_, fractional, control_);
  if (options_.effort == 0) return offer(Allocation(game_, std::move(start)));
  descend(std::move(start), context);
}

void Pipeline::polish(Context context) {
  if (options_.effort == 0) return;
  if (game_.traits().sized && result.best->excess > 0 && has_misfit(game_))
    result.searched_bound = kInfinity;
  if (is_tiny(game_)) search();
  const auto open = [&] {
    return !proven() && !control_.stopped() && result.searched_bound != kInfinity;
  };
  // On a steep game either method may win by far, so each starts from the same allocation.
  const std::optional<Allocation> first = game_.traits().steep ? result.best : std::nullopt;
  const bool enough =
      open() && bidding_gains(context) && !first && game_.groups() > kAnnealedGroups;
  if (open() && !enough) {
    const Allocation& start = first ? *first : *result.best;
    Polished found = anneal(game_, start, result.bound, options_.effort, options_.seed, control_);
    result.evaluations += found.evaluations;
    descend(std::move(found.choices), context);
  }
  if (!is_tiny(game_)) search();
}

// Returns whether it has gained about as much as annealing would.
bool Pipeline::bidding_gains(Context context) {
  const double before = distance();
  Polished won = bid(game_, *result.best, result.bound, options_.effort, options_.seed, control_);
  if (!won.choices.menu) return false;
  result.evaluations += won.evaluations;
  descend(std::move(won.choices), context);
  return distance() < (1 - kBiddingGain) * before;
}

void Pipeline::search() {
  if (!game_.traits().lists_actions || control_.stopped()) return;
  sharpen_bound();
  if (result.best->excess == 0 && meets(result.bound.value, result.best->exact_cost)) return;
  // Prices that show that nothing fits are so high that the costs would be lost in their rounding.
  std::optional<Bound> unpriced;
  if (result.best->excess > 0 && refutes(game_, result.bound.prices))
    unpriced = bound_for(game_, free_prices(game_), result.best->loads);
  std::optional<Searched> found = search_parts(
      game_, *result.best, unpriced ? *unpriced : result.bound, options_.effort, control_);
  if (!found) return;
  offer(Allocation(game_, std::move(found->choices)));
  result.searched_bound = std::max(result.searched_bound.value_or(0), found->bound);
}

void Pipeline::offer_flow(ExactFlow flow) {
  if (control_.stopped()) return;
  if (flow.allocation.excess > 0) flow.bound = {kInfinity, bottleneck(game_, flow.allocation)};
  offer(std::move(flow.allocation));
  offer(std::move(flow.bound));
}

void Pipeline::offer_source_flow() {
  if (control_.stopped()) return;
  std::optional<PricedChoices> flow =
      game_.make_source()->solve_flow(game_, result.best->loads, control_);
  if (!flow) return;
  offer(Allocation(game_, std::move(flow->choices)));
  offer_precise_bound(std::move(flow->prices));
}

bool Pipeline::proven() const {
  return result.best->excess == 0 && proves(game_, result.lower_bound(), result.best->exact_cost);
}

void Pipeline::mend(const std::vector<Index>& resources) {
  if (control_.stopped()) return;
  if (game_.traits().single_resource) {
    ExactFlow flow = solve_flow(game_, result.bound.prices, result.best->choices, control_);
    offer(std::move(flow.allocation));
    offer(std::move(flow.bound));
  } else if (game_.traits().steep && options_.effort > 0 && !resources.empty() && !proven()) {
    offer(Allocation(game_, anneal(game_, *result.best, result.bound, options_.effort,
                                   options_.seed, control_, &resources)
                                .choices));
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
  if (!has_bound() || candidate.value >= result.bound.value) {
    result.bound = std::move(candidate);
  }
}

// The searches work in doubles, and allow for their rounding. That can be all that a proof lacks.
void Pipeline::sharpen_bound() {
  if (result.best->excess > 0 || distance() > kRoundingDistance) return;
  if (proves(game_, result.bound.value, result.best->exact_cost)) return;
  offer_precise_bound(result.bound.prices);
}

void Pipeline::offer_precise_bound(std::vector<double> prices) {
  Choices choices{result.best->choices.menu, {}};
  if (const std::unique_ptr<ActionSource> source = game_.make_source()) {
    choices.amounts = result.best->choices.amounts;
    source->add_cheapest(prices, choices, context_);
  }
  offer({precise_bound(game_, *choices.menu, prices, result.best->loads), prices});
}

// Taxes that were cut short, or never begun, may have no ceiling above the best allocation. That
// allocation's own loads always make valid taxes, and p lies above c.
void Pipeline::secure_taxes() {
  Relaxation& relaxation = result.relaxation;
  const double worst = (result.equilibrium ? result.equilibrium : result.best)->cost;
  const bool holds =
      relaxation.choices.menu && worst <= relaxation.ceiling * (1 + kRoundingDistance);
  if (!holds && !result.equilibrium && control_.status() != Status::converged) {
    relaxation = relax(game_, result.best->choices, kInfinity, context_);
    relaxation.status = control_.status();
  }
  if (relaxation.status == Status::converged && options_.tolerance < relaxation.gap)
    relaxation.status = control_.status();
  // With costs that never grow, the ceiling is the equilibrium's cost up to rounding.
  if (worst <= relaxation.ceiling * (1 + kRoundingDistance))
    relaxation.ceiling = std::max(relaxation.ceiling, worst);
}

void Pipeline::offer_free_bound() {
  std::vector<double> prices = free_prices(game_);
  const std::vector<double>& loads = result.best->loads;
  // The work is spared if the bound is past what the best allocation pays at those prices.
  const double most = std::inner_product(prices.begin(), prices.end(), loads.begin(),
                                         result.best->choices.fixed_cost());
  if (has_bound() && result.bound.value >= most) return;
  if (game_.traits().lists_actions) return offer(bound_for(game_, std::move(prices), loads));
  const double cheapest = game_.make_source()->cheapest_total(prices, context_);
  offer({bound_at(game_, prices, cheapest, loads), prices});
}

Solved Pipeline::conclude() {
  result.evaluations += result.linear.evaluations + result.relaxation.evaluations;
  result.taxed = wants_taxes();
  if (result.taxed) {
    secure_taxes();
  } else {
    result.equilibrium.reset();
  }
  result.status = control_.status();
  // A run that was cut short may have no bound yet, or one below that of a game without crowding.
  if (result.status != Status::converged) offer_free_bound();
  sharpen_bound();
  if (result.best->excess > 0 && refutes(game_, result.bound.prices))
    result.bound.value = kInfinity;
  const Wide cost = result.best->exact_cost;
  const bool priced = result.best->excess == 0 && proves(game_, result.bound.value, cost);
  if (priced || result.searched_bound <= result.bound.value) result.searched_bound.reset();

  if (result.best->excess > 0) {
    result.status = result.lower_bound() == kInfinity ? Status::infeasible : Status::overloaded;
    return std::move(result);
  }
  // A bound above the cost is a bug. Unless it is only rounding, it is left for the caller to see.
  const bool too_high =
      result.lower_bound() == kInfinity || !proves(game_, cost, result.lower_bound());
  CONGTAX_ASSERT(!too_high);
  if (proven() && !too_high) {
    (result.searched_bound ? *result.searched_bound : result.bound.value) = cost;
    if (result.status == Status::converged) result.status = Status::optimal;
  }
  if (result.status == Status::converged && result.taxed) result.status = result.relaxation.status;
  if (result.taxed && !result.equilibrium && control_.status() == Status::converged)
    result.status = Status::stalled;  // best response cycled
  return std::move(result);
}

}  // namespace congtax
