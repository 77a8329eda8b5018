// What a cluster's session tells its caller, and saving and restoring what it knows.
#include <map>

#include "cluster/session.hpp"

namespace congtax::cluster {

Moves Session::moves() {
  backlog_.take_in(placement_);
  std::vector<std::tuple<Index, Index, double>> gains;  // of a job at a place
  std::vector<Index> jobs;
  for (const Index member : backlog_.unreported) {
    const Member& own = placement_[member];
    if (own.at == own.reported || (own.at == kWaiting && placement_.lingers(member))) continue;
    jobs.push_back(own.job);
    gains.emplace_back(own.job, own.at, 1);
    if (is_machine(own.reported) || own.reported == kWaiting)
      gains.emplace_back(own.job, own.reported, -1);
  }
  std::sort(gains.begin(), gains.end());
  Moves found;
  const auto name_of_machine = [&](Index m) -> const Name& { return cluster_.machine_names[m]; };
  found.collect(
      cluster_.job_names, std::move(jobs), displaced_, [&](Index j, auto& left, auto& joined) {
        auto at = std::lower_bound(gains.begin(), gains.end(), std::tuple(j, Index{0}, -kInfinity));
        while (at != gains.end() && std::get<0>(*at) == j) {
          const Index place = std::get<1>(*at);
          double gain = 0;
          for (; at != gains.end() && std::get<0>(*at) == j && std::get<1>(*at) == place; ++at)
            gain += std::get<2>(*at);
          if (gain == 0) continue;
          const Span<Index> where{&place, &place + is_machine(place)};
          (gain > 0 ? joined : left)
              .push_back({found.place(where, name_of_machine), std::abs(gain), 0});
        }
      });
  for (Moves::Row& row : found.rows) row.action = kNoIndex;
  if (found.rows.size() > 1) put_in_order(found, placement_, former_demands_);
  return found;
}

void Session::acknowledge() {
  displaced_.clear();
  if (!former_demands_.empty()) former_demands_ = {};
  backlog_.unreported.retain([&](Index member) {
    const Index at = placement_[member].at;
    if (at == kWaiting && placement_.lingers(member)) return true;
    placement_.set_reported(member, at, is_machine(at));
    return false;
  });
}

Session::Saved Session::save() {
  backlog_.take_in(placement_);
  Saved saved;
  std::vector<Index> jobs, machines;
  const Backlog& work = backlog_;
  const bool retry = work.penalty > 0 || !work.evicted;  // what failed under those terms
  for (const Index j : cluster_.job_names.in_order()) {
    const Index shape = cluster_.jobs()[j].shape;
    std::map<Index, Stay> stays;
    bool queued = false;
    for (const Index member : placement_.members_of(j)) {
      const Member& own = placement_[member];
      ++stays[own.reported].reported;
      ++stays[own.at].amount;
      queued |=
          work.needy.has(member) || work.hopeful.has(member) || work.deferred.has(member) ||
          (own.at == kWaiting && (retry || work.startable.has(shape) || work.wanting.has(shape)));
    }
    stays.erase(kUnplaced);
    for (const auto& [place, stay] : stays)
      saved.stays.push_back({j, place, stay.reported, stay.amount});
    if (queued) jobs.push_back(j);
    if (const Index pin = cluster_.shapes()[shape].pin; pin != kNoIndex)
      saved.pins.emplace_back(j, pin);
    if (const auto known = oversize_.find(j); known != oversize_.end())
      saved.oversize.emplace_back(*known);
  }
  for (const Index m : cluster_.machine_names.in_order()) {
    if (const Gate gate = cluster_.machines()[m].gate; gate != Gate::open)
      saved.gates.emplace_back(m, gate);
    if (work.opened.has(m) || work.vacated.has(m) || work.overfull.has(m) || work.filled.has(m) ||
        work.closable.has(m) ||
        (retry && (cluster_.has_prices() || placement_.weigh(m).excess > 0)))
      machines.push_back(m);
  }
  saved.backlog = {std::move(jobs), std::move(machines)};
  saved.displaced = displaced_;
  saved.former_demands = former_demands_;
  saved.policy = policy_.record;
  saved.changes = changes_;
  return saved;
}

void Session::restore(Saved saved) {
  for (const auto& [m, gate] : saved.gates) cluster_.set_gate(m, gate);
  for (const auto& [j, m] : saved.pins) {
    JobSpec spec = cluster_.job_spec(j);
    spec.pin = m;
    cluster_.set_job(j, spec);
    placement_.follow_job(j);
  }
  oversize_.insert(saved.oversize.begin(), saved.oversize.end());

  // First come the members that are where they were reported, and the rest are paired in any way.
  std::vector<Index> next_reported(cluster_.jobs().size()), next_placed = next_reported;
  const auto take = [&](Index j, Index& next) {
    if (next == placement_.members_of(j).size())
      throw InputError(cluster_.job_names.describe(j) + " is placed more often than its count");
    return placement_.members_of(j)[next++];
  };
  for (const bool agreeing : {true, false}) {
    for (const auto& [j, place, reported, amount] : saved.stays) {
      const double both = std::min(reported, amount);
      if (!(both >= 0) || (place == kGone && amount > 0))
        throw InputError("the start does not fit the cluster");
      for (double left = agreeing ? both : reported - both; left > 0; --left)
        placement_.set_reported(take(j, next_reported[j]), place, is_machine(place));
      for (double left = agreeing ? both : amount - both; left > 0; --left)
        placement_.move_unbooked(take(j, next_placed[j]), place);
    }
  }
  placement_.recount();
  backlog_.clear_search();
  const std::vector<Index> members = placement_.members();
  reseat(members);
  for (const Index member : members) {
    if (placement_[member].at != placement_[member].reported) backlog_.unreported.add(member);
  }

  const bool is_start = !saved.backlog;
  if (is_start) saved.backlog = {cluster_.job_names.in_order(), cluster_.machine_names.in_order()};
  for (const Index j : saved.backlog->first) {
    for (const Index member : placement_.members_of(j)) {
      const Member& own = placement_[member];
      if (own.at == kWaiting) backlog_.startable.add(own.shape), backlog_.wanting.add(own.shape);
      if (is_machine(own.at) && !is_start) backlog_.hopeful.add(member);
    }
  }
  for (const Index m : saved.backlog->second) backlog_.note_machine(placement_, m);
  backlog_.draws = is_start ? 0 : count_of(saved.backlog->second) * cluster_.members();
  displaced_ = std::move(saved.displaced);
  for (auto& [name, demand] : saved.former_demands) demand.resize(cluster_.width());
  former_demands_ = std::move(saved.former_demands);
  policy_.record = saved.policy;
  changes_ = is_start ? cluster_.members() : saved.changes;
}

}  // namespace congtax::cluster
