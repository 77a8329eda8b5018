// What a cluster's session tells its caller, and saving and restoring what it knows.
#include <map>

#include "cluster/session.hpp"

namespace congtax::cluster {

Moves Session::moves() {
  backlog_.take_in(placement_);
  using Spot = std::tuple<Index, Index, Cards>;  // a job at a place
  std::vector<std::pair<Spot, double>> gains;
  std::vector<Index> jobs;
  for (const Index member : backlog_.unreported) {
    const Member& own = placement_[member];
    const Spot is{own.job, own.at, placement_.cards(member)};
    const Spot was{own.job, own.reported,
                   is_machine(own.reported) ? placement_.reported_cards(member) : 0};
    if (is == was || (own.at == kWaiting && placement_.lingers(member))) continue;
    jobs.push_back(own.job);
    gains.emplace_back(is, 1);
    if (is_machine(own.reported) || own.reported == kWaiting) gains.emplace_back(was, -1);
  }
  std::sort(gains.begin(), gains.end());
  Moves found;
  const auto name_of_machine = [&](Index m) -> const Name& { return cluster_.machine_names[m]; };
  found.collect(
      cluster_.job_names, std::move(jobs), displaced_, [&](Index j, auto& left, auto& joined) {
        auto at =
            std::lower_bound(gains.begin(), gains.end(), std::pair(Spot(j, 0, 0), -kInfinity));
        while (at != gains.end() && std::get<0>(at->first) == j) {
          const Spot spot = at->first;
          double gain = 0;
          for (; at != gains.end() && at->first == spot; ++at) gain += at->second;
          if (gain == 0) continue;
          const Index& m = std::get<1>(spot);
          Moves::Place place = found.place(Span<Index>(&m, &m + is_machine(m)), name_of_machine);
          place.cards = std::get<2>(spot);
          (gain > 0 ? joined : left).push_back({place, std::abs(gain), 0});
        }
      });
  for (Moves::Row& row : found.rows) row.action = kNoIndex;
  if (found.rows.size() > 1) put_in_order(found, placement_, former_demands_);
  for (std::size_t i = 0; i < found.rows.size() && cluster_.has_devices(); ++i) {
    const Moves::Place to = found.rows[i].to;
    found.devices.push_back(list_devices(
        cluster_, to.size ? cluster_.machine_names.find(found.names[to.first]) : kNoIndex,
        to.cards));
  }
  return found;
}

void Session::acknowledge() {
  displaced_.clear();
  if (!former_demands_.empty()) former_demands_ = {};
  backlog_.unreported.retain([&](Index member) {
    const Index at = placement_[member].at;
    if (at == kWaiting && placement_.lingers(member)) return true;
    placement_.set_reported(member, at, is_machine(at));
    placement_.set_reported_cards(member, placement_.cards(member));
    return false;
  });
  for (const Index m : retiring_.empty() ? std::vector<Index>() : retiring_.list()) {
    if (members_tied_to(m).empty()) remove_machine(m, false);
  }
}

Session::Saved Session::save() {
  backlog_.take_in(placement_);
  Saved saved;
  std::vector<Index> jobs, machines;
  const Backlog& work = backlog_;
  const bool retry = work.penalty > 0 || !work.evicted;  // what failed under those terms
  for (const Index j : cluster_.job_names.in_order()) {
    const Index shape = cluster_.jobs()[j].shape;
    std::map<std::pair<Index, Cards>, Stay> stays;
    bool queued = false;
    for (const Index member : placement_.members_of(j)) {
      const Member& own = placement_[member];
      ++stays[{own.reported, is_machine(own.reported) ? placement_.reported_cards(member) : 0}]
            .reported;
      ++stays[{own.at, placement_.cards(member)}].amount;
      queued |=
          work.needy.has(member) || work.hopeful.has(member) || work.deferred.has(member) ||
          (own.at == kWaiting && (retry || work.startable.has(shape) || work.wanting.has(shape)));
    }
    stays.erase({kUnplaced, 0});
    for (const auto& [place, stay] : stays)
      saved.stays.push_back({j, place.first, stay.reported, stay.amount, place.second});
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
  saved.retiring = retiring_.list();
  saved.displaced = displaced_;
  saved.former_demands = former_demands_;
  saved.policy = policy_.record;
  saved.changes = changes_;
  return saved;
}

void Session::restore(Saved saved) {
  for (const auto& [m, gate] : saved.gates)
    cluster_.set_gate(m, gate), placement_.follow_machine(m);
  retiring_.add_all(saved.retiring);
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
    for (const auto& [j, place, reported, amount, cards] : saved.stays) {
      const double both = std::min(reported, amount);
      if (!(both >= 0) || (place == kGone && amount > 0))
        throw InputError("the start does not fit the cluster");
      for (double left = agreeing ? both : reported - both; left > 0; --left) {
        const Index member = take(j, next_reported[j]);
        placement_.set_reported(member, place, is_machine(place));
        placement_.set_reported_cards(member, is_machine(place) ? cards : 0);
      }
      for (double left = agreeing ? both : amount - both; left > 0; --left)
        placement_.move_unbooked(take(j, next_placed[j]), place, is_machine(place) ? cards : 0);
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
