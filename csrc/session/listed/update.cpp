// How a session brings its allocation and its bound up to date.
#include <numeric>
#include <utility>

#include "session/listed/region.hpp"
#include "session/listed/session.hpp"
#include "session/listed/sticky.hpp"

namespace congtax::live {
namespace {

// Changes are a bulk when they outnumber both this and a share of the groups.
constexpr double kLeastBulk = 256, kBulkShare = 0.05;
constexpr Index kTinyGroups = 32;  // the search may prove such a game, or such a part of one
// Entries of actions that each change pays for: in repricing, and in single moves.
constexpr double kRepricing = 1500, kMoving = 2000;
// A budget of moves looks at so many groups for each, and may weigh so many entries.
constexpr double kGroupsPerMove = 200, kWorkPerMove = 2e5, kLeastGroupsSeen = 1000;
constexpr double kSecondsPerGroupSeen =
    1e-4;  // so that a short time limit leaves time for the rest
constexpr double kRegionGroups = 64, kLargestRegion = 20'000;  // the first, for each change
constexpr double kSecondsPerUse = 2e-6;  // of a resource, in a solve after a drift
// Even a solve that is stopped at once takes so long for each use, to copy the game and fill it.
constexpr double kSetupSecondsPerUse = 2e-7, kLeastSetupSeconds = 0.01;
constexpr double kAdoptionExtracts = 3;  // taking over a solve's answer takes about so long
constexpr double kBacklogPerChange = 8;  // resources that an update under a budget takes up
// A slice weighs so many entries, and is followed up if it gains this share of a resource's cost.
constexpr double kSliceWork = 1e5, kSliceGain = 0.01;
constexpr double kTiePenalty = 1e-7;  // of an agent's mean cost; it only keeps ties from moving
constexpr double kWideError = 1e-26;

SolveOptions planner(SolveOptions options) {
  options.taxes = false;
  return options;
}

Choices solve_sticky(const Extract& extract, double penalty, bool evict,
                     const SolveOptions& options, Context context) {
  const StickyGame sticky(extract, penalty, evict);
  return sticky.to_base(congtax::solve(*sticky.game, {}, planner(options), context).best->choices);
}

double effort_for(const Roster& roster, const std::vector<Index>& groups) {
  double digits = 0;
  for (const Index g : groups)
    digits += roster.groups[g].count * std::log10(count_of(roster.groups[g].options));
  return effort_share(digits);
}

bool at_most(Wide a, Wide b) { return a <= b + kWideError * std::abs(b.value()); }

}  // namespace

Session::Session(const Game& game, std::vector<Name> agents, std::vector<Name> resources)
    : roster(game, std::move(agents), std::move(resources)), policy_(kLeastBulk, kBulkShare) {}

// Takes the amounts if they are better, penalty included, and keep to the budget and the cordons.
bool Session::offer(const Amounts& amounts, Budget budget) {
  double migrations = 0;
  for (const auto& [option, amount] : amounts) {
    if (amount > option->room()) return false;
    migrations += option->migrations(amount) - option->migrations(option->amounts[kActual]);
  }
  if (migrations > 0 && budget.moves < kInfinity && roster.migrations() + migrations > budget.moves)
    return false;
  const Wide cost = roster.cost(kActual);
  const double excess = roster.excess(kActual);
  Amounts steps;
  for (const auto& [option, amount] : amounts)
    steps.emplace_back(option, amount - option->amounts[kActual]);
  for (const auto& [option, step] : steps) roster.shift(kActual, *option, step);
  const Wide charged = roster.cost(kActual) + budget.penalty * migrations;
  const double relief = excess - roster.excess(kActual);
  // What costs the same is still better if it moves fewer.
  const bool cheaper = migrations < 0 ? at_most(charged, cost) : !at_most(cost, charged);
  const bool evicts = std::any_of(steps.begin(), steps.end(), [&](const auto& step) {
    return step.first->width == 0 && step.second > 0 && roster.room_to_wait(step.first->group) < 0;
  });
  if (!evicts && (std::abs(relief) > Change::kTie * excess ? relief > 0 : cheaper)) return true;
  for (const auto& [option, step] : steps) roster.shift(kActual, *option, -step);
  return false;
}

bool Session::offer(const Extract& extract, const Choices& choices, Budget budget) {
  Amounts amounts;
  for (Index a = 0; a < choices.amounts.size(); ++a) {
    Option* option = extract.option(a);
    if (option && option->amounts[kActual] != choices.amounts[a])
      amounts.emplace_back(option, choices.amounts[a]);
  }
  return !amounts.empty() && offer(amounts, budget);
}

void Session::take_prices(const Extract& all, const Solved& solved, const Choices& best) {
  const bool infeasible = solved.lower_bound() == kInfinity;  // its prices are then no prices
  for (Index i = 0; i < all.resources.size(); ++i)
    roster.prices[all.resources[i]] = infeasible ? 0 : solved.bound.prices[i];
  mode_ = roster.mode();
  readiness_ = Readiness::priced;
  const Wide offset = all.game->offset();
  proof_ = {roster.version, infeasible ? kInfinity : solved.lower_bound() + offset,
            solved.status == Status::optimal, solved.best->exact_cost + offset};
  offset_ = offset;
  if (mode_ != Mode::flow || !best.menu) return;
  for (Index a = 0; a < best.amounts.size(); ++a) {
    Option& option = *all.option(a);
    roster.shift(kIdeal, option, std::min(best.amounts[a], option.room()) - option.amounts[kIdeal]);
  }
}

// Its distance is set once the live bound has been made.
void Session::note_solve(bool free, const Control& control) {
  policy_.note_solve({0, roster.excess(kActual)}, free, control);
  backlog_.clear();
  if (policy_.record.owed) backlog_.add_all(roster.names.in_order());
  changes_ = roster.pending = roster.affected = 0;
}

// Returns whether the whole is to be solved now.
bool Session::take_in_changes(Budget budget, const Control& control) {
  const double groups = roster.agents.size();
  const bool flow = roster.mode() == Mode::flow;  // which follows a resource's change exactly
  const bool bulk = policy_.note_changes(roster.pending, groups);
  if (!flow) policy_.note_changes(roster.affected, groups);
  changes_ += std::min(roster.pending, roster.agents_in_all() + kLeastBulk) + roster.affected;
  roster.pending = roster.affected = 0;
  if (readiness_ == Readiness::unsolved || mode_ != roster.mode() || bulk) return true;
  const bool owed = policy_.record.owed;
  if (flow) return owed && !control.may_stop();
  if (groups <= kTinyGroups)
    return !proof_ || proof_->version != roster.version || (owed && budget.moves > 0);
  return owed && !budget.holds_back() && policy_.has_time(control);
}

void Session::solve_whole(Budget budget, const SolveOptions& options, Context context) {
  readiness_ = Readiness::unsolved;
  Control& control = context.control;
  if (control.time_limit() + kLeastSetupSeconds < kSetupSecondsPerUse * roster.entries()) {
    LocalRepair(roster, budget, false).place_newcomers();
    control.reserve(kInfinity, 1);
    control.stopped();
    mode_ = roster.mode();
    readiness_ = Readiness::priced;
    return note_solve(false, control);
  }
  const double begun = control.elapsed();
  const Extract all = extract_all(roster);
  control.reserve(kAdoptionExtracts * (control.elapsed() - begun), 0.5);
  const bool easy = roster.mode() == Mode::flow || roster.agents.size() <= kTinyGroups;
  bool settled = false;  // someone has a place to lose
  for (const Option* option : all.options)
    settled |=
        option->migrations(0) > 0 || (!budget.evict && option->width && option->reported > 0);
  settled |= !budget.evict && !roster.displaced.empty();
  SolveOptions own = planner(options);
  if (settled && budget.holds_back() && !easy) own.effort = 0;  // it is only for the prices
  const Solved solved = congtax::solve(*all.game, {}, own, context);
  const Choices& best = solved.best->choices;
  const double unplaced =
      roster.agents_in_all() - std::accumulate(all.amounts.begin(), all.amounts.end(), 0.0);
  if (settled) {
    LocalRepair(roster, budget, false).place_newcomers();
    offer(all, best, budget);
  } else {
    for (Index a = 0; a < best.amounts.size(); ++a)
      roster.shift(kActual, *all.option(a),
                   best.amounts[a] - all.amounts[all.game->given_action(a)]);
  }
  if (settled && !context.control.stopped()) {
    const bool reached =
        at_most(roster.cost(kActual), solved.best->exact_cost + all.game->offset());
    const double tie =
        kTiePenalty * (solved.best->cost > 0 ? solved.best->cost : 1) / roster.agents_in_all();
    const bool wanted = budget.penalty > 0 || all.capped || !budget.evict ||
                        (easy && (!reached || roster.migrations() > 0));
    const double penalty = budget.penalty > 0 || (all.capped && !reached) ? budget.penalty : tie;
    if (wanted) offer(all, solve_sticky(all, penalty, budget.evict, options, context), budget);
    if (budget.moves < kInfinity && (easy || unplaced > 0) && !context.control.stopped())
      offer(all, solve_sticky(all, kInfinity, budget.evict, options, context), budget);
  }
  take_prices(all, solved, best);
  note_solve(!settled || !budget.holds_back(), context.control);
  roster.touched.clear();
}

void Session::move_members(LocalRepair& repair, Budget budget, Control& control) {
  repair.improve(repair.users_of(roster.touched), kMoving * (1 + changes_), control);
  if (budget.moves == 0 || budget.moves == kInfinity) return;
  const double moves = std::min(budget.moves, roster.agents_in_all()),
               seen = std::min(std::max(kLeastGroupsSeen, kGroupsPerMove * moves),
                               control.time_limit() / kSecondsPerGroupSeen);
  std::vector<Index> anywhere;
  if (mode_ != Mode::flow) anywhere = roster.agents.next_turns(seen);
  for (Index left = roster.apart.size();
       mode_ == Mode::flow && left > 0 && count_of(anywhere) < seen; --left) {
    const Index g = roster.apart.pop();
    const std::vector<Option>& options = roster.groups[g].options;
    const auto differs = [](const Option& option) {
      return option.amounts[kActual] != option.amounts[kIdeal];
    };
    if (std::any_of(options.begin(), options.end(), differs))
      anywhere.push_back(g), roster.apart.add(g);
  }
  repair.improve(anywhere, kWorkPerMove * std::clamp(moves, 10.0, 1e4), control);
}

// Solves the part near the seeds. With a `size` of 0, only one that is tiny and stands alone.
void Session::polish(const std::vector<Index>& seeds, double size, Budget budget,
                     const SolveOptions& options) {
  Region region = find_region(roster, seeds, kTinyGroups);
  const bool whole = region.closed;
  if (!whole)
    region = find_region(roster, seeds, static_cast<Index>(std::min(size, kLargestRegion)));
  if (region.options.empty()) return;
  const Extract part = extract_part(roster, std::move(region.options));
  Control control;  // the work is bounded, and the caller's hooks have no use for a part's figures
  const Context context{control};
  SolveOptions own = planner(options);
  own.seed += ++polishes_;
  own.effort *= whole ? effort_for(roster, part.groups) : effort_share(kInfinity);
  const bool sticky = budget.penalty > 0 || part.capped || !budget.evict;
  offer(part,
        sticky ? solve_sticky(part, budget.penalty, budget.evict, own, context)
               : congtax::solve(*part.game, {}, own, context).best->choices,
        budget);
}

bool Session::is_ideal() {
  return roster.excess(kActual) == roster.excess(kIdeal) &&
         at_most(roster.cost(kActual), roster.cost(kIdeal));
}

void Session::follow_flow(Budget budget, const SolveOptions& options, Context context) {
  const double paths =
      policy_.has_time(context.control) ? kLeastBulk + roster.agents.size() : kInfinity;
  flow_optimal_ = flow_.repair(paths, context.control);
  if (!flow_optimal_ && !context.control.stopped()) {  // a great many members must move
    solve_whole(budget, options, context);
    if (context.control.stopped()) return;
    go_live();
    flow_optimal_ = flow_.repair(kInfinity, context.control);
  }
  LocalRepair repair(roster, budget, true);
  repair.place_newcomers();
  if (!flow_optimal_) return;
  policy_.record.owed = false;
  const auto offer_ideal = [&] {
    // Where they have long been apart, comparing them would cost more than the change.
    if (is_ideal() ||
        (budget.holds_back() &&
         roster.apart.size() > kLeastBulk + 4 * (budget.moves < kInfinity ? budget.moves : 0)))
      return;
    Amounts amounts;
    for (const Index g : roster.apart) {
      for (Option& option : roster.groups[g].options) {
        if (option.amounts[kActual] != option.amounts[kIdeal])
          amounts.emplace_back(&option, option.amounts[kIdeal]);
      }
    }
    offer(amounts, budget);
  };
  if (budget.penalty == 0) offer_ideal();
  if (budget.holds_back() && !is_ideal()) {
    LocalRepair unguided(roster, budget, false);
    unguided.help_needy(context.control);
    move_members(unguided, {budget.moves > 0 ? kInfinity : 0, budget.penalty}, context.control);
    if (budget.moves > 0) move_members(repair, budget, context.control);
    if (budget.moves > 0 && (budget.penalty > 0 || roster.agents.size() <= kRegionGroups)) {
      const std::vector<Index> seeds =
          roster.agents.size() <= kRegionGroups ? roster.names.in_order() : roster.touched.list();
      polish(seeds, kRegionGroups * std::max(changes_, 1.0), budget, options);
    }
    unguided.help_needy(context.control);
    offer_ideal();
  }
  if (!is_ideal()) return;
  // Any optimum suits the prices, so where the two tie, nobody need ever move.
  for (const Index g : roster.apart) {
    for (Option& option : roster.groups[g].options)
      roster.shift(kIdeal, option, option.amounts[kActual] - option.amounts[kIdeal]);
  }
  roster.apart.clear();
}

void Session::repair_nearby(Budget budget, const SolveOptions& options, Context context) {
  Control& control = context.control;
  LocalRepair repair(roster, budget, false);
  repair.place_newcomers();
  bound_.catch_up(kRepricing * changes_, control);
  if (roster.excess(kActual) > 0) repair.help_needy(control);
  move_members(repair, budget, control);
  const bool searches =
      budget.moves > 0 && options.effort > 0 && roster.agents.size() > kTinyGroups;
  if (searches && changes_ > 0 && !control.stopped()) {
    const std::vector<Index> over = roster.overloaded(kActual).list();
    polish(over.empty() ? roster.touched.list() : over,
           over.empty() ? 0 : kRegionGroups * std::max(changes_, 1.0), budget, options);
  }
  repair.help_needy(control);

  if (budget.holds_back() || roster.agents.size() <= kTinyGroups || control.stopped() ||
      !policy_.has_drifted(standing(), roster.agents.size()) ||
      !policy_.has_time(control, kSecondsPerUse * roster.entries()))
    return;
  SolveOptions own = options;
  own.effort *= SolvePolicy::effort_after_drift(standing());
  solve_whole(budget, own, context);
  if (!control.stopped()) go_live();
}

void Session::go_live() {
  readiness_ = Readiness::live;
  if (mode_ == Mode::flow) return flow_.restart();
  bound_.restart();
  if (proof_ && proof_->version == roster.version) policy_.record.solved = standing();
}

Standing Session::standing() {
  const Wide cost = roster.cost(kActual), bound = std::min(bound_.value(), cost);
  return {(cost - bound).value() / std::max((cost - offset_).value(), kLeastSize),
          roster.excess(kActual)};
}

// Goes through the backlog without moving anybody, until it finds a move that gains.
bool Session::budget_left_work(Budget budget, Control& control) {
  if (flow_optimal_ && is_ideal()) backlog_.clear();
  // A flow knows that there is a gain. Only a penalty or a small budget can put it out of reach.
  if (flow_optimal_ && !is_ideal() && budget.penalty == 0 && budget.evict &&
      (budget.moves == 0 || roster.migrations() > 0))
    return true;
  LocalRepair repair(roster, budget, false);
  const double work = kWorkPerMove * (1 + std::min(budget.moves, 1e4)) + kMoving * changes_;
  while (!backlog_.empty() && !repair.could_gain(backlog_.front(), witness_)) {
    backlog_.pop();
    if (repair.work() > work || control.stopped()) break;
  }
  roster.scratch.clear();
  return !backlog_.empty();
}

// One resource of the backlog, in so little work that it is not cut short. So updates whose time
// limit is too short for a whole solve still come to an end, and near to its cost.
void Session::work_on_slice(Budget budget, const SolveOptions& options) {
  const Index r = backlog_.pop();
  if (!roster.names.holds(r)) return;
  const Wide before = roster.cost(kActual);
  Control unlimited;
  LocalRepair repair(roster, budget, false);
  roster.touched.add(r);
  bound_.catch_up(kRepricing, unlimited);
  repair.improve(repair.users_of(roster.touched), kSliceWork, unlimited);
  if (policy_.record.owed && options.effort > 0) polish({r}, kRegionGroups, budget, options);
  repair.help_needy(unlimited);
  const double gain = (before - roster.cost(kActual)).value() * roster.names.size();
  if (gain > kSliceGain * (before - offset_).value() || (gain > 0 && budget.moves < kInfinity))
    backlog_.add_all(roster.touched);
  roster.touched.clear();
}

// Returns whether it finished.
bool Session::improve(Budget budget, const SolveOptions& options, Context context) {
  Control& control = context.control;
  roster.allow_evictions(budget.evict);
  roster.scratch.clear();  // in case a hook threw
  if (take_in_changes(budget, control)) {
    SolveOptions own = options;
    if (roster.agents.size() <= kTinyGroups && readiness_ != Readiness::unsolved)
      own.effort *= effort_for(roster, roster.agents.in_order());
    solve_whole(budget, own, context);
  }
  flow_optimal_ = false;
  // The next solve cannot take the allocation as nearly the best.
  if (budget.holds_back() || control.status() != Status::converged) memory_.penalty = kInfinity;
  if (control.status() != Status::converged && readiness_ == Readiness::priced) return false;
  if (readiness_ == Readiness::priced) go_live();

  const bool in_slices = budget.moves > 0 && control.may_stop() && mode_ != Mode::flow;
  if (budget.moves > 0 && (changes_ > 0 || !backlog_.empty())) {
    if (changes_ > 0 || !in_slices) roster.touched.add_all(roster.overloaded(kActual));
    const double wanted = in_slices ? 0 : kBacklogPerChange * (changes_ + budget.moves);
    const double taken = std::min<double>(wanted, backlog_.size());
    for (double i = 0; i < taken; ++i) roster.touched.add(backlog_.pop());
    changes_ += taken;
  }
  mode_ == Mode::flow ? follow_flow(budget, options, context)
                      : repair_nearby(budget, options, context);
  const auto has_budget = [&] {
    return budget.moves == kInfinity || roster.migrations() < budget.moves;
  };
  if (control.status() != Status::converged || !has_budget() ||
      (budget.moves < kInfinity && roster.migrations() > 0))
    backlog_.add_all(roster.touched);
  roster.touched.clear();
  while (in_slices && !backlog_.empty() && has_budget() && !control.stopped())
    work_on_slice(budget, options);
  if (control.status() != Status::converged) memory_.penalty = kInfinity;
  const bool finished = control.status() == Status::converged &&
                        (budget.moves == kInfinity || !budget_left_work(budget, control));
  // Another call may be free to mend what a penalty or the ban on evictions has left.
  if (budget.penalty > 0 || !budget.evict) backlog_.add_all(roster.overloaded(kActual));
  changes_ = 0;
  return finished;
}

Update Session::update(Budget budget, const SolveOptions& options, Context context) {
  const bool finished = improve(budget, options, context);
  const Wide cost = roster.cost(kActual);
  const bool proved = proof_ && proof_->version == roster.version;
  Wide bound = -kInfinity;
  if (flow_optimal_) {
    bound = roster.excess(kIdeal) > 0 ? kInfinity : roster.cost(kIdeal);
  } else if (mode_ != Mode::flow && readiness_ == Readiness::live) {
    bound = bound_.value();
  } else if (!proved && (readiness_ == Readiness::live || roster.has_rewards())) {
    bound_.remake();
    bound = bound_.value();
  }
  if (proved) bound = std::max(bound, proof_->bound);
  if (!roster.has_rewards()) bound = std::max<Wide>(bound, 0);

  Update update{roster.moves(), cost.value(), bound.value(), {}};
  std::vector<Index> over = roster.overloaded(kActual).list();
  roster.names.sort(over);
  for (const Index r : over)
    update.overloads.emplace_back(roster.names[r], roster.excess(r, roster.load(kActual, r)));
  const bool meets =
      bound < kInfinity &&
      (at_most(cost, bound) || (proved && proof_->meets && cost.value() <= proof_->cost.value()));
  judge(update, over.empty(), meets, context.control.status());
  update.finished = (finished || update.status == Status::optimal) &&
                    context.control.status() == Status::converged;
  return update;
}

}  // namespace congtax::live
