// A session's whole solve, and saving and restoring what it knows.
#include "session/listed/session.hpp"

#include <utility>

namespace congtax::live {
namespace {

// Ending a solve takes about so long, and so much longer if everyone has a move to report.
constexpr double kWindDownExtracts = 2.5, kMovingExtracts = 5;

// Calls `visit(position in the extract, position among all of the group's options)` for its
// actions.
template <class Visit>
void for_each_action(const Extract& extract, Index i, const Group& group, Visit visit) {
  const std::vector<Index>& starts = extract.game->given_menu().group_start;
  const Index first = starts[i + 1] - starts[i] < group.options.size() ? group.pin : 0;
  for (Index a = starts[i]; a < starts[i + 1]; ++a) visit(a, first + a - starts[i]);
}

}  // namespace

Memory Session::recall(const Extract& extract) const {
  Memory memory{{}, {}, {}, {}, roster.unsolved, memory_.distance, memory_.penalty};
  for (int stage = 0; stage < Memory::kStages; ++stage) {
    std::vector<double>& amounts = memory.amounts[stage] =
        scattered<double>(count_of(extract.options));
    for (Index i = 0; i < extract.groups.size(); ++i) {
      const Group& group = roster.groups[extract.groups[i]];
      if (group.remembered == kNoIndex) continue;
      for_each_action(extract, i, group, [&](Index a, Index k) {
        amounts[a] = memory_.amounts[stage][group.remembered + k];
      });
    }
  }
  for (const Index r : extract.resources) {
    memory.shifts.push_back(roster.resources[r].shift);
    memory.prices.push_back(roster.prices[r]);
    memory.loads.push_back(roster.resources[r].solved_load);
  }
  return memory;
}

void Session::remember(const Extract& extract, Memory memory) {
  Index total = 0;
  for (const Index g : extract.groups) {
    roster.groups[g].remembered = total;
    total += count_of(roster.groups[g].options);
  }
  for (int stage = 0; stage < Memory::kStages && total > extract.options.size(); ++stage) {
    std::vector<double> spread(total);  // over the options that a pin left out too
    for (Index i = 0; i < extract.groups.size(); ++i) {
      const Group& group = roster.groups[extract.groups[i]];
      for_each_action(extract, i, group, [&](Index a, Index k) {
        spread[group.remembered + k] = memory.amounts[stage][a];
      });
    }
    memory.amounts[stage] = std::move(spread);
  }
  for (Index i = 0; i < extract.resources.size(); ++i) {
    Resource& resource = roster.resources[extract.resources[i]];
    resource.shift = memory.shifts[i];
    resource.solved_load = memory.loads[i];
  }
  roster.unsolved = memory.changes;
  memory_ = std::move(memory);
}

Session::Resolved Session::solve(Budget budget, const SolveOptions& options, double local_tolerance,
                                 Context context) {
  roster.allow_evictions(true);
  if (budget.moves < kInfinity) improve(budget, options, context);
  const double begun = context.control.elapsed();
  Extract all = extract_all(roster, budget.moves < kInfinity ? View::as_placed : View::as_reported);
  const double moving = roster.unplaced.size() / std::max(1.0, 1.0 * roster.agents.size());
  context.control.reserve(
      (kWindDownExtracts + moving * kMovingExtracts) * (context.control.elapsed() - begun),
      0.25 + 0.3 * std::min(moving, 1.0));
  // Who stays behind a cordon is settled first, since that decides what the game allows afterwards.
  const bool as_placed = budget.moves < kInfinity || all.cordoned;
  if (all.cordoned && budget.moves == kInfinity) {
    if (all.capped) readiness_ = Readiness::unsolved;
    improve(budget, options, context);
    all = extract_all(roster, View::as_placed);
  }
  Memory memory = recall(all);
  Solved solved =
      resolve(all, memory, {options, local_tolerance, budget.penalty, as_placed}, context);
  remember(all, std::move(memory));

  const Choices& best = solved.best->choices;
  for (Index a = 0; a < best.amounts.size(); ++a) {
    const double step = best.amounts[a] - all.amounts[all.game->given_action(a)];
    if (step != 0) roster.shift(kActual, *all.option(a), step);
  }
  const bool exact = solved.status == Status::optimal;
  take_prices(all, solved, exact ? best : Choices{});
  if (mode_ == Mode::flow && !exact) readiness_ = Readiness::unsolved;
  note_solve(!budget.holds_back(), context.control);
  roster.touched.clear();
  roster.unplaced.clear();
  return {all.game, std::move(solved), roster.moves()};
}

Session::Saved Session::save(const Extract& all) {
  Saved saved;
  saved.memory = recall(all);
  for (const Option* option : all.options) {
    saved.reported.push_back(option->reported);
    saved.actual.push_back(option->amounts[kActual]);
    saved.ideal.push_back(option->amounts[kIdeal]);
  }
  for (const Index g : all.groups) saved.pins.push_back(roster.groups[g].pin);
  for (const Index r : all.resources)
    saved.gates.push_back(static_cast<Index>(roster.resources[r].gate));
  saved.displaced = roster.displaced;
  if (readiness_ != Readiness::unsolved && mode_ == roster.mode()) saved.pending = roster.pending;
  saved.affected = roster.affected + changes_;
  std::vector<Index> positions(roster.resources.size(), kNoIndex);
  for (Index i = 0; i < all.resources.size(); ++i) positions[all.resources[i]] = i;
  for (const SlotQueue* queue : {&roster.touched, &backlog_}) {
    for (const Index r : *queue) {
      if (positions[r] != kNoIndex) saved.backlog.push_back(std::exchange(positions[r], kNoIndex));
    }
  }
  saved.policy = policy_.record;
  return saved;
}

void Session::restore(Saved saved) {
  const Extract all = extract_all(roster, View::as_given);
  const auto fits = [](const std::vector<double>& values, std::size_t size, double low, double high,
                       bool whole) {
    return values.size() == size && std::all_of(values.begin(), values.end(), [&](double x) {
             return x >= low && x <= high && (!whole || x == std::floor(x));
           });
  };
  Memory& memory = saved.memory;
  const std::size_t resources = all.resources.size(), actions = all.options.size();
  bool sound = saved.pins.size() == all.groups.size() && saved.gates.size() == resources &&
               fits(memory.shifts, resources, 0, 1e14, false) &&
               fits(memory.prices, resources, 0, 1e300, false) &&
               fits(memory.loads, resources, -1, 1e300, false);
  for (const std::vector<double>& amounts : memory.amounts)
    sound &= fits(amounts, actions, 0, 1e14, false);
  for (const auto* amounts : {&saved.reported, &saved.actual, &saved.ideal})
    sound &= fits(*amounts, actions, 0, 1e14, true);
  for (const Index gate : saved.gates) sound &= gate <= static_cast<Index>(Gate::drained);
  for (const Index r : saved.backlog) sound &= r < resources;
  if (!sound) throw InputError("the saved session is damaged: its arrays do not fit its game");

  roster.displaced = std::move(saved.displaced);
  for (Index a = 0; a < actions; ++a) {
    Option& option = *all.options[a];
    option.reported = saved.reported[a];
    if (option.reported > 0) roster.moved.add(option.group);
    roster.shift(kActual, option, saved.actual[a]);
    roster.shift(kIdeal, option, saved.ideal[a]);
  }
  for (Index r = 0; r < resources; ++r) roster.set_gate(r, static_cast<Gate>(saved.gates[r]));
  for (const Index g : all.groups)
    saved.pins[g] == kNoIndex ? roster.enforce(g) : roster.pin(g, saved.pins[g]);
  roster.prices = memory.prices;
  remember(all, std::move(memory));
  roster.touched.clear();
  backlog_.clear();
  backlog_.add_all(saved.backlog);
  roster.pending = saved.pending;
  roster.affected = saved.affected;
  policy_.record = saved.policy;
  mode_ = roster.mode();
  offset_ = all.game->offset();
  readiness_ = saved.pending < kInfinity ? Readiness::priced : Readiness::unsolved;
}

}  // namespace congtax::live
