#include "cluster/state/placement.hpp"

#include <map>

#include "base/assert.hpp"

namespace congtax::cluster {

Placement::Placement(const Cluster& cluster)
    : cluster_(&cluster), curve_(cluster.curve()), census_(cluster) {
  fit_to_cluster();
  members_.reserve(static_cast<std::size_t>(cluster.members()));
  for (const Index j : cluster.job_names.in_order()) follow_job(j);
  recount();
}

void Placement::fit_to_cluster() {
  of_job_.resize(cluster_->jobs().size());
  waiting_.resize(cluster_->shapes().size());
  residents_.resize(cluster_->machines().size());
  cells_.resize(residents_.size() * cluster_->width());
  exact_loads_.resize(cells_.size());
  device_loads_.resize(residents_.size());
  device_excesses_.resize(residents_.size());
  is_stateful_ |= cluster_->has_stateful_rules();
  if (width_ == cluster_->width()) return;
  width_ = cluster_->width();
  for (Index m = 0; m < residents_.size(); ++m) sum_loads(m);
}

void Placement::follow_machine(Index m) {
  fit_to_cluster();
  for (const Resident& who : residents_[m]) census_.add(shape(who.member), m, -1);
  census_.follow_machine(m);
  for (const Resident& who : residents_[m]) census_.add(shape(who.member), m, 1);
  sum_loads(m);
}

void Placement::follow_services(const std::vector<Index>& services,
                                const std::function<void()>& edit) {
  std::vector<Index> members;
  for (const Index s : services) {
    const std::vector<Index> own = members_of_service(s);
    members.insert(members.end(), own.begin(), own.end());
  }
  sort_distinct(members);
  const auto count = [&](int sign) {
    for (const Index member : members) {
      if (is_machine(members_[member].at)) census_.add(shape(member), members_[member].at, sign);
    }
  };
  count(-1);
  edit();
  fit_to_cluster();
  census_.follow_services();
  count(1);
}

void Placement::follow_job(Index j) {
  fit_to_cluster();
  const Job& job = cluster_->jobs()[j];
  std::vector<Index>& own = of_job_[j];
  if (!own.empty() && members_[own[0]].shape != job.shape) {
    for (const Index member : own) {
      if (has_departed(member)) census_.add_departure(shape(member), -1);
      members_[member].shape = job.shape;
      if (has_departed(member)) census_.add_departure(shape(member), 1);
    }
  }
  while (count_of(own) < job.count) {
    if (free_.empty()) {
      free_.push_back(slots());
      members_.emplace_back();
      cards_.emplace_back();
    }
    own.push_back(free_.back());
    free_.pop_back();
    members_[own.back()] = {j, job.shape};
  }
}

void Placement::remove_members(Index j, const std::vector<Index>& leaving) {
  for (const Index member : leaving) {
    CONGTAX_ASSERT(members_[member].at == kUnplaced && journal_.empty());
    set_reported(member, kUnplaced, false);
    members_[member] = {};
    cards_[member] = {};
    free_.push_back(member);
  }
  std::vector<Index>& own = of_job_[j];
  own.erase(std::remove_if(own.begin(), own.end(), [&](Index i) { return !holds(i); }), own.end());
}

void Placement::set_reported(Index member, Index place, bool may_stay) {
  if (has_departed(member)) census_.add_departure(shape(member), -1);
  members_[member].reported = place;
  members_[member].may_stay = may_stay;
  if (has_departed(member)) census_.add_departure(shape(member), 1);
}

bool Placement::has_departed(Index member) const {
  const Member& own = members_[member];
  return is_stateful_ && is_machine(own.reported) && own.at != own.reported;
}

std::vector<Index> Placement::members_of_service(Index service) const {
  std::vector<Index> found;
  for (const Index j : cluster_->services()[service].jobs)
    found.insert(found.end(), of_job_[j].begin(), of_job_[j].end());
  return found;
}

std::vector<Index> Placement::members() const {
  std::vector<Index> found;
  for (Index member = 0; member < slots(); ++member) {
    if (holds(member)) found.push_back(member);
  }
  return found;
}

Places Placement::places() const {
  Places found;
  for (const Member& member : members_) found.at.push_back(member.at);
  for (Index member = 0; member < slots() && cluster_->has_devices(); ++member)
    found.cards.push_back(cards(member));
  return found;
}

void Placement::choose(const std::vector<Index>& machines) {
  std::vector<char> chosen(residents_.size());
  for (const Index m : machines) chosen[m] = true;
  for (Index m = 0; m < chosen.size(); ++m) {
    if (chosen_.empty() || chosen[m] != chosen_[m]) changed.add(m);
  }
  chosen_ = std::move(chosen);
}

void Placement::lift_choice() {
  for (Index m = 0; m < chosen_.size(); ++m) changed.add(m);
  chosen_.clear();
}

std::vector<Index> Placement::usable_machines() const {
  std::vector<Index> found = cluster_->machines_in_service();
  found.erase(std::remove_if(found.begin(), found.end(), [&](Index m) { return !is_usable(m); }),
              found.end());
  return found;
}

std::vector<Index> Placement::machines_in_use() const {
  std::vector<Index> found;
  for (Index m = 0; m < residents_.size(); ++m) {
    if (!residents_[m].empty()) found.push_back(m);
  }
  return found;
}

SlotQueue& Placement::waiting_shapes() {
  waiting_shapes_.retain([&](Index shape) { return !waiting_[shape].empty(); });
  return waiting_shapes_;
}

bool Placement::lingers(Index member) const {
  const Index m = members_[member].reported;
  return !evicts && is_machine(m) && !cluster_->in_service(m) &&
         shape(member).wait_cost < kInfinity;
}

Change Placement::weigh(Index member, Index place, double sign) const {
  const Shape& of = shape(member);
  if (place == kUnplaced) return {};
  if (place == kWaiting)
    return of.wait_cost < kInfinity ? Change{0, sign * of.wait_cost, 0, of.wait_cost}
                                    : Change{sign};
  const Score was = weigh(place);
  Score is = weigh(place, [&](Index d) { return sign * of.demand[d]; });
  if (is_stateful_) {
    const Resident who{member, members_[member].shape};
    is.excess +=
        sign > 0 ? device_excess(place, {}, only(who)) : device_excess(place, only(who), {});
  }
  const double price = residents_[place].size() == (sign > 0 ? 0 : 1) ? opening_cost(place) : 0;
  return {is.excess - was.excess, is.cost - was.cost + sign * price,
          home(member) == place ? -sign : 0, is.cost + was.cost + price};
}

bool Placement::has_room(Index m, const std::vector<double>& demand) const {
  for (Index d = 0; d < width_; ++d) {
    if (demand[d] > 0 && demand[d] > room(m, d)) return false;
  }
  return true;
}

double Placement::relief(Index m, Index newcomer, Resident who) const {
  const std::vector<double>&needed = shape(newcomer).demand,
        &demand = cluster_->shapes()[who.shape].demand;
  double cover = 0;
  for (Index d = 0; d < width_; ++d) {
    const double lack = needed[d] - room(m, d);
    if (needed[d] > 0 && lack > 0) cover += std::min(demand[d] / lack, 1.0);
  }
  if (!is_stateful_ || cards(who.member) == 0) return cover;
  const Resident joining{newcomer, members_[newcomer].shape};
  const double lack = device_excess(m, {}, only(joining)) - device_excess(m);
  return lack > 0 ? cover + std::clamp(1 - (device_excess(m, only(who), only(joining)) -
                                            device_excess(m, only(who), {})) /
                                               lack,
                                       0.0, 1.0)
                  : cover;
}

Cards Placement::cards_for(Index member, Index m, const Rack& there) const {
  const Cards reported = cards_[member].reported;
  return members_[member].reported == m && there.suit(shape(member), reported)
             ? reported
             : there.choose(shape(member));
}

double Placement::device_excess(Index m, Span<Resident> leaving, Span<Resident> joining) const {
  if (!is_stateful_ || device_loads_[m].empty() || (joining.empty() && device_excesses_[m] == 0))
    return 0;
  Rack after = rack(m);
  for (const Resident& who : leaving)
    after.add(cluster_->shapes()[who.shape], cards(who.member), -1);
  for (const Resident& who : joining)
    after.add(cluster_->shapes()[who.shape], cards_for(who.member, m, after), 1);
  return after.excess();
}

bool Placement::finds_devices(Index m, Index member) const {
  const Resident who{member, members_[member].shape};
  return device_excess(m, {}, only(who)) <= device_excesses_[m];
}

double Placement::overload(Index m, Index d) const {
  double found = congtax::overload(load(m, d), cluster_->capacity(m)[d]);
  for (const Bank& bank : cluster_->machines()[m].banks) {
    if (bank.dimension == d) found = std::max(found, rack(m).overload(bank));
  }
  return found;
}

// From nothing, so that rounding cannot build up.
void Placement::sum_devices(Index m) {
  if (cluster_->machines()[m].banks.empty() && device_loads_[m].empty()) return;
  Rack fresh(*cluster_, m, {});
  for (const Resident& who : residents_[m])
    fresh.add(cluster_->shapes()[who.shape], cards(who.member), 1);
  device_loads_[m].assign(fresh.loads().begin(), fresh.loads().end());
  device_excesses_[m] = fresh.excess();
}

bool Placement::is_legal_since(std::size_t steps) const {
  for (; is_stateful_ && steps < journal_.size(); ++steps) {
    for (const Index s : shape(journal_[steps].member).services) {
      if (!ServiceRules::are_tolerable(census_, s)) return false;
    }
  }
  return true;
}

// Adds the member to the place where it is, or takes it off.
void Placement::book(Index member, double sign, bool booked) {
  Member& own = members_[member];
  const Index m = own.at;
  if (m == kUnplaced || (m == kWaiting && !booked)) return;
  std::vector<Resident>& there = m == kWaiting ? waiting_[own.shape] : residents_[m];
  if (sign > 0) {
    own.position = count_of(there);
    there.push_back({member, own.shape});
  } else {
    there[own.position] = there.back();
    members_[there.back().member].position = own.position;
    there.pop_back();
  }
  if (m == kWaiting) {
    stale_shapes_.add(own.shape);
    waiting_shapes_.add(own.shape);
    return;
  }
  const double* demand = shape(member).demand.data();
  for (std::size_t d = 0, at = std::size_t{m} * width_; d < width_; ++d, ++at) {
    exact_loads_[at] = there.empty() ? 0 : exact_loads_[at] + sign * demand[d];
    cells_[at].load = std::max(exact_loads_[at].value(), 0.0);
  }
  if (is_stateful_) census_.add(shape(member), m, sign > 0 ? 1 : -1), sum_devices(m);
  if (!booked) return;
  stale_machines_.add(m);
  changed.add(m);
}

void Placement::relocate(Index member, Index to, Cards cards, bool booked) {
  book(member, -1, booked);
  Member& own = members_[member];
  if (is_stateful_) {
    cards_[member].now = cards;
    if (is_machine(own.reported) && (own.at == own.reported) != (to == own.reported))
      census_.add_departure(shape(member), to == own.reported ? -1 : 1);
  }
  own.at = to;
  book(member, 1, booked);
}

void Placement::move(Index member, Index to, Cards held) {
  if (members_[member].at == to) return;
  journal_.push_back({member, members_[member].at, to, is_stateful_ ? cards(member) : 0});
  relocate(member, to, held, true);
}

void Placement::undo_to(std::size_t steps) {
  for (; journal_.size() > steps; journal_.pop_back())
    relocate(journal_.back().member, journal_.back().from, journal_.back().cards, true);
}

void Placement::sum_loads(Index m) {
  sum_devices(m);
  for (std::size_t d = 0, at = std::size_t{m} * width_; d < width_; ++d, ++at) {
    exact_loads_[at] = 0;
    for (const Resident& resident : residents_[m])
      exact_loads_[at] += cluster_->shapes()[resident.shape].demand[d];
    const double capacity = cluster_->capacity(m)[d];
    cells_[at] = {exact_loads_[at].value(), capacity > 0 ? 1 / capacity : 0};
  }
  stale_machines_.add(m);
  changed.add(m);
}

void Placement::recount() {
  journal_.clear();
  for (; !waiting_shapes_.empty(); stale_shapes_.add(waiting_shapes_.pop()))
    waiting_[waiting_shapes_.front()].clear();
  for (Index member = 0; member < slots(); ++member) {
    if (members_[member].at == kWaiting) book(member, 1, true);
  }
  for (Index m = 0; m < residents_.size(); ++m) sum_loads(m);
}

void Placement::assign(const Places& places) {
  for (Index member = 0; member < slots(); ++member) {
    const Index to = places.at[member];
    if (places.cards.empty()) {
      if (holds(member) && members_[member].at != to) move_unbooked(member, to);
    } else if (holds(member) &&
               (members_[member].at != to || cards(member) != places.cards[member])) {
      move_unbooked(member, to, is_machine(to) ? places.cards[member] : 0);
    }
  }
  recount();
}

Score Placement::score_of_machine(Index m) const {
  Score found{device_excess(m), residents_[m].empty() ? 0 : Rules::opening_cost(*cluster_, m)};
  for (Index d = 0; d < width_; ++d) {
    const double capacity = cluster_->capacity(m)[d];
    if (capacity == 0) continue;
    found.cost += curve_.total(load(m, d) / capacity);
    found.excess += congtax::overload(load(m, d), capacity) / capacity;
  }
  return found;
}

Score Placement::score() {
  while (!stale_shapes_.empty()) {
    const Index s = stale_shapes_.pop();
    const double count = count_of(waiting_[s]), each = cluster_->shapes()[s].wait_cost;
    wait_costs_.set(s, each < kInfinity ? Wide(count) * each : 0);
    stranded_.set(s, each < kInfinity ? 0 : count);
  }
  while (!stale_machines_.empty()) {
    const Index m = stale_machines_.pop();
    const Score own = score_of_machine(m);
    load_costs_.set(m, own.cost);
    excesses_.set(m, own.excess);
    if (own.excess > 0) overfull_.add(m);
  }
  return {(excesses_.total() + stranded_.total()).value(),
          (load_costs_.total() + wait_costs_.total()).value()};
}

double Placement::stranded() {
  score();
  return stranded_.total().value();
}

bool Placement::is_stranded_for_good() {
  Index cursor = 0;
  for (const Index s : stranded() > 0 ? waiting_shapes().list() : std::vector<Index>()) {
    const Shape& of = cluster_->shapes()[s];
    if (of.wait_cost == kInfinity &&
        (of.services.empty() || count_slots(*cluster_, of, 1, cursor) == 0))
      return true;
  }
  return false;
}

double Placement::wrongly_evicted() {
  double count = 0;
  for (const Index s : evicts ? std::vector<Index>() : waiting_shapes().list()) {
    for (const Resident& who : waiting_[s])
      count +=
          shape(who.member).wait_cost < kInfinity && !may_wait(who.member) && !lingers(who.member);
  }
  return count;
}

const SlotQueue& Placement::overfull() {
  score();
  overfull_.retain([&](Index m) { return score_of_machine(m).excess > 0; });
  return overfull_;
}

void Placement::check() {
  Placement fresh(*cluster_);
  std::map<std::pair<Index, Index>, double> together;  // by shape and machine
  std::size_t listed = 0, placed = 0;
  for (const Index j : cluster_->job_names.in_order()) {
    CONGTAX_ASSERT(of_job_[j].size() == fresh.of_job_[j].size());
    for (Index i = 0; i < of_job_[j].size(); ++i) {
      const Index member = of_job_[j][i];
      const Member& own = members_[member];
      CONGTAX_ASSERT(own.job == j && own.shape == cluster_->jobs()[j].shape);
      CONGTAX_ASSERT(!own.may_stay || cluster_->in_service(own.reported) ||
                     !shape(member).services.empty());
      fresh.set_reported(fresh.of_job_[j][i], own.reported, own.may_stay);
      fresh.move(fresh.of_job_[j][i], own.at, cards(member));
      if (own.at == kUnplaced) continue;
      ++placed;
      const auto& there = own.at == kWaiting ? waiting_[own.shape] : residents_[own.at];
      CONGTAX_ASSERT(there.at(own.position).member == member);
      CONGTAX_ASSERT(there[own.position].shape == own.shape);
      if (own.at == kWaiting) continue;
      CONGTAX_ASSERT(rack(own.at).suit(shape(member), cards(member)));
      CONGTAX_ASSERT(home(member) == own.at || (Rules::admits(*cluster_, shape(member), own.at) &&
                                                GateRule::allows(*this, member, 0, own.at)));
      CONGTAX_ASSERT(++together[{own.shape, own.at}] <= Rules::most_on_one(shape(member)));
    }
  }
  for (const auto& there : residents_) listed += there.size();
  for (const Index s : waiting_shapes()) listed += waiting_[s].size();
  CONGTAX_ASSERT(listed == placed && slots() - count_of(free_) == cluster_->members());
  const Score kept = score(), counted = fresh.score();
  CONGTAX_ASSERT(std::abs(kept.cost - counted.cost) <= 1e-9 * (1 + counted.cost));
  CONGTAX_ASSERT(std::abs(kept.excess - counted.excess) <= 1e-9 * (1 + counted.excess));
  CONGTAX_ASSERT(overfull().size() == fresh.overfull().size());
  for (Index s = 0; s < cluster_->services().size(); ++s) {
    CONGTAX_ASSERT(census_.running(s) == fresh.census_.running(s) &&
                   census_.departed(s) == fresh.census_.departed(s));
    CONGTAX_ASSERT(ServiceRules::are_kept(census_, s) == ServiceRules::are_kept(fresh.census_, s));
    for (const Tally tally : cluster_->services()[s].tallies) {
      const Census::Extremes &own = census_.extremes(s, tally),
                             &again = fresh.census_.extremes(s, tally);
      CONGTAX_ASSERT(census_.counts(tally).size() == fresh.census_.counts(tally).size() &&
                     own.least == again.least && own.most == again.most);
    }
  }
}

}  // namespace congtax::cluster
