#include "cluster/search/machine_sets.hpp"

#include "cluster/bound/bound.hpp"

namespace congtax::cluster {
namespace {

constexpr Index kDrawn = 256;  // changes, of which the most promising is proposed
constexpr Index kMostChanged =
    4;  // machines that one change opens, and about as many that it closes
constexpr double kNearlyWhole = 1e-3;  // a plan's count of machines that is rounded down
// In a trade, this share of the distance from the plan's total capacity counts as a loss.
constexpr double kImbalance = 0.25;

}  // namespace

std::vector<Index> planned_machines(const Placement& placement, const Plan& plan) {
  const Cluster& cluster = placement.cluster();
  const std::vector<double> prices = avoidable_costs(cluster);
  std::vector<Index> chosen;
  std::vector<std::vector<std::pair<double, Index>>> offers(plan.classes.size());
  for (const Index m : cluster.machines_in_service()) {
    if (prices[m] == 0 || !placement.residents(m).empty()) {
      chosen.push_back(m);
    } else if (const Index k = plan.classes.of_machine[m]; k != kNoIndex) {
      offers[k].emplace_back(-plan.earnings(cluster, m) / prices[m], m);
    }
  }
  std::vector<std::pair<double, Index>> parts;  // machines of which the plan uses only a part
  double owed = 0;                              // what it pays for those parts
  for (Index k = 0; k < offers.size(); ++k) {
    std::sort(offers[k].begin(), offers[k].end());
    double left = plan.in_use[k];
    for (const auto& [rank, m] : offers[k]) {
      if (left >= 1) chosen.push_back(m);
      if (left < 1 && left > kNearlyWhole) parts.emplace_back(-left, m), owed += left * prices[m];
      --left;
    }
  }
  std::sort(parts.begin(), parts.end());
  for (std::size_t i = 0; i < parts.size() && owed > 0; ++i) {
    chosen.push_back(parts[i].second);
    owed -= prices[parts[i].second];
  }
  return chosen;
}

MachineSets::MachineSets(const Cluster& cluster, const Plan& plan, std::uint64_t seed)
    : cluster_(cluster),
      random_(seed, 6),
      prices_(avoidable_costs(cluster)),
      earnings_(prices_.size()),
      kinds_(prices_.size()),
      paid_(Bound(cluster, plan.classes, plan.prices).paid()) {
  const Lists kinds = machine_kinds(cluster, cluster.machines_in_service());
  for (Index kind = 0; kind < kinds.size(); ++kind) {
    for (const Index m : kinds[kind]) {
      const Index k = plan.classes.of_machine[m];
      kinds_[m] = kind;
      earnings_[m] = plan.earnings(cluster, m);
      planned_ += earnings_[m] * plan.in_use[k] / plan.classes.counts[k];
    }
  }
}

void MachineSets::take_stock(const Placement& placement, bool trades) {
  for (auto* list : {&kept_, &closable_, &spare_}) list->clear();
  const Index width = cluster_.width();
  slack_.assign(width + 1, 0);
  earned_ = 0;
  std::vector<Index> spares(kinds_.size());
  for (const Index m : cluster_.machines_in_service()) {
    if (prices_[m] > 0 && placement.residents(m).empty()) {
      if (cluster_.machines()[m].gate == Gate::open && ++spares[kinds_[m]] <= kMostChanged)
        spare_.push_back(m);
      continue;
    }
    kept_.push_back(m);
    if (prices_[m] > 0) closable_.push_back(m);
    earned_ += earnings_[m];
    for (Index d = 0; d < width; ++d) slack_[d] += placement.room(m, d);
  }
  slack_[width] = trades || !cluster_.load_is_free() ? kInfinity : earned_ * (1 + 1e-9) - paid_;
  for (const Index member : placement.members()) {
    const Shape& shape = placement.shape(member);
    if (placement[member].at == kWaiting) {
      slack_[width] += shape.wait_cost;
    } else if (trades && placement.may_wait(member)) {
      for (Index d = 0; d < width; ++d) slack_[d] += shape.demand[d];
    }
  }
}

MachineSets::Change MachineSets::draw(bool trades) {
  const auto some_of = [&](const std::vector<Index>& machines, Index count) {
    std::vector<Index> drawn;
    for (; count > 0 && !machines.empty(); --count)
      drawn.push_back(machines[random_.below(count_of(machines))]);
    sort_distinct(drawn);
    return drawn;
  };
  const auto few = [&] { return random_.below(random_.below(kMostChanged) + 2); };
  const Index closed = few() + !trades, opened = few();
  return {some_of(closable_, closed), some_of(spare_, opened)};
}

// The largest share of any slack that the change would use up.
double MachineSets::strain(const Change& change) const {
  double most = 0;
  for (Index row = 0; row < slack_.size(); ++row) {
    const auto of = [&](Index m) {
      return row < cluster_.width() ? cluster_.capacity(m)[row] : earnings_[m];
    };
    double lost = 0;
    for (const Index m : change.closed) lost += of(m);
    for (const Index m : change.opened) lost -= of(m);
    if (lost > 0) most = std::max(most, slack_[row] > 0 ? lost / slack_[row] : kInfinity);
  }
  return most;
}

// The kinds that it closes and opens. It is empty if a kind is in both.
std::vector<Index> MachineSets::key_of(const Change& change) const {
  std::vector<Index> key;
  for (const Index m : change.closed) key.push_back(2 * kinds_[m]);
  for (const Index m : change.opened) {
    if (std::count(key.begin(), key.end(), 2 * kinds_[m])) return {};
    key.push_back(2 * kinds_[m] + 1);
  }
  std::sort(key.begin(), key.end());
  return key;
}

std::optional<MachineSets::Proposal> MachineSets::propose(const Placement& placement, double room,
                                                          bool trades) {
  take_stock(placement, trades);
  Change best;
  double highest = -kInfinity;
  for (Index i = 0; i < kDrawn; ++i) {
    Change change = draw(trades);
    double saved = 0, size = 0, lost = 0, load = 0;
    for (const Index m : change.closed) {
      saved += prices_[m], size += prices_[m], lost += earnings_[m];
      load += cluster_.bulk([&](Index d) { return placement.load(m, d); }) /
              (cluster_.bulk([&](Index d) { return cluster_.capacity(m)[d]; }) + kLeastSize);
    }
    for (const Index m : change.opened)
      saved -= prices_[m], size += prices_[m], lost -= earnings_[m];
    // One that would pay with a machine fewer closed is harder than it need be.
    const bool is_least = std::all_of(change.closed.begin(), change.closed.end(),
                                      [&](Index m) { return saved - prices_[m] <= 1e-9 * size; });
    const bool pays = is_least && saved > 1e-9 * size &&
                      (saved <= room + 1e-9 * size || !cluster_.load_is_free());
    if (!trades && !pays) continue;
    const double used = strain(change);
    const std::vector<Index> key = used <= 1 ? key_of(change) : std::vector<Index>();
    if (key.empty()) continue;
    const auto known = tries_.find(key);
    const double doubt = 1 + (known == tries_.end() ? 0 : known->second);
    const double rank = trades ? saved - lost -
                                     kImbalance * (std::abs(earned_ - lost - planned_) +
                                                   size * doubt * random_.uniform())
                               : saved * (1.1 - used) * (1 + random_.uniform()) /
                                     (doubt * doubt * (0.5 + load * load));
    if (rank > highest) highest = rank, best = std::move(change);
  }
  if (highest == -kInfinity) return std::nullopt;
  Proposal proposal{best.opened, best.closed, tries_[key_of(best)]++};
  for (const Index m : kept_) {
    if (!std::count(best.closed.begin(), best.closed.end(), m)) proposal.machines.push_back(m);
  }
  return proposal;
}

}  // namespace congtax::cluster
