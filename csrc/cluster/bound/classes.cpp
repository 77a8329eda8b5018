#include "cluster/bound/classes.hpp"

#include <numeric>
#include <utility>

#include "base/partition.hpp"

namespace congtax::cluster {
namespace {

// The relaxation may have this many actions, and one more for each kActionJobs jobs.
constexpr double kActions = 16'000, kActionJobs = 4;
constexpr double kLeastMachineClasses = 48, kUsualJobClasses = 200;
constexpr double kUsualPrices = 256;  // for all classes of machines and their dimensions

// A factor of e in the wait cost is like this share of a machine.
constexpr double kWaitScale = 0.1;

// The numbers of the first of `levels` keys, each coarser than the last, that gives at most `most`.
template <class Fill>
std::vector<Index> coarsest_needed(Index items, int levels, Index most, Fill fill) {
  for (int level = 0;; ++level) {
    std::vector<Index> numbers =
        number_keys(items, [&](Index i, std::vector<double>& key) { fill(level, i, key); });
    if (count_numbers(numbers) <= most || level + 1 == levels) return numbers;
  }
}

double actions_for(const Cluster& cluster) {
  return kActions + cluster.job_names.size() / kActionJobs;
}

double log_capacity(double capacity) { return std::log(std::max(capacity, kLeastSize / 2)); }

}  // namespace

std::vector<double> avoidable_costs(const Cluster& cluster) {
  std::vector<double> costs(cluster.machines().size());
  if (!cluster.has_prices()) return costs;
  for (Index m = 0; m < costs.size(); ++m) costs[m] = Rules::opening_cost(cluster, m);
  for (const Shape& shape : cluster.shapes()) {
    if (const Index m = sole_machine(cluster, shape); m != kNoIndex) costs[m] = 0;
  }
  return costs;
}

Index MachineClasses::usual_number(const Cluster& cluster) {
  const double job_classes = std::clamp<double>(count_of(cluster.shapes()), 1, kUsualJobClasses);
  double cells = 1;  // that have a capacity
  for (Index m = 0; m < cluster.machines().size(); ++m) {
    for (Index d = 0; d < cluster.width(); ++d) cells += cluster.capacity(m)[d] > 0;
  }
  const double priced = std::ceil(kUsualPrices * (cluster.machine_names.size() + 1) / cells);
  return static_cast<Index>(
      std::min(std::max(actions_for(cluster) / job_classes, kLeastMachineClasses), priced));
}

MachineClasses::MachineClasses(const Cluster& cluster, const std::vector<Index>& machines,
                               Index most, Control& control)
    : of_machine(cluster.machines().size(), kNoIndex), cluster_(&cluster) {
  const Lists kinds = machine_kinds(cluster, machines);
  const std::vector<double> costs = avoidable_costs(cluster);
  const Index width = cluster.width();
  const Index common = std::max<Index>(count_of(machines) / most, 1) + 1;  // of a tag
  // Machines stay apart by all their tags, by the common ones, by the dimensions they have, or not.
  std::vector<Index> of_kind =
      coarsest_needed(kinds.size(), 4, kinds.size() <= most ? most : most / 2,
                      [&](int level, Index kind, std::vector<double>& key) {
                        const Index m = kinds[kind][0];
                        key.push_back(costs[m] > 0);
                        for (Index d = 0; d < width && level < 3; ++d)
                          key.push_back(cluster.capacity(m)[d] > 0);
                        if (level < 2)
                          Rules::describe_tags(cluster, m, key, level == 0 ? 1 : common);
                      });
  Points points{width + 1, {}, {}};
  for (Index kind = 0; kind < kinds.size(); ++kind) {
    for (Index d = 0; d < width; ++d)
      points.coordinates.push_back(log_capacity(cluster.capacity(kinds[kind][0])[d]));
    points.coordinates.push_back(costs[kinds[kind][0]] > 0 ? std::log(costs[kinds[kind][0]]) : 0);
    points.weights.push_back(count_of(kinds[kind]));
  }
  refine(points, of_kind, most, control);
  for (Index kind = 0; kind < kinds.size(); ++kind) {
    for (const Index m : kinds[kind]) join(m, of_kind[kind]);
  }
  for (Envelope& envelope : envelopes_) sort_distinct(envelope.tags);
  opening_costs.resize(size());
  for (const Index m : machines) opening_costs[of_machine[m]] += costs[m] / counts[of_machine[m]];
}

// Leaves the class's tags to be sorted.
void MachineClasses::join(Index m, Index k) {
  if (k >= size()) envelopes_.resize(k + 1), counts.resize(k + 1);
  of_machine[m] = k;
  widen(envelopes_[k], *cluster_, m, ++counts[k] == 1);
}

void MachineClasses::follow_dimensions() {
  for (Envelope& envelope : envelopes_) envelope.largest.resize(cluster_->width());
}

Index MachineClasses::follow_machine(Index m) {
  of_machine.resize(cluster_->machines().size(), kNoIndex);
  if (of_machine[m] != kNoIndex) --counts[std::exchange(of_machine[m], kNoIndex)];
  if (!cluster_->in_service(m)) return kNoIndex;
  std::pair<double, Index> nearest{kInfinity, 0};
  for (Index k = 0; k < size(); ++k) {
    double distance = count_new_tags(envelopes_[k], *cluster_, m);
    for (Index d = 0; d < cluster_->width(); ++d)
      distance += std::abs(log_capacity(cluster_->capacity(m)[d]) - log_capacity(largest(k, d)));
    nearest = std::min(nearest, {distance, k});
  }
  join(m, nearest.first > 0 && size() < kLeastMachineClasses ? size() : nearest.second);
  std::vector<Index>& all = envelopes_[of_machine[m]].tags;
  const auto added = std::is_sorted_until(all.begin(), all.end());
  std::sort(added, all.end());
  std::inplace_merge(all.begin(), added, all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return of_machine[m];
}

std::vector<double> MachineClasses::total_capacities() const {
  return add_up([&](Index m, Index d) { return cluster_->capacity(m)[d]; });
}

std::vector<Index> classify_shapes(const Cluster& cluster, const MachineClasses& classes,
                                   const std::vector<double>& members, Control& control) {
  std::vector<Index> present, of_shape(members.size(), kNoIndex);
  for (Index s = 0; s < members.size(); ++s) {
    if (members[s] > 0) of_shape[s] = count_of(present), present.push_back(s);
  }
  const auto most = static_cast<Index>(
      std::max(actions_for(cluster) / std::max(classes.size(), 1u), kUsualJobClasses));
  if (present.size() <= most) return of_shape;
  // Jobs stay apart by where they may go, by their selectors, or only by whether they may wait.
  Pacer pacer(control);
  std::vector<Index> numbers = coarsest_needed(
      count_of(present), 3, most, [&](int level, Index i, std::vector<double>& key) {
        if (pacer.stopped_after(classes.size())) return;
        const Shape& shape = cluster.shapes()[present[i]];
        key.push_back(shape.wait_cost < kInfinity);
        if (level == 1) describe_candidates(shape, key);
        for (Index k = 0; k < classes.size() && level == 0; ++k) {
          if (k % 32 == 0) key.push_back(0);
          key.back() = 2 * key.back() + classes.allows(shape, k);
        }
      });
  const Index width = cluster.width();
  const std::vector<double> totals = classes.total_capacities();
  const double machines = std::accumulate(classes.counts.begin(), classes.counts.end(), 0.0);
  std::vector<double> means(width);
  for (std::size_t at = 0; at < totals.size(); ++at) means[at % width] += totals[at] / machines;
  Points points{width + 1, {}, {}};
  for (const Index s : present) {
    const Shape& shape = cluster.shapes()[s];
    for (Index d = 0; d < width; ++d)
      points.coordinates.push_back(means[d] > 0 ? shape.demand[d] / means[d] : 0);
    const double wait = shape.wait_cost;
    points.coordinates.push_back(wait < kInfinity ? kWaitScale * std::log(wait + 1e-9) : 0);
    points.weights.push_back(members[s]);
  }
  refine(points, numbers, most, control);
  for (Index i = 0; i < present.size(); ++i) of_shape[present[i]] = numbers[i];
  return of_shape;
}

}  // namespace congtax::cluster
