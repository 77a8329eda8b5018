#include "cluster/search/swap_moves.hpp"

namespace congtax::cluster {
namespace {

// Of each 16 members drawn, so many come from overfull machines and from those who wait.
constexpr Index kOfOverfull = 4, kOfWaiting = 1;
// Of each 16 targets, so many are in the member's own class, and anywhere; one is to wait.
constexpr Index kToOwnClass = 4, kToAny = 2;
constexpr double kLeastRepairs = 16,
                 kMostRepairs = 1000;  // moves for an overfull machine, in a step
constexpr Index kAhead = 8;            // members that are fetched before their turn
constexpr double kHopeless = 16;       // temperatures; it saves most of the logarithms

}  // namespace

Guide::Guide(const Cluster& cluster, const Plan& plan, std::vector<Index> drawn, double penalty)
    : draws(std::move(drawn)), first_penalty(penalty), classes(plan.classes.size()) {
  for (const Index k : plan.classes.of_machine) sites.push_back({0, penalty, k});
  for (const Shape& shape : cluster.shapes()) {
    briefs.push_back({shape.wait_cost, plan.of_shape[briefs.size()], candidate_lists(shape)});
    demands.insert(demands.end(), shape.demand.begin(), shape.demand.end());
  }
}

SwapMoves::SwapMoves(Placement& placement, Guide& guide, Span<Index> machines, Span<Index> members,
                     Random random, double moves)
    : placement_(placement),
      guide_(guide),
      machines_(machines),
      members_(members),
      random_(random),
      moves_(moves),
      next_(random_.below(count_of(members))) {
  std::vector<Index> classes;
  for (const Index m : machines) {
    classes.push_back(guide.sites[m].of_class);
    refresh(m);
  }
  of_class_ = Lists::of_owners(classes, guide.classes);
  for (Index& item : of_class_.items) item = machines[item];
  adapt(annealing::Penalties::unchanged());
}

void SwapMoves::refresh(Index m) {
  const Score now = placement_.weigh(m);
  Guide::Site& site = guide_.sites[m];
  site.value = now.cost + site.penalty * now.excess;
  site.overfull = now.excess > 0;
}

bool SwapMoves::adapt(const annealing::Penalties& penalties) {
  overfull_.clear();
  for (const Index m : machines_) {
    Guide::Site& site = guide_.sites[m];
    site.penalty = penalties.next(site.penalty, guide_.first_penalty, site.overfull);
    if (!site.overfull) continue;
    refresh(m);
    overfull_.push_back(m);
  }
  waiting_.clear();
  for (const Index member : members_) {
    if (placement_[member].at == kWaiting) waiting_.push_back(member);
  }
  return overfull_.empty();
}

void SwapMoves::run(double temperature, double moves, Pacer& pacer) {
  for (moves *= count_of(members_); moves > 0 && !pacer.stopped_after(4); --moves) {
    const std::uint64_t dice = random_.bits();
    const Index source = dice & 15;
    next_ = next_ + 1 < members_.size() ? next_ + 1 : 0;
    if (next_ + kAhead < members_.size()) prefetch(&placement_[members_[next_ + kAhead]]);
    Index member = members_[next_];
    if (source < kOfOverfull && !overfull_.empty()) {
      const Index m = any_of(overfull_);
      if (guide_.sites[m].overfull) member = any_of(placement_.residents(m)).member;
    } else if (source >= 16 - kOfWaiting && !waiting_.empty()) {
      member = any_of(waiting_);
    }
    attempt(member, dice >> 4 & 15, temperature);
  }
}

void SwapMoves::descend(Pacer& pacer) {
  const double affordable =
      moves_ * count_of(members_) / (annealing::kRepairSteps * (1 + count_of(overfull_)));
  const double moves = std::min(kMostRepairs, kLeastRepairs + affordable);
  for (const Index m : overfull_) {
    for (double i = 0; i < moves && guide_.sites[m].overfull && !pacer.stopped_after(4); ++i) {
      const Index member = any_of(placement_.residents(m)).member;
      attempt(member, random_.below(16), 0);
    }
  }
}

Index SwapMoves::target_for(Resident who, Index from, Index way) {
  const Cluster& cluster = placement_.cluster();
  const auto [wait_cost, c, lists] = guide_.briefs[who.shape];
  if (way == 0 && from != kWaiting && wait_cost < kInfinity) return kWaiting;
  if (way > kToAny && c != kNoIndex) {
    const bool own = way <= kToAny + kToOwnClass && from != kWaiting;
    const Index k = own ? guide_.sites[from].of_class
                        : guide_.draws[c * Guide::kDraws + random_.below(Guide::kDraws)];
    const Index m = k == kNoIndex || of_class_[k].empty() ? kNoIndex : any_of(of_class_[k]);
    if (m != kNoIndex && (lists == 0 || Rules::selects(cluster, cluster.shapes()[who.shape], m)))
      return m;
  }
  if (lists == 0) return any_of(machines_);
  const Span<Index> list = candidates(cluster, cluster.shapes()[who.shape], random_.below(lists));
  const Index m = list.empty() ? machines_[0] : any_of(list);
  return guide_.sites[m].block == guide_.sites[machines_[0]].block ? m : from;
}

// Weighs the member's move, its swap with one member of the target, and with two. Makes the best
// that the rules allow. They are asked last, as most attempts fail on their cost.
void SwapMoves::attempt(Index member, Index way, double temperature) {
  const Resident who{member, placement_[member].shape};
  const Index from = placement_[member].at, to = target_for(who, from, way);
  if (to == from) return;
  const std::size_t width = placement_.cluster().width();
  const auto demand = [&](Resident of) { return guide_.demands.data() + of.shape * width; };
  const auto wait_cost = [&](Resident of) { return guide_.briefs[of.shape].wait_cost; };
  const auto change_on = [&](Index m, auto added) {
    const Score after = placement_.weigh(m, added);
    return after.cost + guide_.sites[m].penalty * after.excess - guide_.sites[m].value;
  };
  double waits = from == kWaiting ? -wait_cost(who) : 0;  // what the exchange adds there
  const auto change_of = [&](auto net) {
    return (to == kWaiting ? wait_cost(who) : change_on(to, net)) +
           (from == kWaiting ? waits : change_on(from, [&](Index d) { return -net(d); }));
  };
  const double* own = demand(who);
  double changes[3] = {change_of([=](Index d) { return own[d]; }), kInfinity, kInfinity};
  Resident back[2] = {};
  if (to != kWaiting && !placement_.residents(to).empty()) {
    back[0] = any_of(placement_.residents(to));
    back[1] = any_of(placement_.residents(to));
    const double *one = demand(back[0]), *other = demand(back[1]);
    if (back[0].shape != who.shape) {
      if (from == kWaiting) waits += wait_cost(back[0]);
      changes[1] = change_of([=](Index d) { return own[d] - one[d]; });
      if (from == kWaiting) waits += wait_cost(back[1]);
      if (back[0].member != back[1].member && back[1].shape != who.shape)
        changes[2] = change_of([=](Index d) { return own[d] - one[d] - other[d]; });
    }
  }
  const double least = std::min({changes[0], changes[1], changes[2]});
  if (least > kHopeless * temperature) return;
  const double most = temperature * random_.exponential();
  if (least > most || !placement_.allows(who, to)) return;
  const Cluster& cluster = placement_.cluster();
  // Devices are weighed only now. The values to beat hold their present excess.
  for (int i = 0; i < 3 && cluster.has_devices(); ++i) {
    if (changes[i] > most) continue;
    const Span<Resident> others(back, back + i);
    if (to != kWaiting)
      changes[i] += guide_.sites[to].penalty * placement_.device_excess(to, others, only(who));
    if (from != kWaiting)
      changes[i] += guide_.sites[from].penalty * placement_.device_excess(from, only(who), others);
  }
  const auto may_return = [&](Resident other) {
    return may_move_together(cluster, who.shape, other.shape, false) &&
           placement_.allows(other, from);
  };
  int returning = 0;
  if (std::min(changes[1], changes[2]) < changes[0] && may_return(back[0])) {
    if (changes[1] < changes[0]) returning = 1;
    if (changes[2] < changes[returning] &&
        may_move_together(cluster, back[0].shape, back[1].shape, true) && may_return(back[1]))
      returning = 2;
  }
  if (changes[returning] > most) return;
  // All leave before any joins, as that is how their devices were chosen.
  for (int i = 0; i < returning; ++i) placement_.move_unbooked(back[i].member, kUnplaced);
  placement_.move_unbooked(member, to);
  for (int i = 0; i < returning; ++i) placement_.move_unbooked(back[i].member, from);
  if (from != kWaiting) refresh(from);
  if (to != kWaiting) refresh(to);
}

}  // namespace congtax::cluster
