#include "allocation/anneal.hpp"
#include "allocation/best_response.hpp"
#include "allocation/exact.hpp"
#include "allocation/rounding.hpp"
#include "solver/solve.hpp"

namespace congtax {
namespace {

class Pipeline {
 public:
  Pipeline(const Game& game, const SolveOptions& options, Context context)
      : game_(game), options_(options), context_(context), control_(context.control) {}

  Solved run(Choices start) {
    Relaxation& relaxation = result_.relaxation;
    relaxation = relax(game_, std::move(start), options_.tolerance, context_);
    LinearRelaxation linear{relaxation.choices, {}, {}};
    // The two branches share nothing that they write.
    const Context half{control_, std::max<Index>(1, context_.threads / 2)};
    parallel_for(2, context_, [&](Index branch, Index) {
      if (branch == 0) return find_equilibrium(half);
      if (control_.stopped()) return;
      linear = search_bound(game_, std::move(linear), 1e-4, Index(20), half);
    });
    offer({bound_at(game_, relaxation.prices, relaxation.cheapest, relaxation.loads),
           relaxation.prices});
    offer(std::move(linear.bound));
    result_.evaluations += relaxation.evaluations + linear.evaluations;
    if (!proven() && !control_.stopped()) improve(linear.choices);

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

 private:
  bool proven() const { return result_.bound.value >= result_.best->cost * (1 - 1e-11); }
  void offer(Allocation candidate) {
    if (!result_.best || candidate.cost < result_.best->cost) result_.best = std::move(candidate);
  }
  void offer(Bound candidate) {
    if (candidate.prices.size() != game_.resources()) return;
    if (result_.bound.prices.empty() || candidate.value > result_.bound.value) {
      result_.bound = std::move(candidate);
    }
  }

  void find_equilibrium(Context context) {
    const Relaxation& relaxation = result_.relaxation;
    control_.report({"rounding", 0, relaxation.ceiling, NAN});
    offer(Allocation(game_, round_choices(game_, relaxation.choices, control_)));
    if (control_.stopped()) return;
    const Charge charge = taxed_charge(game_.costs(), relaxation.loads);
    Settled settled =
        settle(game_, charge, result_.best->choices, options_.seed, "equilibrium", context);
    result_.evaluations += settled.evaluations;
    if (settled.status != Status::converged) return;
    result_.equilibrium.emplace(game_, std::move(settled.choices));
    result_.revenue = revenue(game_.costs(), charge, result_.equilibrium->loads);
    offer(*result_.equilibrium);
  }

  Allocation descend(Choices start) {
    const Charge charge = marginal_charge(game_.costs());
    return {game_,
            settle(game_, charge, std::move(start), options_.seed, "polish", context_).choices};
  }

  void improve(const Choices& linear) {
    if (game_.single_resource()) {
      ExactFlow flow =
          solve_flow(game_, result_.bound.prices, round_choices(game_, linear, control_), control_);
      offer(Allocation(game_, std::move(flow.choices)));
      offer(std::move(flow.bound));
    } else if (options_.effort > 0) {
      offer(descend(1 ? round_choices(game_, linear, control_) : result_.best->choices));
      if (proven() || control_.stopped()) return;
      offer(descend(
          anneal(game_, *result_.best, result_.bound, options_.effort, options_.seed, control_)));
    }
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
