#include "solver/solve.hpp"

#include "allocation/anneal.hpp"
#include "allocation/best_response.hpp"
#include "allocation/exact.hpp"
#include "allocation/rounding.hpp"

namespace congtax {
namespace {

constexpr double kBoundTolerance = 1e-4;
constexpr Index kEarlyBoundPasses = 8;
constexpr Index kLateBoundPasses = 8;

constexpr Index kFlowBoundPasses = 16;

class Pipeline {
 public:
  Pipeline(const Game& game, const SolveOptions& options, Context context)
      : game_(game), options_(options), context_(context), control_(context.control) {}

  Solved run(Choices start) {
    if (game_.single_resource()) {
      run_exact(std::move(start));
    } else if (game_.listed()) {
      run_listed(std::move(start));
    } else {
      run_generated(std::move(start));
    }
    return conclude();
  }

 private:
  // The two branches must share nothing that they write.
  template <class First, class Second>
  void side_by_side(First first, Second second) {
    const Context half{control_, std::max<Index>(1, context_.threads / 2)};
    parallel_for(2, context_, [&](Index branch, Index) {
      if (branch == 0) return first(half);
      if (!control_.stopped()) second(half);
    });
  }

  void run_exact(Choices start) {
    design_and_round(std::move(start), context_);
    const Choices guide = result_.best->choices;
    std::optional<ExactFlow> flow;
    side_by_side([&](Context half) { find_equilibrium(half); },
                 [&](Context half) {
                   // Without fixed costs the optimum's prices tie where the relaxation's do, which
                   // is worth more to the flow than being close.
                   LinearRelaxation linear{{}, {}, {0, result_.relaxation.prices}};
                   if (!game_.menu()->fixed_costs.empty()) {
                     linear.choices = result_.relaxation.choices;
                     linear = search_bound(game_, std::move(linear), 1e-6, kFlowBoundPasses, half);
                   }
                   flow = solve_flow(game_, linear.bound.prices, guide, control_);
                 });
    if (!flow) return;
    offer(Allocation(game_, std::move(flow->choices)));
    offer(std::move(flow->bound));
  }

  // The bound's search starts on its own, hands early prices to the polish, and goes on beside it.
  void run_listed(Choices start) {
    LinearRelaxation linear{start, {}, {}};
    const auto search = [&](double tolerance, Index passes, Context half) {
      linear = search_bound(game_, std::move(linear), tolerance, passes, half);
    };
    side_by_side(
        [&](Context half) {
          design_and_round(std::move(start), half);
          find_equilibrium(half);
        },
        [&](Context half) { search(10 * kBoundTolerance, kEarlyBoundPasses, half); });
    offer(linear.bound);
    if (!proven() && !control_.stopped()) {
      const Choices guide = linear.choices;
      // The bound need only be sharp next to the distance that the polish will leave.
      const double tolerance = std::max(kBoundTolerance, 0.03 * distance());
      side_by_side([&](Context half) { polish(round_choices(game_, guide, control_), half); },
                   [&](Context half) {
                     if (linear.gap > tolerance) search(tolerance, kLateBoundPasses, half);
                   });
      offer(std::move(linear.bound));
    }
    result_.evaluations += linear.evaluations;
  }

  // Finding actions is the dear part here, so each stage inherits the last one's.
  void run_generated(Choices start) {
    design_and_round(std::move(start), context_);
    find_equilibrium(context_);
    // With many agents on each link, the relaxation's own prices all but prove the equilibrium.
    if (distance() * std::max(options_.effort, 1.0) <= 0.1 * kBoundTolerance || control_.stopped())
      return;
    if (distance() <= kBoundTolerance) return polish(result_.best->choices, context_);
    LinearRelaxation linear{result_.relaxation.choices, {}, {}};
    linear = search_bound(game_, std::move(linear), kBoundTolerance,
                          kEarlyBoundPasses + kLateBoundPasses, context_);
    result_.evaluations += linear.evaluations;
    offer(std::move(linear.bound));
    if (!proven()) polish(round_choices(game_, linear.choices, control_), context_);
  }

  void design_and_round(Choices start, Context context) {
    Relaxation& relaxation = result_.relaxation;
    relaxation = relax(game_, std::move(start), options_.tolerance, context);
    result_.evaluations += relaxation.evaluations;
    control_.report({"rounding", 0, relaxation.ceiling, NAN});
    offer(Allocation(game_, round_choices(game_, relaxation.choices, control_)));
    offer({bound_at(game_, relaxation.prices, relaxation.cheapest, relaxation.loads),
           relaxation.prices});
  }

  void find_equilibrium(Context context) {
    if (control_.stopped()) return;
    const Charge charge = taxed_charge(game_.costs(), result_.relaxation.loads);
    Settled settled =
        settle(game_, charge, result_.best->choices, options_.seed, "equilibrium", context);
    result_.evaluations += settled.evaluations;
    if (settled.status != Status::converged) return;
    result_.equilibrium.emplace(game_, std::move(settled.choices));
    result_.revenue = revenue(game_.costs(), charge, result_.equilibrium->loads);
    offer(*result_.equilibrium);
  }

  void polish(Choices start, Context context) {
    if (options_.effort == 0) return;
    const Charge charge = marginal_charge(game_.costs());
    const auto descend = [&](Choices from) {
      if (control_.stopped()) return offer(Allocation(game_, std::move(from)));
      Settled settled = settle(game_, charge, std::move(from), options_.seed, "polish", context);
      offer(Allocation(game_, std::move(settled.choices)));
    };
    descend(std::move(start));
    if (proven() || control_.stopped()) return;
    descend(anneal(game_, *result_.best, result_.bound, options_.effort, options_.seed, control_));
  }

  // From the bound to the best cost, relative.
  double distance() const {
    return result_.best->cost > 0 ? 1 - result_.bound.value / result_.best->cost : 0;
  }
  bool proven() const { return distance() <= 1e-11; }
  // A later stage wins a tie: it may have gained less than the total's last digit.
  void offer(Allocation candidate) {
    if (!result_.best || candidate.cost <= result_.best->cost) result_.best = std::move(candidate);
  }
  void offer(Bound candidate) {
    if (candidate.prices.size() != game_.resources()) return;
    if (result_.bound.prices.empty() || candidate.value > result_.bound.value) {
      result_.bound = std::move(candidate);
    }
  }

  Solved conclude() {
    Relaxation& relaxation = result_.relaxation;
    result_.status = control_.status() == Status::converged ? relaxation.status : control_.status();
    if (proven()) {
      result_.bound.value = result_.best->cost;
      if (result_.status == Status::converged) result_.status = Status::optimal;
    }
    // With costs that never grow, the ceiling is the equilibrium's cost up to rounding.
    const double worst = (result_.equilibrium ? result_.equilibrium : result_.best)->cost;
    if (worst <= relaxation.ceiling * (1 + 1e-9)) {
      relaxation.ceiling = std::max(relaxation.ceiling, worst);
    }
    return std::move(result_);
  }

  const Game& game_;
  const SolveOptions& options_;
  Context context_;
  Control& control_;
  Solved result_;
};

}  // namespace

Solved solve(const Game& game, Choices start, const SolveOptions& options, Context context) {
  return Pipeline(game, options, context).run(std::move(start));
}

}  // namespace congtax
