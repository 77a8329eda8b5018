#include "cluster/search/rebuild.hpp"

#include "cluster/search/greedy.hpp"

namespace congtax::cluster {
namespace {

// In one attempt, at most: machines cleared, members lifted for their services, and waiting members
// that are offered what room is left.
constexpr Index kMostHosts = 32, kMostRelatives = 6, kMostHopeful = 16;
constexpr double kDomainMembers = 200;  // domains of larger services are cleared less often
constexpr Index kHostDraws = 16, kNearHosts = 4;
// Attempts in all, beside one for each member; and in a row that gain nothing. A small cluster gets
// no more than so many for each pair of members.
constexpr double kAttempts = 6000, kIdleAttempts = 2000, kAttemptsPerPair = 10;
constexpr double kPolishedMembers = 2000;  // in a larger cluster, only the needy get attempts

template <class Items>
auto draw(const Items& items, Random& random) {
  return items[random.below(count_of(items))];
}

// From a random shape, so that a large group does not crowd out the others.
Index draw_waiting(Placement& placement, Random& random) {
  const SlotQueue& shapes = placement.waiting_shapes();
  return shapes.empty()
             ? kNoIndex
             : draw(placement.waiting(shapes.begin()[random.below(shapes.size())]), random).member;
}

}  // namespace

void Rebuilder::lift(Index member, std::vector<Index>& list) {
  if (placement_[member].at == kUnplaced) return;
  placement_.move(member, kUnplaced);
  list.push_back(member);
}

// One that nearly has room, or any that would take it alone.
Index Rebuilder::host_for(Index member, Random& random) {
  const Cluster& cluster = placement_.cluster();
  const Shape& shape = placement_.shape(member);
  for (Index i = random.below(3) == 0 ? kHostDraws : 0;
       i < kHostDraws && !cluster.machines().empty(); ++i) {
    Index m = random.below(count_of(cluster.machines()));
    if (const Index lists = candidate_lists(shape); lists > 0) {
      const Span<Index> list = candidates(cluster, shape, random.below(lists));
      if (!list.empty()) m = draw(list, random);
    }
    if (placement_.is_usable(m) && Rules::admits(cluster, shape, m) &&
        GateRule::allows(placement_, member, 0, m))
      return m;
  }
  const std::vector<Index> near = scan_.nearest(member, kNearHosts);
  return near.empty() ? kNoIndex : draw(near, random);
}

void Rebuilder::clear_room(Index member, Random& random) {
  const Index m = host_for(member, random);
  if (m == kNoIndex) return;
  const std::vector<Resident> there = placement_.residents(m);
  Index more = gently_ ? 0 : random.below(3);  // beyond those who are in the way
  for (const Index i : random.permutation(count_of(there))) {
    const Resident& who = there[i];
    if (placement_.relief(m, member, who) > 0 ||
        !may_move_together(placement_.cluster(), placement_[member].shape, who.shape, true) ||
        (more > 0 && more--))
      lift(who.member, evicted_);
  }
}

// Takes a whole domain from the services that keep the member's out, for all of it that waits.
void Rebuilder::clear_domain(Index member, Random& random) {
  const Services& services = placement_.cluster().services();
  const std::vector<Index>& own = placement_.shape(member).services;
  const Index s = own.empty() ? kNoIndex : draw(own, random);
  if (s == kNoIndex || services[s].rivals.empty()) return;
  double size = services[s].members;
  for (const Service::Rival& rival : services[s].rivals) size += services[rival.service].members;
  if (random.below(2 + static_cast<Index>(size / kDomainMembers)) > 0) return;
  const Index m = host_for(member, random);
  const Census& census = placement_.census();
  for (const Service::Rival& rival : services[s].rivals) {
    const Index domain = census.domain(rival.theirs, m);
    for (const Index other :
         domain == kNoIndex ? std::vector<Index>() : placement_.members_of_service(rival.service)) {
      const Index at = placement_[other].at;
      if (is_machine(at) && census.domain(rival.theirs, at) == domain) lift(other, evicted_);
    }
  }
  for (const Index other : placement_.members_of_service(s)) {
    if (placement_[other].at == kWaiting) lift(other, starters_);
  }
}

void Rebuilder::lift_relatives(Index member, Random& random) {
  const Services& services = placement_.cluster().services();
  const std::vector<Index>& own = placement_.shape(member).services;
  for (Index left = own.empty() ? 0 : random.below(kMostRelatives + 1); left > 0; --left) {
    const Service* service = &services[draw(own, random)];
    if (!service->rivals.empty() && random.below(2))
      service = &services[draw(service->rivals, random).service];
    if (service->jobs.empty()) continue;
    const Index other = draw(placement_.members_of(draw(service->jobs, random)), random);
    lift(other, is_machine(placement_[other].at) ? evicted_ : hopeful_);
  }
}

void Rebuilder::lift_waiting(Random& random) {
  for (Index left = random.below(kMostHopeful + 1); left > 0; --left) {
    if (const Index member = draw_waiting(placement_, random); member != kNoIndex)
      lift(member, hopeful_);
  }
}

void Rebuilder::put_back(std::size_t steps, Random& random) {
  if (!gently_ && random.below(2)) return;
  for (std::size_t i = steps, end = placement_.journal().size(); i < end; ++i) {
    const Step step = placement_.journal()[i];
    if (placement_[step.member].at == kUnplaced && is_machine(step.from) &&
        placement_.has_room(step.from, step.member) && placement_.allows(step.member, step.from))
      placement_.move(step.member, step.from);
  }
}

// Largest first, or those first whose waiting costs most for their size.
void Rebuilder::place(std::vector<Index>& members, Random& random) {
  members.erase(std::remove_if(members.begin(), members.end(),
                               [&](Index member) { return is_machine(placement_[member].at); }),
                members.end());
  sort_largest_first(placement_, members);
  const auto thrift = [&](Index member) {
    const Shape& shape = placement_.shape(member);
    return placement_.cluster().bulk(shape) / (shape.wait_cost + kLeastSize);
  };
  if (random.below(2))
    std::stable_sort(members.begin(), members.end(),
                     [&](Index a, Index b) { return thrift(a) < thrift(b); });
  place_greedily(placement_, scan_, members, unlimited_);
}

bool Rebuilder::attempt(Index member, Random& random) {
  const std::size_t steps = placement_.journal().size();
  for (auto* list : {&starters_, &evicted_, &hopeful_}) list->clear();
  for (const Index other : companions(placement_, member)) {
    if (other == member || !is_machine(placement_[other].at)) lift(other, starters_);
  }
  for (Index left = 1 + random.below(std::min(count_of(starters_) + 2, kMostHosts)); left > 0;
       --left)
    clear_room(draw(starters_, random), random);
  clear_domain(member, random);
  lift_relatives(member, random);
  // A gang makes room only by stopping as a whole.
  for (std::size_t i = 0, lifted = random.below(2) ? evicted_.size() : 0; i < lifted; ++i) {
    for (const Index other : companions(placement_, evicted_[i])) lift(other, evicted_);
  }
  lift_waiting(random);

  place(starters_, random);
  if (random.below(2)) place(hopeful_, random);
  put_back(steps, random);
  place(evicted_, random);
  SlotQueue touched;
  for (std::size_t i = steps; i < placement_.journal().size(); ++i)
    touched.add_all(placement_.shape(placement_.journal()[i].member).services);
  for (const Index other : lift_breaches(placement_, std::move(touched)))
    placement_.move(other, kWaiting);
  place(hopeful_, random);

  const std::vector<Step>& journal = placement_.journal();
  const auto is_wrongly_evicted = [&](const Step& step) {
    return is_machine(step.from) && placement_[step.member].at == kWaiting &&
           !placement_.may_wait(step.member);
  };
  return placement_.is_legal_since(steps) &&
         std::none_of(journal.begin() + static_cast<std::ptrdiff_t>(steps), journal.end(),
                      is_wrongly_evicted);
}

void rebuild(Placement& placement, Scan& scan, double effort, std::uint64_t seed,
             Control& control) {
  const std::vector<Index> members = placement.members();
  const double size = count_of(members), most = kAttemptsPerPair * size * size;
  const bool polishes = size <= kPolishedMembers;
  Rebuilder rebuilder(placement, scan, false);
  Random random(seed, 7);
  Score best = placement.score();
  double idle = 0;
  for (double left = effort * std::min(kAttempts + size, most);
       left > 0 && idle < effort * kIdleAttempts && !control.stopped(); --left, ++idle) {
    Index member =
        polishes && random.below(3) == 0 ? draw(members, random) : draw_waiting(placement, random);
    if (best.excess > 0 && random.below(2)) {
      const SlotQueue& overfull = placement.overfull();
      if (!overfull.empty())
        member = draw(placement.residents(overfull.begin()[random.below(overfull.size())]), random)
                     .member;
    }
    if (member == kNoIndex && polishes) member = draw(members, random);
    if (member == kNoIndex) continue;
    placement.clear_journal();
    if (!rebuilder.attempt(member, random) || best < placement.score()) {
      placement.undo_to(0);
      continue;
    }
    const Score now = placement.score();
    if (now.excess < best.excess || now.cost < best.cost * (1 - 1e-6)) idle = 0;
    best = now;
  }
  placement.clear_journal();
}

}  // namespace congtax::cluster
