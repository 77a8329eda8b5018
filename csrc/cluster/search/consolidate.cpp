#include "cluster/search/consolidate.hpp"

#include "cluster/search/greedy.hpp"

namespace congtax::cluster {
namespace {

bool is_spare(const Placement& placement, Index m) {
  return placement.residents(m).empty() && placement.opening_cost(m) > 0 &&
         placement.cluster().machines()[m].gate == Gate::open;
}

double cheapest_spare(const Placement& placement) {
  double least = kInfinity;
  for (Index m = 0; m < placement.cluster().machines().size(); ++m) {
    if (is_spare(placement, m)) least = std::min(least, placement.opening_cost(m));
  }
  return least;
}

}  // namespace

double Consolidator::migrations_off(Index m) const {
  double count = 0;
  for (const Resident& who : placement_.residents(m)) count += placement_.home(who.member) == m;
  return count;
}

Change Consolidator::step(Index member, Index to) {
  Change change = placement_.leaving(member) + placement_.joining(member, to);
  change.cost += penalty_ * change.migrations;
  placement_.move(member, to);
  return change;
}

// The cheapest empty machine that would take them all, if its price is `below` that.
Index Consolidator::cheapest_host(const std::vector<Index>& members, double below) const {
  std::vector<double> all(placement_.cluster().width());
  for (const Index member : members) {
    for (Index d = 0; d < all.size(); ++d) all[d] += placement_.shape(member).demand[d];
  }
  Index best = kNoIndex;
  for (Index m = 0; m < placement_.cluster().machines().size(); ++m) {
    if (!is_spare(placement_, m) || placement_.opening_cost(m) >= below || emptied_.has(m) ||
        !placement_.has_room(m, all) ||
        !std::all_of(members.begin(), members.end(),
                     [&](Index member) { return placement_.allows(member, m); }))
      continue;
    best = m;
    below = placement_.opening_cost(m);
  }
  return best;
}

// Its members go to machines in use. Those who find none go together to a cheaper machine, or wait.
// The caller undoes the steps unless they improve.
Change Consolidator::empty(Index m) {
  const Change failure{kInfinity};
  const double price = placement_.opening_cost(m);
  if (placement_.residents(m).empty() || price == 0) return failure;
  std::vector<Index> members, homeless;
  for (const Resident& who : placement_.residents(m)) members.push_back(who.member);
  sort_largest_first(placement_, members);
  const auto wait_cost = [&](Index member) {
    return placement_.may_wait(member) ? placement_.shape(member).wait_cost : kInfinity;
  };
  const double stake = price + placement_.weigh(m).cost;
  Change total;
  double waits = 0;
  for (const Index member : members) {
    const Index to = scan_.best_in_use(member, std::min(stake, wait_cost(member))).machine;
    if (to != kNoIndex) {
      total += step(member, to);
      continue;
    }
    homeless.push_back(member);
    waits += wait_cost(member);
    if (waits >= stake && cheapest_empty_ >= stake) return failure;
  }
  const Index host = homeless.empty() ? kNoIndex : cheapest_host(homeless, std::min(stake, waits));
  for (const Index member : homeless) {
    const Index to = host == kNoIndex ? kWaiting : host;
    if (!placement_.allows(member, to)) return failure;
    total += step(member, to);
  }
  return total;
}

double Consolidator::empty_machines(SlotQueue& queue, double looks, double migrations,
                                    Control& control) {
  std::vector<std::tuple<double, double, Index>> order;
  for (const Index m : looks > 0 ? placement_.machines_in_use() : queue.list()) {
    const double price = placement_.opening_cost(m), needed = migrations_off(m);
    if (price == 0 || needed > migrations || placement_.residents(m).empty()) continue;
    const double load = placement_.cluster().bulk([&](Index d) { return placement_.load(m, d); });
    order.emplace_back(migrations < kInfinity ? needed / price : 0, load / price, m);
  }
  if (order.empty()) return 0;
  std::sort(order.begin(), order.end());
  cheapest_empty_ = cheapest_spare(placement_);
  double made = 0;
  SlotQueue failed;
  Pacer pacer(control);
  for (const auto& [rate, fill, m] : order) {
    if (migrations_off(m) > migrations - made || (!queue.has(m) && looks-- <= 0)) continue;
    if (pacer.stopped_after(256)) break;
    const std::size_t steps = placement_.journal().size();
    if (const Change change = empty(m); change.improves()) {
      made += change.migrations;
      emptied_.add(m);
    } else {
      placement_.undo_to(steps);
      failed.add(m);
    }
  }
  queue.retain([&](Index m) { return !failed.has(m); });
  return made;
}

bool Consolidator::could_empty(SlotQueue& queue, double migrations, Control& control) {
  if (!queue.empty()) cheapest_empty_ = cheapest_spare(placement_);
  Pacer pacer(control);
  for (Index left = queue.size(); left > 0; --left) {
    const Index m = queue.front();
    if (pacer.stopped_after(256)) return true;
    if (migrations_off(m) > migrations) {
      queue.add(queue.pop());
      continue;
    }
    const std::size_t steps = placement_.journal().size();
    const bool gains = empty(m).improves();
    placement_.undo_to(steps);
    if (gains) return true;
    queue.pop();
  }
  return false;
}

// Starts members of the shapes there, in that order, wherever each would gain but for the price.
Change Consolidator::fill(Index m, const std::vector<Index>& shapes) {
  Change total;
  for (const Index s : shapes) {
    while (!placement_.waiting(s).empty()) {
      const Index member = placement_.waiting(s).back().member;
      if (!placement_.has_room(m, member) || !placement_.allows(member, m)) break;
      const double price = placement_.residents(m).empty() ? placement_.opening_cost(m) : 0;
      if (placement_.joining(member, m).cost - price >= placement_.shape(member).wait_cost) break;
      total += step(member, m);
    }
  }
  return total;
}

void Consolidator::open_machines(Control& control) {
  const Cluster& cluster = placement_.cluster();
  const double dearest = cluster.highest_price() + cluster.width() * cluster.curve().total(1);
  std::vector<std::pair<double, Index>> ranked;
  double stake = 0;
  for (const Index s : placement_.waiting_shapes()) {
    const Shape& shape = cluster.shapes()[s];
    if (shape.wait_cost == 0 || shape.wait_cost > dearest) continue;  // or it would start alone
    ranked.emplace_back(cluster.bulk(shape) / shape.wait_cost, s);
    stake += shape.wait_cost * count_of(placement_.waiting(s));
  }
  if (stake <= cluster.least_price()) return;
  std::sort(ranked.begin(), ranked.end());
  std::vector<Index> shapes, spares;
  for (const auto& [rank, s] : ranked) shapes.push_back(s);
  for (Index m = 0; m < cluster.machines().size(); ++m) {
    if (is_spare(placement_, m) && placement_.opening_cost(m) < stake) spares.push_back(m);
  }
  // What a kind gains only falls as members start, so one that is still the best is opened.
  const Lists kinds = machine_kinds(cluster, spares);
  std::vector<std::tuple<double, Index, Index>>
      offers;  // the gain for its price, a kind, and how many are open
  for (Index kind = 0; kind < kinds.size(); ++kind) offers.emplace_back(kInfinity, kind, 0);
  std::make_heap(offers.begin(), offers.end());
  for (Pacer pacer(control); !offers.empty() && !pacer.stopped_after(shapes.size());) {
    std::pop_heap(offers.begin(), offers.end());
    auto [gain, kind, opened] = offers.back();
    offers.pop_back();
    const Index m = kinds[kind][opened];
    const std::size_t steps = placement_.journal().size();
    const Change change = fill(m, shapes);
    gain = -change.cost / placement_.opening_cost(m);
    if (change.improves() && (offers.empty() || gain >= std::get<0>(offers.front()))) {
      ++opened;
    } else {
      placement_.undo_to(steps);
    }
    if (!change.improves() || opened == kinds[kind].size()) continue;
    offers.emplace_back(gain, kind, opened);
    std::push_heap(offers.begin(), offers.end());
  }
}

}  // namespace congtax::cluster
