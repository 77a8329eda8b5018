#include "session/listed/resolve.hpp"

#include <numeric>

#include "session/listed/sticky.hpp"
#include "solver/pipeline.hpp"

namespace congtax::live {
namespace {

constexpr double kSmallGame = 200;    // groups; solving it in full takes no time to speak of
constexpr double kFewChanges = 0.05;  // as a share of the groups
// How far cost and bound may drift apart. About two thirds of the drift is the cost's.
constexpr double kQuickDrift = 0.0022;

class Resolver {
 public:
  Resolver(const Extract& all, Memory& memory, const Resolve& how, Context context)
      : all_(all),
        memory_(memory),
        game_(*all.game),
        options_(how.options),
        penalty_(how.penalty),
        as_placed_(how.as_placed),
        context_(context),
        pipeline_(game_, options_, context) {}

  Solved run(double local_tolerance) {
    const bool few =
        game_.groups() >= kSmallGame && memory_.changes <= kFewChanges * game_.groups();
    const bool plain = game_.traits().has_taxes && !game_.traits().sized;
    local_ = plain && (memory_.changes == 0 || few) && (as_placed_ || penalty_ >= memory_.penalty);
    Choices placed = all_.actual();
    const auto empty = [](const std::vector<double>& amounts) {
      return std::all_of(amounts.begin(), amounts.end(), [](double x) { return x == 0; });
    };
    std::optional<Allocation> kept;
    if (empty(placed.amounts)) {
      local_ = false;
      pipeline_.run(recall(Memory::kRelaxed));
    } else if (local_) {
      if (memory_.changes > 0) options_.tolerance = local_tolerance;
      kept = keep(std::move(placed));
      update();
    } else {
      kept = keep(std::move(placed));
      if (!empty(memory_.amounts[Memory::kLinear]))
        pipeline_.result.linear = {recall(Memory::kLinear), memory_.shifts, {}};
      pipeline_.run(recall(Memory::kRelaxed));
    }
    std::optional<Allocation>& best = pipeline_.result.best;
    if (kept && (held() || !best->better_than(*kept))) best = std::move(kept);
    const double distance = pipeline_.distance();
    Solved solved = pipeline_.conclude();
    remember(solved, distance);
    return solved;
  }

 private:
  bool held() const { return penalty_ > 0 || as_placed_; }

  // A stage's amounts, fitted to the counts: fractions are scaled, and whole agents dropped.
  Choices recall(Memory::Stage stage) const {
    const std::vector<double>& saved = memory_.amounts[stage];
    Choices choices{game_.menu(), game_.given_actions().empty() ? saved : std::vector<double>()};
    for (const Index a : game_.given_actions()) choices.amounts.push_back(saved[a]);
    const std::vector<Index>& start = game_.menu()->group_start;
    for (Index g = 0; g < game_.groups(); ++g) {
      double *first = choices.amounts.data() + start[g],
             *last = choices.amounts.data() + start[g + 1];
      double count = game_.counts()[g];
      const double total = std::accumulate(first, last, 0.0);
      if (total == 0 || std::abs(total - count) <= 1e-13 * count) continue;
      for (; first < last; ++first) {
        if (stage == Memory::kRelaxed || stage == Memory::kLinear) {
          *first = *first / total * count;
        } else {
          count -= * first = std::min(std::floor(*first), count);
        }
      }
    }
    return choices;
  }

  // The last allocation with newcomers placed, improved for the game with the penalty.
  Allocation keep(Choices placed) {
    const bool provable = game_.traits().single_resource || game_.groups() < kSmallGame;
    pipeline_.offer((provable ? bound_for : rough_bound_for)(game_, memory_.prices, memory_.loads));
    if (as_placed_ || (local_ && memory_.changes == 0)) {
      pipeline_.offer(Allocation(game_, std::move(placed)));
    } else if (penalty_ == 0) {
      improve(pipeline_, std::move(placed));
    } else {
      const StickyGame sticky(all_, penalty_);
      Pipeline side(*sticky.game, options_, context_);
      side.offer(bound_for(*sticky.game, pipeline_.result.bound.prices, memory_.loads));
      improve(side, sticky.start);
      const Allocation improved = *side.result.best;
      if (!local_ && !context_.control.stopped()) side.run(improved.choices);
      const Allocation& best =
          side.result.best->better_than(improved) ? *side.result.best : improved;
      pipeline_.offer(Allocation(game_, sticky.to_base(best.choices)));
    }
    return *pipeline_.result.best;
  }

  void improve(Pipeline& pipeline, Choices placed) const {
    pipeline.descend(std::move(placed));
    if (!local_) return;
    const std::vector<double>& loads = pipeline.result.best->loads;
    std::vector<Index> changed;
    for (Index r = 0; r < loads.size(); ++r) {
      if (loads[r] != memory_.loads[r]) changed.push_back(r);
    }
    pipeline.mend(changed);
  }

  void update() {
    Solved& result = pipeline_.result;
    pipeline_.design(recall(Memory::kRelaxed));
    pipeline_.find_equilibrium(recall(Memory::kEquilibrium));
    if (result.best->cost > result.relaxation.ceiling) pipeline_.round();
    if (game_.traits().single_resource) {
      if (held()) pipeline_.mend({});  // for its prices
    } else if (pipeline_.distance() > memory_.distance + kQuickDrift &&
               !context_.control.stopped()) {
      local_ = false;
      if (held()) options_.effort = 0;
      result.linear = {recall(Memory::kLinear), memory_.shifts, {}};
      pipeline_.refine();
    }
  }

  void store(Memory::Stage stage, std::vector<double> amounts) {
    std::vector<double>& saved = memory_.amounts[stage];
    if (game_.given_actions().empty()) return saved.swap(amounts);
    std::fill(saved.begin(), saved.end(), 0);
    for (Index a = 0; a < amounts.size(); ++a) saved[game_.given_action(a)] = amounts[a];
  }

  void remember(Solved& solved, double distance) {
    if (solved.taxed) store(Memory::kRelaxed, solved.relaxation.choices.amounts);
    store(Memory::kEquilibrium,
          (solved.equilibrium ? solved.equilibrium : solved.best)->choices.amounts);
    const bool whole = context_.control.status() == Status::converged;
    if (!solved.linear.shifts.empty()) {
      store(Memory::kLinear, std::move(solved.linear.choices.amounts));
      memory_.shifts = std::move(solved.linear.shifts);
    }
    memory_.loads = solved.best->loads;
    memory_.penalty = as_placed_ ? kInfinity : penalty_;
    // A flow that was cut short leaves prices too rough to mend from.
    memory_.changes = whole || !game_.traits().single_resource ? 0 : kInfinity;
    if (!local_) memory_.distance = whole ? distance : -1;
  }

  const Extract& all_;
  Memory& memory_;
  const Game& game_;
  SolveOptions options_;
  const double penalty_;
  const bool as_placed_;
  Context context_;
  Pipeline pipeline_;
  bool local_ = false;
};

}  // namespace

Solved resolve(const Extract& all, Memory& memory, const Resolve& how, Context context) {
  return Resolver(all, memory, how, context).run(how.local_tolerance);
}

}  // namespace congtax::live
