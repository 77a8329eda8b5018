#include "cluster/rules/rules.hpp"

namespace congtax::cluster {

Lists machine_kinds(const Cluster& cluster, const std::vector<Index>& machines) {
  const std::vector<Index> numbers = number_keys(
      count_of(machines),
      [&](Index i, std::vector<double>& key) { Rules::describe(cluster, machines[i], key); });
  Lists kinds = Lists::of_owners(numbers, count_numbers(numbers));
  for (Index& item : kinds.items) item = machines[item];
  return kinds;
}

std::optional<std::vector<Index>> few_candidates(const Cluster& cluster, const Shape& shape,
                                                 std::size_t most) {
  const Index lists = SelectorRule::candidate_lists(shape);
  if (lists == 0) return std::nullopt;
  std::vector<Index> found;
  for (Index i = 0; i < lists; ++i) {
    const Span<Index> list = SelectorRule::candidates(cluster, shape, i);
    if (found.size() + list.size() > most) return std::nullopt;
    found.insert(found.end(), list.begin(), list.end());
  }
  sort_distinct(found);
  return found;
}

Index sole_machine(const Cluster& cluster, const Shape& shape) {
  constexpr std::size_t kFew = 8;
  if (shape.members == 0 || shape.wait_cost < kInfinity) return kNoIndex;
  const auto few = few_candidates(cluster, shape, kFew);
  return few && few->size() == 1 && cluster.in_service(few->front()) ? few->front() : kNoIndex;
}

double count_slots(const Cluster& cluster, const Shape& shape, double count, Index& cursor) {
  constexpr std::size_t kFew = 64;
  const Index machines = count_of(cluster.machines());
  double slots = 0;
  const auto look_at = [&](Index m) {
    if (cluster.machines()[m].gate == Gate::open && Rules::admits(cluster, shape, m))
      slots += Rules::most_on_one(shape);
  };
  if (const auto few = few_candidates(cluster, shape, kFew)) {
    for (const Index m : *few) look_at(m);
    return std::min(slots, count);
  }
  for (Index seen = 0; seen < machines; ++seen, ++cursor) {
    if (cursor >= machines) cursor = 0;
    look_at(cursor);
    if (slots >= count) return count;
  }
  return slots;
}

std::vector<double> count_slots(const Cluster& cluster) {
  std::vector<double> of_shape, of_job;
  Index cursor = 0;
  for (const Shape& shape : cluster.shapes())
    of_shape.push_back(shape.members > 0 ? count_slots(cluster, shape, shape.members, cursor) : 0);
  for (const Index j : cluster.job_names.in_order())
    of_job.push_back(std::min(of_shape[cluster.jobs()[j].shape], cluster.jobs()[j].count));
  return of_job;
}

void require_slots(const Cluster& cluster) {
  const std::vector<double> slots = count_slots(cluster);
  Index i = 0;
  for (const Index j : cluster.job_names.in_order()) {
    if (slots[i++] < cluster.jobs()[j].count && cluster.jobs()[j].wait_cost == kInfinity)
      throw Misfit(cluster.job_names.describe(j) + " fits too few machines; give it a wait_cost");
  }
}

}  // namespace congtax::cluster
