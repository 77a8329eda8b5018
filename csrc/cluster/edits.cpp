// A session's edits of its jobs and services, each with its checks.
#include <map>
#include <queue>
#include <utility>

#include "cluster/model/selectors.hpp"
#include "cluster/search/layout.hpp"
#include "cluster/session.hpp"

namespace congtax::cluster {

void Session::note_change(double weight) {
  backlog_.take_in(placement_);
  changes_ += weight;
  ++version_;
}

// `j` is the job that has or would have the shape, if any.
bool Session::may_stay(Index j, const Shape& shape, Index m) const {
  if (Rules::keeps(cluster_, shape, m)) return true;
  const auto known = oversize_.find(j);
  if (known == oversize_.end() || known->second != m) return false;
  Shape shrunk = shape;  // to the least that a machine can have
  for (double& demand : shrunk.demand) demand = std::min(demand, kLeastSize);
  return Rules::keeps(cluster_, shrunk, m);
}

// How many could run if they took no room: on open machines, and on others that they may keep.
double Session::slots_for(Index j, const Shape& shape, double count) {
  double slots = count_slots(cluster_, shape, count, cursor_);
  if (slots == count || j == kNoIndex) return slots;
  std::map<Index, double> kept;
  for (const Index member : placement_.members_of(j)) {
    const Index m = placement_[member].reported;
    if (!is_machine(m) || !may_stay(j, shape, m)) continue;
    if (cluster_.machines()[m].gate == Gate::open && Rules::admits(cluster_, shape, m)) continue;
    slots += ++kept[m] <= Rules::most_on_one(shape);
  }
  return std::min(slots, count);
}

// A job that `runs` already is not refused for lack of machines.
bool Session::check_job(const Name& name, const JobSpec& spec, Index j, bool runs) {
  cluster_.check_job(name, spec, j == kNoIndex ? 0 : cluster_.jobs()[j].count);
  const bool offered = std::all_of(spec.demand.begin(), spec.demand.end(), [&](const auto& need) {
    return need.second == 0 || cluster_.dimensions.lookup(need.first) != kNoIndex;
  });
  if (!offered) cluster_.check_names(spec.demand, nullptr);
  const Shape shape = cluster_.shape_for(spec);
  const bool misfit = !offered || slots_for(j, shape, spec.count) < spec.count;
  if (misfit && !runs) require_whole_devices(cluster_, name, shape);
  if (misfit && spec.pin != kNoIndex)
    throw InputError("job " + quote_name(name) +
                     " would not fit the machine that it is pinned to, or that is closed to it");
  if (misfit && spec.wait_cost == kInfinity && !runs)
    throw Misfit("job " + quote_name(name) +
                 " fits too few of the machines that are open, and has no wait_cost");
  for (const Name& text : spec.where ? Span<Name>(*spec.where) : Span<Name>()) {
    for (const Requirement& requirement : parse_selector(text)) {
      if (!cluster_.has_key(requirement.key)) return true;
    }
  }
  return misfit || std::any_of(spec.on.begin(), spec.on.end(), [&](const Name& label) {
           const Index tag = cluster_.tag_names.lookup(label);
           return tag == kNoIndex || cluster_.tags()[tag].holders.empty();
         });
}

// Lifts the members, makes the edit, and puts back those whom the rules still allow. One whose home
// had been taken away and is now given back goes there.
void Session::reseat(const std::vector<Index>& members, const std::function<void()>& edit) {
  std::vector<Member> before;
  std::vector<Cards> cards;
  for (const Index member : members) {
    before.push_back(placement_[member]);
    cards.push_back(placement_.cards(member));
    placement_.move(member, kUnplaced);
  }
  if (edit) edit();
  std::map<std::pair<Index, Index>, double> homed;  // by shape and machine
  for (const bool is_there : {true, false}) {
    for (std::size_t i = 0; i < members.size(); ++i) {
      const Member& was = before[i];
      if ((was.at == was.reported) != is_there) continue;
      const Resident who{members[i], placement_[members[i]].shape};
      const Shape& shape = placement_.shape(who.member);
      const double most = Rules::most_on_one(shape);
      const bool stays = is_machine(was.reported) &&
                         (may_stay(was.job, shape, was.reported) || is_rationed(cluster_, shape)) &&
                         (most == kInfinity || ++homed[{who.shape, was.reported}] <= most);
      placement_.set_reported(who.member, was.reported, stays);
      backlog_.note_services(shape);
      for (const Index s : shape.services) {
        for (const Service::Rival& rival : cluster_.services()[s].rivals)
          backlog_.suspects.add(rival.service), backlog_.stirred.add(rival.service);
      }
      if (stays && !Rules::admits(cluster_, shape, was.reported)) misplaced_.add(who.member);
      if (stays && (is_there || !was.may_stay) && placement_.admits(who, was.reported))
        placement_.move(who.member, was.reported);
    }
  }
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (placement_[members[i]].at == kUnplaced) put_back(members[i], before[i], cards[i]);
  }
  if (cluster_.has_devices() && !edit) invent_layouts(members);
  for (const Index member : members) {
    if (placement_.cards(member) != placement_.reported_cards(member))
      backlog_.unreported.add(member);
  }
  backlog_.take_in(placement_);
}

// Where it was going, or else its home, or else it is to be placed.
void Session::put_back(Index member, const Member& was, Cards cards) {
  const Shape& shape = placement_.shape(member);
  const Index home = placement_.home(member);
  if (was.at == kWaiting ? shape.wait_cost < kInfinity
                         : was.at != kUnplaced && placement_.allows(member, was.at)) {
    const bool keeps_cards = is_machine(was.at) && placement_.rack(was.at).suit(shape, cards);
    keeps_cards ? placement_.move(member, was.at, cards) : placement_.move(member, was.at);
  } else if (home != kNoIndex && placement_.admits({member, placement_[member].shape}, home)) {
    placement_.move(member, home);
  } else {
    backlog_.unplaced.add(member);
    changes_ += was.at != kUnplaced;
  }
}

// For members that were said to run on a machine, but not on which of its devices.
void Session::invent_layouts(const std::vector<Index>& members) {
  std::map<Index, std::vector<Index>> unknown;
  for (const Index member : members) {
    if (placement_[member].at == placement_.home(member) &&
        placement_.reported_cards(member) == 0 && placement_.cards(member) != 0)
      unknown[placement_[member].at].push_back(member);
  }
  for (const auto& [m, there] : unknown) {
    if (placement_.device_excess(m) > 0) lay_out(placement_, m, there);
    for (const Index member : there)
      placement_.set_reported_cards(member, placement_.cards(member));
  }
}

// Notes by name where the members were reported, since their job or that machine is about to go.
void Session::displace(std::vector<Index> members) {
  const auto key = [&](Index i) { return std::pair(placement_[i].job, placement_[i].reported); };
  std::sort(members.begin(), members.end(), [&](Index a, Index b) { return key(a) < key(b); });
  for (std::size_t i = 0; i < members.size(); ++i) {
    const auto [j, place] = key(members[i]);
    if (place == kUnplaced || place == kGone) continue;
    if (i == 0 || key(members[i - 1]) != key(members[i])) {
      displaced_.push_back({cluster_.job_names[j], {}, 0});
      if (place != kWaiting) displaced_.back().resources.push_back(cluster_.machine_names[place]);
      if (place != kWaiting)
        former_demands_.try_emplace(cluster_.job_names[j], placement_.shape(members[i]).demand);
    }
    ++displaced_.back().count;
  }
}

// Up to `count` members, of one job or of any, need no longer be told to leave the machine.
void Session::forget_departures(const Name* job, Index m, double count) {
  for (live::Displaced& each : displaced_) {
    if ((job && each.agent != *job) || each.resources != std::vector{cluster_.machine_names[m]})
      continue;
    const double forgotten = std::min(each.count, count);
    each.count -= forgotten;
    count -= forgotten;
  }
  const auto is_empty = [](const live::Displaced& each) { return each.count == 0; };
  displaced_.erase(std::remove_if(displaced_.begin(), displaced_.end(), is_empty),
                   displaced_.end());
}

// Those leave who have no place, then who ease an overload, and then who save most; but first
// those whom their services can spare.
void Session::shrink(Index j, double count) {
  std::vector<Index> leaving = placement_.members_of(j);
  const auto surplus = static_cast<std::size_t>(count_of(leaving) - count);
  if (count > 0) {
    std::map<Index, std::vector<Index>> by_place;  // those that were reported there come first
    for (const bool is_there : {true, false}) {
      for (const Index member : leaving) {
        if ((placement_[member].at == placement_[member].reported) == is_there)
          by_place[placement_[member].at].push_back(member);
      }
    }
    std::reverse(by_place[kUnplaced].begin(), by_place[kUnplaced].end());  // so the new leave first
    std::priority_queue<std::tuple<double, double, Index>> savings;
    const auto enter = [&](Index place) {
      if (by_place[place].empty()) return;
      const Change change = placement_.leaving(by_place[place].back());
      savings.emplace(place == kUnplaced ? kInfinity : -change.excess, -change.cost, place);
    };
    for (const auto& [place, members] : by_place) enter(place);
    std::vector<Index> held;  // places that no member may leave yet, as its services stand
    for (leaving.clear(); leaving.size() < surplus;) {
      const Index place = savings.empty() ? held[0] : std::get<Index>(savings.top());
      if (!savings.empty()) {
        savings.pop();
        if (!ServiceRules::may_pass(placement_.census(),
                                    placement_.transit(by_place[place].back(), kWaiting))) {
          held.push_back(place);
          continue;
        }
      }
      leaving.push_back(by_place[place].back());
      by_place[place].pop_back();
      placement_.move(leaving.back(), kUnplaced);
      enter(place);
      for (const Index other : std::exchange(held, {})) {
        if (other != place) enter(other);
      }
    }
  }
  for (const Index member : leaving) placement_.move(member, kUnplaced);
  backlog_.take_in(placement_);
  displace(leaving);
  placement_.remove_members(j, leaving);
}

// The spec has been checked.
void Session::change_job(Index j, const JobSpec& spec) {
  const std::vector<Index>& members = placement_.members_of(j);
  const Job before = cluster_.jobs()[j];
  const JobSpec old = cluster_.job_spec(j);
  const auto edit = [&] {
    cluster_.set_job(j, spec);
    placement_.follow_job(j);
  };
  const auto binds = [](const JobSpec& of) { return of.per_machine < of.count; };
  const auto all_but_count = [](const JobSpec& of) {
    return std::tie(of.demand, of.on, of.per_machine, of.wait_cost, of.pin, of.where, of.tolerates,
                    of.services);
  };
  backlog_.note_services(cluster_.shapes()[before.shape]);
  if (all_but_count(old) == all_but_count(spec) && binds(old) == binds(spec)) {
    edit();
  } else {
    former_demands_.try_emplace(cluster_.job_names[j], cluster_.shapes()[before.shape].demand);
    reseat(std::vector<Index>(members), edit);
    for (const Index member : placement_.members_of(j)) {
      const Member& own = placement_[member];
      if (is_machine(own.at)) backlog_.note_machine(placement_, own.at);
      if (own.at == kWaiting) backlog_.startable.add(own.shape), backlog_.wanting.add(own.shape);
    }
    changes_ += spec.count;
  }
  const std::vector<Index>& now = placement_.members_of(j);
  for (auto i = static_cast<std::size_t>(before.count); i < now.size(); ++i)
    backlog_.unplaced.add(now[i]);
  if (spec.count < before.count) shrink(j, spec.count);
  if (bound_) bound_->note_shape(before.shape), bound_->note_shape(cluster_.jobs()[j].shape);
  note_change(std::abs(spec.count - before.count));
}

bool Session::add_job(const Name& name, const JobSpec& spec, std::optional<Index> at) {
  cluster_.job_names.require_new(name);
  const bool doubtful = check_job(name, spec, kNoIndex, at.has_value());
  const Index j = cluster_.add_job(name, spec);
  placement_.follow_job(j);
  const std::vector<Index>& members = placement_.members_of(j);
  if (at) {
    const Shape& shape = placement_.shape(members[0]);
    if (!CapacityRule::admits(cluster_, shape, *at) || !DeviceRule::admits(cluster_, shape, *at))
      oversize_[j] = *at;
    for (const Index member : members) placement_.set_reported(member, *at, false);
    forget_departures(&name, *at, spec.count);
    backlog_.unreported.add_all(members);
    reseat(members);
  } else {
    backlog_.unplaced.add_all(members);
    backlog_.note_services(placement_.shape(members[0]));
  }
  if (bound_) bound_->note_shape(cluster_.jobs()[j].shape);
  note_change(spec.count);
  return doubtful && !(at && placement_[members.back()].may_stay);
}

bool Session::set_job(Index j, JobSpec spec) {
  spec.pin = cluster_.shapes()[cluster_.jobs()[j].shape].pin;
  const bool doubtful = check_job(cluster_.job_names[j], spec, j, false);
  change_job(j, spec);
  return doubtful;
}

void Session::set_count(Index j, double count) {
  JobSpec spec = cluster_.job_spec(j);
  spec.count = count;
  set_job(j, spec);
}

void Session::remove_job(Index j) {
  const Job job = cluster_.jobs()[j];
  backlog_.note_services(cluster_.shapes()[job.shape]);
  shrink(j, 0);
  cluster_.remove_job(j);
  oversize_.erase(j);
  if (bound_) bound_->note_shape(job.shape);
  note_change(job.count);
}

void Session::pin(Index j, std::optional<Index> machine) {
  JobSpec spec = cluster_.job_spec(j);
  if (!machine && spec.pin != kNoIndex) return;
  const std::vector<Index>& members = placement_.members_of(j);
  spec.pin = machine.value_or(kUnplaced);
  for (std::size_t i = 0; i < members.size() && !machine; ++i) {
    const Index at = placement_[members[i]].at;
    if (at == kUnplaced) continue;
    const bool agrees =
        at == placement_[members[i]].reported && (spec.pin == kUnplaced || spec.pin == at);
    spec.pin = agrees ? at : kWaiting;
  }
  if (!is_machine(spec.pin))
    throw InputError(cluster_.job_names.describe(j) +
                     ": it is not placed on one machine; update first, or give the machine");
  check_job(cluster_.job_names[j], spec, j, false);
  change_job(j, spec);
}

void Session::unpin(Index j) {
  JobSpec spec = cluster_.job_spec(j);
  spec.pin = kNoIndex;
  change_job(j, spec);
}

void Session::set_service(const Name& name, const ServiceSpec& spec) {
  const Services& services = cluster_.services();
  services.check(name, spec);
  std::vector<Index> recounted;
  const auto add = [&](Index s) {
    if (s == kNoIndex) return;
    recounted.push_back(s);
    backlog_.stirred.add(s), backlog_.suspects.add(s);
  };
  Index s = services.names.lookup(name);
  add(s);
  for (const auto& [other, key] : spec.apart) add(services.names.find(other));
  for (const Service::Rival& rival :
       s == kNoIndex ? Span<Service::Rival>() : Span<Service::Rival>(services[s].rivals))
    add(rival.service);
  placement_.follow_services(recounted, [&] { s = cluster_.set_service(name, spec); });
  const std::vector<Index> members = placement_.members_of_service(s);
  reseat(members);
  backlog_.hopeful.add_all(members);
  note_change(count_of(members));
}

}  // namespace congtax::cluster
