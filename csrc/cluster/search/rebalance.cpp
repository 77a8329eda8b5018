#include "cluster/search/rebalance.hpp"

#include <utility>

#include "base/assert.hpp"
#include "cluster/search/greedy.hpp"
#include "session/best_first.hpp"

namespace congtax::cluster {
namespace {

// For each change: members that are shown the room that it made, waiting shapes that try again to
// have room made, and members weighed to see whether the budget has left work.
constexpr double kDrawsPerChange = 200, kRetriesPerChange = 2, kLooksPerChange = 16;
constexpr double kLeastLooks = 256;
constexpr Index kFewOpened = 16;  // with more machines than this, a member just looks at all
constexpr double kMembersPerMove = 100,
                 kLeastBatch = 1000;  // that a budget's moves are chosen from
constexpr double kSmallBatch = 64;    // with no budget, so that a short time limit loses little
constexpr double kSwappingMembers = 1000;  // up to here, every change pays for trying swaps too

}  // namespace

bool Rebalancer::is_placed(Index member) const {
  return placement_.holds(member) && placement_[member].at != kUnplaced;
}

// Those who have been waiting get room before newcomers that may wait.
void Rebalancer::place_newcomers(Control& control) {
  std::vector<Index> members;
  for (const Index member : backlog_.unplaced) {
    if (placement_.holds(member) && !is_placed(member)) members.push_back(member);
  }
  sort_largest_first(placement_, members);
  const Index *first = members.data(), *end = first + members.size();
  const Index* optional =
      std::find_if(first, end, [&](Index member) { return placement_.may_wait(member); });
  place_greedily(placement_, scan_, {first, optional}, control);
  backlog_.take_in(placement_);
  start_waiting(control);
  place_greedily(placement_, scan_, {optional, end}, control);
  backlog_.take_in(placement_);
  backlog_.unplaced.clear();
  tolerate_breaches();
}

// What edits have left against the rules of services may stay, but must not get worse.
void Rebalancer::tolerate_breaches() {
  backlog_.suspects.retain([&](Index s) {
    ServiceRules::tolerate(placement_.census(), s);
    return !ServiceRules::are_kept(placement_.census(), s);
  });
}

// A gang of which a member has lost its machine, and found no other, stops as a whole if it may.
void Rebalancer::stop_broken_gangs(Control& control) {
  const Cluster& cluster = placement_.cluster();
  for (const Index member :
       backlog_.suspects.empty() ? std::vector<Index>() : backlog_.unreported.list()) {
    const Member& own = placement_[member];
    if (own.at != kWaiting || !own.was_running() || own.may_stay ||
        !is_in_gang(cluster, placement_.shape(member)))
      continue;
    const std::vector<Index> all = companions(placement_, member);
    const auto may_stop = [&](Index other) {
      return placement_.may_wait(other) && !is_rationed(cluster, placement_.shape(other));
    };
    if (!std::all_of(all.begin(), all.end(), may_stop)) continue;
    for (const Index other : all) {
      placement_.move(other, kWaiting);
      placement_.set_reported(other, placement_[other].reported, false);
      backlog_.note_services(placement_.shape(other));
    }
  }
  if (placement_.journal().empty()) return;
  backlog_.take_in(placement_);
  tolerate_breaches();
  start_waiting(control);
}

// What the budget of a service has kept its members from is work for the next update.
void Rebalancer::enlist_rationed() {
  for (const Index s : placement_.census().departing) {
    if (!is_spent(placement_.census(), s)) continue;
    for (const Index member : placement_.members_of_service(s)) {
      const Index m = placement_[member].at;
      if (!is_machine(m)) continue;
      backlog_.hopeful.add(member);
      backlog_.note_load(placement_, m);
    }
  }
}

void Rebalancer::offer_room() {
  const SlotQueue& opened = backlog_.opened;
  const auto finds_room = [&](Resident who) {
    return opened.size() > kFewOpened || std::any_of(opened.begin(), opened.end(), [&](Index m) {
             return placement_.has_room(m, who.member) && placement_.admits(who, m);
           });
  };
  // Room goes first to those whose waiting costs most for their size.
  std::vector<std::pair<double, Index>> shapes;
  for (const Index s : placement_.waiting_shapes()) {
    const Shape& shape = placement_.cluster().shapes()[s];
    if (finds_room(placement_.waiting(s).back()))
      shapes.emplace_back(placement_.cluster().bulk(shape) / (shape.wait_cost + kLeastSize), s);
  }
  std::sort(shapes.begin(), shapes.end());
  for (const auto& [rank, s] : shapes) backlog_.startable.add(s);
  for (const Index m : placement_.overfull()) {
    const std::vector<Resident>& there = placement_.residents(m);
    if (!backlog_.overfull.has(m) && std::any_of(there.begin(), there.end(), finds_room))
      backlog_.overfull.add(m);
  }
  backlog_.opened.clear();
}

void Rebalancer::note_stirred() {
  const Services& services = placement_.cluster().services();
  const auto note = [&](Index s) {
    for (const Index shape : services[s].shapes) {
      if (!placement_.waiting(shape).empty()) backlog_.startable.add(shape);
    }
  };
  while (!backlog_.stirred.empty()) {
    const Index s = backlog_.stirred.pop();
    note(s);
    for (const Service::Rival& rival : services[s].rivals) note(rival.service);
  }
}

bool Rebalancer::start(Index member) {
  const Shape& shape = placement_.shape(member);
  if (is_in_gang(placement_.cluster(), shape))
    return start_together(placement_, scan_, companions(placement_, member), false);
  const Index m = scan_.best(member, shape.wait_cost).machine;
  if (m != kNoIndex) placement_.move(member, m);
  return m != kNoIndex;
}

void Rebalancer::start_waiting(Control& control) {
  if (!backlog_.opened.empty()) offer_room();
  Pacer pacer(control);
  do {
    for (note_stirred(); !backlog_.startable.empty() && !pacer.stopped_after(64);) {
      const std::vector<Resident>& waiting = placement_.waiting(backlog_.startable.front());
      if (waiting.empty() || !start(waiting.back().member)) backlog_.startable.pop();
    }
    backlog_.take_in(placement_);
  } while (!backlog_.stirred.empty());
}

// One resident of each shape stands for its equals, unless it has moved already.
void Rebalancer::enlist(Index m, SlotQueue& queue) {
  for (const Resident& who : placement_.residents(m)) {
    if (shapes_seen_.add(who.shape) || placement_.home(who.member) != m) queue.add(who.member);
  }
  shapes_seen_.clear();
}

void Rebalancer::enlist_needy() {
  while (!backlog_.overfull.empty()) enlist(backlog_.overfull.pop(), backlog_.needy);
  while (!backlog_.wanting.empty()) {
    const std::vector<Resident>& waiting = placement_.waiting(backlog_.wanting.pop());
    if (!waiting.empty()) backlog_.needy.add(waiting.back().member);
  }
}

void Rebalancer::enlist_in_turn(double count) {
  for (double i = 0; i < std::min<double>(count, placement_.slots()); ++i) {
    turn_ = turn_ + 1 < placement_.slots() ? turn_ + 1 : 0;
    backlog_.hopeful.add(turn_);
  }
}

void Rebalancer::enlist_hopeful(const MoveFinder& finder, double count) {
  while (!backlog_.filled.empty() && backlog_.hopeful.size() < count)
    enlist(backlog_.filled.pop(), backlog_.hopeful);
  const SlotQueue& vacated = backlog_.vacated;
  if (vacated.empty() || backlog_.hopeful.size() >= count) return;
  const double draws = std::min<double>(std::exchange(backlog_.draws, 0), placement_.slots());
  if (vacated.size() > kFewOpened) enlist_in_turn(draws);
  for (double i = 0; i < draws && vacated.size() <= kFewOpened; ++i) {
    const Index member = turn_ = turn_ + 1 < placement_.slots() ? turn_ + 1 : 0;
    if (!is_machine(placement_[member].at)) continue;
    const auto draws_it = [&](Index m) {
      return placement_.has_room(m, member) && placement_.allows(member, m) &&
             finder.charged(placement_.leaving(member) + placement_.joining(member, m)).improves();
    };
    if (std::any_of(vacated.begin(), vacated.end(), draws_it)) backlog_.hopeful.add(member);
  }
  backlog_.vacated.clear();
}

void Rebalancer::retry_waiting(double count) {
  if (count == 0) return;
  SlotQueue& shapes = placement_.waiting_shapes();
  for (double i = 0; i < std::min<double>(count, shapes.size()); ++i) {
    backlog_.wanting.add(shapes.front());
    shapes.add(shapes.pop());
  }
}

// Returns whether it made a move.
bool Rebalancer::work_on(SlotQueue& queue, double count, MoveFinder& finder, Control& control) {
  const bool only_needy = &queue == &backlog_.needy, had_budget = finder.migrations_left > 0;
  const Move* last = nullptr;
  Index mover = kNoIndex;
  bool made = false;
  const auto weigh = [&](Index member) {
    if (!is_placed(member)) return Change{};
    if (only_needy != finder.is_needy(member) && had_budget) {
      if (only_needy) backlog_.hopeful.add(member);
      if (!only_needy && placement_[member].at != kWaiting) backlog_.needy.add(member);
      return Change{};
    }
    last = &finder.best(mover = member);
    if (finder.clipped && last->steps.empty()) backlog_.deferred.add(member);
    return last->change;
  };
  const auto make = [&] {
    const Member before = placement_[mover];
    [[maybe_unused]] const Score was = kAssertions ? placement_.score() : Score{};
    for (const Step& step : last->steps) placement_.move(step.member, step.to);
    CONGTAX_ASSERT(std::abs(placement_.score().cost - was.cost - last->change.cost +
                            finder.charged({0, 0, last->change.migrations}).cost) <=
                   1e-9 * (was.cost + last->change.size + std::abs(last->change.cost)));
    finder.migrations_left -= last->change.migrations;
    backlog_.take_in(placement_);
    start_waiting(control);
    made = true;
    const std::vector<Resident>& left_behind =
        before.at == kWaiting ? placement_.waiting(before.shape) : placement_.residents(before.at);
    const auto twin = std::find_if(left_behind.rbegin(), left_behind.rend(),
                                   [&](const Resident& who) { return who.shape == before.shape; });
    return twin == left_behind.rend() ? kNoIndex : twin->member;
  };
  live::best_first(queue, count, weigh, make, [&](double) {
    return control.stopped() || (had_budget && finder.migrations_left <= 0);
  });
  return made;
}

// Returns whether it made a move.
bool Rebalancer::consolidate(Consolidator& consolidator, MoveFinder& finder, double looks,
                             Control& control) {
  if (!placement_.cluster().has_prices() || control.stopped()) return false;
  consolidator.open_machines(control);
  finder.migrations_left -=
      consolidator.empty_machines(backlog_.closable, looks, finder.migrations_left, control);
  const bool made = !placement_.journal().empty();
  backlog_.take_in(placement_);
  if (made) start_waiting(control);
  return made;
}

// Goes through the backlog without moving anybody, until it finds a move that gains.
bool Rebalancer::could_gain(MoveFinder& finder, double looks, Control& control) {
  if (!witness_.empty()) {
    const Change change = finder.weigh(witness_);
    if (change.improves() && change.migrations <= finder.migrations_left) return true;
    witness_.clear();
  }
  while (!backlog_.deferred.empty()) backlog_.needy.add(backlog_.deferred.pop());
  for (Pacer pacer(control); looks > 0 && !pacer.stopped_after(64); --looks) {
    if (backlog_.hopeful.empty()) enlist_hopeful(finder, 1);
    if (backlog_.hopeful.empty()) enlist_needy();
    SlotQueue& queue = backlog_.hopeful.empty() ? backlog_.needy : backlog_.hopeful;
    if (queue.empty()) return false;
    if (const Index member = queue.front(); is_placed(member)) {
      witness_ = finder.best(member).steps;
      if (!witness_.empty()) return true;
      if (finder.clipped) backlog_.deferred.add(member);
    }
    queue.pop();
  }
  return true;
}

bool Rebalancer::run(live::Budget budget, double changes, double sought, Control& control) {
  Backlog& work = backlog_;
  MoveFinder finder(placement_, scan_, budget.penalty);
  // Where load is free, a swap could only move a job off a machine that stays in use.
  const bool may_swap = budget.moves == kInfinity || !placement_.cluster().load_is_free();
  finder.swaps = may_swap && placement_.cluster().members() <= kSwappingMembers;
  finder.thorough = sought > 0;
  if (budget.penalty < work.penalty || budget.evict > work.evicted) {
    work.overfull.add_all(placement_.overfull());
    retry_waiting(kInfinity);
    if (placement_.cluster().has_prices()) work.closable.add_all(placement_.machines_in_use());
  }
  work.penalty = budget.penalty;
  work.evicted = budget.evict;
  // A search that was cut short ends before another begins, or short time limits would see no end.
  const bool resumes = std::exchange(cut_short_, true);
  work.draws += kDrawsPerChange * changes;
  if (!work.opened.empty()) retry_waiting(kRetriesPerChange * changes);
  place_newcomers(control);
  finder.migrations_left = std::max(budget.moves - migrations(), 0.0);
  if (finder.migrations_left == 0 && work.unreported.size() > 1 && !control.stopped()) {
    SlotQueue free_to_move;
    free_to_move.add_all(work.unreported);
    work_on(free_to_move, kInfinity, finder, control);
  }

  // The move that the last budget kept back. The backlog might not lead to it again.
  if (const Change change = finder.weigh(witness_);
      !witness_.empty() && finder.migrations_left > 0 && change.improves() &&
      change.migrations <= finder.migrations_left) {
    for (const Step& step : std::exchange(witness_, {})) placement_.move(step.member, step.to);
    finder.migrations_left -= change.migrations;
    backlog_.take_in(placement_);
  }

  const double seen = kMembersPerMove * sought;
  const double batch = budget.moves < kInfinity ? std::max(seen, kLeastBatch) : kSmallBatch;
  if (!resumes) enlist_in_turn(seen - work.hopeful.size());
  if (!resumes) retry_waiting(seen);
  const auto may_go_on = [&] { return finder.migrations_left > 0 && !control.stopped(); };
  while (finder.migrations_left > 0 && !work.deferred.empty()) work.needy.add(work.deferred.pop());
  Consolidator consolidator(placement_, scan_, budget.penalty);
  const double looks = budget.moves == 0 ? 0 : sought > 0 ? kInfinity : kLooksPerChange * changes;
  bool is_due = true;  // to consolidate, as it is after any round of moves
  while (may_go_on()) {
    start_waiting(control);
    enlist_needy();
    if (!work.needy.empty()) {
      if (work_on(work.needy, budget.moves < kInfinity ? kInfinity : kSmallBatch, finder, control))
        retry_waiting(seen);
      continue;
    }
    if (std::exchange(is_due, false) && consolidate(consolidator, finder, looks, control)) {
      is_due = true;
      continue;
    }
    enlist_hopeful(finder, batch);
    if (work.hopeful.empty()) {
      if (finder.swaps || !may_swap || sought == 0 || resumes) break;
      finder.swaps = true;
      enlist_in_turn(seen);
    }
    is_due = work_on(work.hopeful, batch, finder, control);
  }
  while (finder.migrations_left <= 0 && consolidate(consolidator, finder, 0, control)) {
  }
  stop_broken_gangs(control);
  enlist_rationed();
  if (control.stopped()) return false;
  finder.migrations_left = budget.moves > 0 ? budget.moves : kInfinity;
  const Census::NextUpdate as_if(placement_.census());
  const bool left = consolidator.could_empty(work.closable, finder.migrations_left, control) ||
                    could_gain(finder, kLeastLooks + kLooksPerChange * changes + seen, control);
  cut_short_ = control.status() != Status::converged;
  return !left;
}

}  // namespace congtax::cluster
