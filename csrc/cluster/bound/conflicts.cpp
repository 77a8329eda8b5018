#include "cluster/bound/conflicts.hpp"

#include <numeric>

namespace congtax::cluster {
namespace {

constexpr std::size_t kShapesCompared = 500;  // the largest; each is compared with every other
constexpr std::size_t kFirstPicks = 16;

}  // namespace

double conflict_bound(const Cluster& cluster) {
  std::vector<double> largest(cluster.width()), prices;
  for (const Index m : cluster.machines_in_service()) {
    for (Index d = 0; d < largest.size(); ++d)
      largest[d] = std::max(largest[d], cluster.capacity(m)[d] * (1 + 2 * kLoadTolerance));
    prices.push_back(Rules::opening_cost(cluster, m));
  }
  struct Entry {
    const Shape* shape;
    double share, machines;  // of the largest capacity; that its members need by themselves
  };
  std::vector<Entry> entries;
  double needed = 0;
  for (const Shape& shape : cluster.shapes()) {
    if (shape.members == 0 || shape.wait_cost < kInfinity) continue;
    double share = 0;
    for (Index d = 0; d < largest.size(); ++d)
      share = std::max(share, largest[d] > 0 ? shape.demand[d] / largest[d] : 0);
    const double each =
        std::min(Rules::most_on_one(shape), share > 0 ? std::floor(1 / share) : shape.members);
    entries.push_back(
        {&shape, share, std::ceil(shape.members / std::clamp(each, 1.0, shape.members))});
    needed = std::max(needed, entries.back().machines);
  }
  for (Index s = 0; s < cluster.services().size(); ++s) {
    double members = 0;
    for (const Index shape : cluster.services()[s].shapes)
      members +=
          cluster.shapes()[shape].wait_cost < kInfinity ? 0 : cluster.shapes()[shape].members;
    needed = std::max(needed, std::ceil(members / ServiceRules::most_on_one(cluster, s)));
  }
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry& a, const Entry& b) { return a.share > b.share; });
  entries.resize(std::min(entries.size(), kShapesCompared));

  const std::size_t size = entries.size();
  std::vector<char> conflicts(size * size);
  std::vector<double> degrees(size);  // the machines that each needs together with its rivals
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = 0; b < size; ++b) {
      bool clash = false;
      for (Index d = 0; d < largest.size() && a != b && !clash; ++d)
        clash = entries[a].shape->demand[d] + entries[b].shape->demand[d] > largest[d];
      conflicts[a * size + b] = clash;
      degrees[a] += clash || a == b ? entries[b].machines : 0;
    }
  }
  // A greedy clique: of those that clash with all taken so far, the one that clashes with most.
  for (std::size_t first = 0; first < std::min(size, kFirstPicks); ++first) {
    std::vector<std::size_t> left(size);
    std::iota(left.begin(), left.end(), 0);
    std::vector<double> rivals = degrees;
    double machines = 0;
    for (std::size_t taken = first * size / std::min(size, kFirstPicks) / 2; !left.empty();) {
      machines += entries[taken].machines;
      const auto dropped = std::stable_partition(
          left.begin(), left.end(), [&](std::size_t i) { return conflicts[taken * size + i]; });
      for (auto gone = dropped; gone != left.end(); ++gone) {
        for (auto kept = left.begin(); kept != dropped; ++kept)
          rivals[*kept] -= conflicts[*gone * size + *kept] * entries[*gone].machines;
      }
      left.erase(dropped, left.end());
      if (!left.empty())
        taken = *std::max_element(left.begin(), left.end(), [&](std::size_t a, std::size_t b) {
          return rivals[a] < rivals[b];
        });
    }
    needed = std::max(needed, machines);
  }
  std::sort(prices.begin(), prices.end());
  Sum total;
  for (Index i = 0; i < prices.size() && i < needed; ++i) total += prices[i];
  return total.value();
}

double shortage_bound(const Placement& placement, Bound& bound) {
  const Cluster& cluster = placement.cluster();
  SlotQueue counted;  // shapes, each of which counts for one service only
  Sum regret;
  for (Index s = 0; s < cluster.services().size(); ++s) {
    const Service& service = cluster.services()[s];
    double waiting = service.members - ServiceRules::most_running(placement.census(), s);
    if (waiting <= 0) continue;
    std::vector<std::pair<double, double>> offers;
    for (const Index shape : service.shapes) {
      const double each = bound.regret_of_waiting(shape);
      offers.emplace_back(counted.add(shape) || each == kInfinity ? each : 0,
                          cluster.shapes()[shape].members);
    }
    std::sort(offers.begin(), offers.end());
    for (auto offer = offers.begin(); waiting > 0; waiting -= offer++->second) {
      if (offer->first == kInfinity) return kInfinity;
      regret += offer->first * std::min(waiting, offer->second);
    }
  }
  return bound.value_with(regret.value());
}

}  // namespace congtax::cluster
