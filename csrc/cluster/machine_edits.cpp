// A session's edits of its machines, each with its checks.
#include <utility>

#include "cluster/search/greedy.hpp"
#include "cluster/session.hpp"

namespace congtax::cluster {

// Those that are on it, or were reported there.
std::vector<Index> Session::members_tied_to(Index m) const {
  std::vector<Index> members;
  for (const Resident& who : placement_.residents(m)) members.push_back(who.member);
  for (const Index member : backlog_.unreported) {
    if (placement_[member].reported == m && placement_[member].at != m) members.push_back(member);
  }
  std::sort(members.begin(), members.end());
  return members;
}

// The jobs that must run, and have members there or still to be placed that could go there.
std::vector<Index> Session::jobs_relying_on(Index m) const {
  std::vector<Index> members = members_tied_to(m), jobs;
  members.insert(members.end(), backlog_.unplaced.begin(), backlog_.unplaced.end());
  for (const Index member : members) {
    if (!placement_.holds(member) || placement_.shape(member).wait_cost < kInfinity) continue;
    const Index j = placement_[member].job;
    if (may_stay(j, placement_.shape(member), m)) jobs.push_back(j);
  }
  sort_distinct(jobs);
  return jobs;
}

void Session::require_slots(Index m, const std::vector<Index>& jobs) {
  for (const Index j : jobs) {
    const Job& job = cluster_.jobs()[j];
    const Shape& shape = cluster_.shapes()[job.shape];
    if (slots_for(j, shape, job.count) == job.count) continue;
    throw InputError(
        cluster_.machine_names.describe(m) + ": " + cluster_.job_names.describe(j) +
        " would have nowhere to go; " +
        (shape.pin == kNoIndex ? "give it a wait_cost, or remove it" : "unpin it first"));
  }
}

// Tries the members that must run, from this drain and earlier ones, on the other machines. They
// keep the places that they find, unless those who may wait had to be set aside, or services have a
// say.
void Session::place_elsewhere(Index m) {
  std::vector<Index> members, homed;
  const auto must_run = [&](Index member) {
    return placement_.shape(member).wait_cost == kInfinity;
  };
  std::vector<Index> leaving = misplaced_.list();
  leaving.erase(std::remove_if(leaving.begin(), leaving.end(),
                               [&](Index member) { return !overstays(member); }),
                leaving.end());
  for (const Resident& who : placement_.residents(m)) leaving.push_back(who.member);
  for (const Index member : backlog_.unplaced) {
    if (placement_[member].at == kUnplaced && placement_[member].was_running())
      leaving.push_back(member);
  }
  sort_distinct(leaving);
  bool is_trial = false;
  for (const Index member : leaving) {
    if (must_run(member)) members.push_back(member);
    if (placement_.shape(member).services.empty()) continue;
    is_trial = true;
    placement_.move(member, kUnplaced);
    if (placement_[member].may_stay) homed.push_back(member);
    placement_.set_reported(member, placement_[member].reported, false);
  }
  sort_largest_first(placement_, members);
  bool set_aside = false;
  const auto homeless = std::find_if_not(members.begin(), members.end(), [&](Index member) {
    Index to = rebalancer_.scan().best(member).machine;
    if (to == kNoIndex && !std::exchange(set_aside, true)) {
      for (const Index other : placement_.members()) {
        if (!must_run(other)) placement_.move(other, kUnplaced);
      }
      to = rebalancer_.scan().best(member).machine;
    }
    if (to != kNoIndex) placement_.move(member, to);
    return to != kNoIndex;
  });
  if (set_aside || is_trial) placement_.undo_to(0);
  for (const Index member : homed)
    placement_.set_reported(member, placement_[member].reported, true);
  if (homeless != members.end()) {
    const bool ruled = !placement_.shape(*homeless).services.empty();
    throw InputError(cluster_.machine_names.describe(m) + ": no room was found elsewhere for " +
                     cluster_.job_names.describe(placement_[*homeless].job) +
                     (ruled ? " within the rules of its services" : "") +
                     "; give it a wait_cost, or add a machine first");
  }
  backlog_.take_in(placement_);
}

// After an edit of the machine, which weighs as much as the members that it has or may draw.
void Session::follow_machine(Index m) {
  placement_.follow_machine(m);
  const std::vector<Index> members = members_tied_to(m);
  reseat(members);
  backlog_.note_machine(placement_, m);
  // Its domain may have begun to count, or ceased to.
  for (Index s = 0; s < cluster_.services().size(); ++s) {
    if (is_balanced(cluster_.services()[s])) backlog_.stirred.add(s), backlog_.suspects.add(s);
  }
  if (bound_) bound_->note_machine(m);
  const double usual = cluster_.members() / std::max<Index>(cluster_.machine_names.size(), 1);
  note_change(std::max({1.0 * count_of(members), usual, 1.0}));
}

void Session::add_machine(const Name& name, const MachineSpec& spec) {
  cluster_.machine_names.require_new(name);
  Cluster::check_machine(name, spec);
  cluster_.check_names(spec.capacity, &name);
  follow_machine(cluster_.add_machine(name, spec));
}

void Session::set_machine(Index m, const MachineSpec& spec) {
  Cluster::check_machine(cluster_.machine_names[m], spec);
  cluster_.check_names(spec.capacity, nullptr);
  const MachineSpec before = cluster_.machine_spec(m);
  const std::vector<Index> jobs = jobs_relying_on(m);
  MachineSpec trial = spec;  // without new dimensions, which a refusal could not take back
  const auto is_new = [&](const auto& each) {
    return cluster_.dimensions.lookup(each.first) == kNoIndex;
  };
  trial.devices.erase(std::remove_if(trial.devices.begin(), trial.devices.end(), is_new),
                      trial.devices.end());
  for (auto& [name, amount] : trial.capacity) {
    if (cluster_.dimensions.lookup(name) == kNoIndex) amount = 0;
  }
  cluster_.set_machine(m, trial);
  try {
    require_slots(m, jobs);
  } catch (const InputError&) {
    cluster_.set_machine(m, before);
    if (bound_) bound_->note_machine(m);  // its labels may have new slots
    throw;
  }
  cluster_.set_machine(m, spec);
  follow_machine(m);
}

void Session::set_capacity(Index m, const Name& dimension, double capacity) {
  MachineSpec spec = cluster_.machine_spec(m);
  spec.capacity[cluster_.dimensions.find(dimension)].second = capacity;
  const auto is_gone = [&](const auto& each) { return capacity == 0 && each.first == dimension; };
  spec.devices.erase(std::remove_if(spec.devices.begin(), spec.devices.end(), is_gone),
                     spec.devices.end());
  set_machine(m, spec);
}

void Session::set_gate(Index m, Gate gate) {
  const Gate before = cluster_.machines()[m].gate;
  if (before == gate) return;
  backlog_.take_in(placement_);
  const std::vector<Index> jobs = gate > before ? jobs_relying_on(m) : std::vector<Index>();
  cluster_.set_gate(m, gate);
  placement_.follow_machine(m);
  try {
    require_slots(m, jobs);
    if (gate == Gate::drained) place_elsewhere(m);
  } catch (const InputError&) {
    cluster_.set_gate(m, before);
    placement_.follow_machine(m);
    throw;
  }
  retiring_.retain([&](Index other) { return other != m; });
  follow_machine(m);
}

std::vector<Index> Session::remove_machine(Index m, bool lost) {
  if (!lost) set_gate(m, Gate::drained);
  if (!lost && !placement_.residents(m).empty()) {
    retiring_.add(m);
    return {};
  }
  retiring_.retain([&](Index other) { return other != m; });
  for (Index j = 0; j < cluster_.jobs().size() && cluster_.machines()[m].pins > 0; ++j) {
    if (cluster_.job_names.holds(j) && cluster_.shapes()[cluster_.jobs()[j].shape].pin == m)
      unpin(j);
  }
  std::vector<Index> stranded = jobs_relying_on(m);
  if (lost) {
    cluster_.set_gate(m, Gate::drained);
    follow_machine(m);
  }
  const std::vector<Index> members = members_tied_to(m);
  lost ? forget_departures(nullptr, m, kInfinity) : displace(members);
  for (const Index member : members) {
    if (placement_[member].at == m) placement_.move(member, kUnplaced);
    placement_.set_reported(member, lost ? kUnplaced : kGone, false);
  }
  for (auto at = oversize_.begin(); at != oversize_.end();)
    at = at->second == m ? oversize_.erase(at) : std::next(at);
  cluster_.remove_machine(m);
  placement_.follow_machine(m);
  note_change(0);
  const auto has_slots = [&](Index j) {
    const Job& job = cluster_.jobs()[j];
    return slots_for(j, cluster_.shapes()[job.shape], job.count) == job.count;
  };
  stranded.erase(std::remove_if(stranded.begin(), stranded.end(), has_slots), stranded.end());
  return stranded;
}

}  // namespace congtax::cluster
