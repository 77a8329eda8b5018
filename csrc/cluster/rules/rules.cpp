#include "cluster/rules/rules.hpp"

namespace congtax::cluster {

Span<Index> candidates(const Cluster& cluster, const Shape& shape, Index list) {
  if (shape.pin != kNoIndex) return {&shape.pin, &shape.pin + 1};
  if (shape.sought[list] == kNoIndex) return {};
  return cluster.tags()[shape.sought[list]].holders;
}

void describe_candidates(const Shape& shape, std::vector<double>& key) {
  key.push_back(shape.pin);
  key.insert(key.end(), shape.sought.begin(), shape.sought.end());
}

void widen(Envelope& envelope, const Cluster& cluster, Index m, bool is_first) {
  const Machine& machine = cluster.machines()[m];
  envelope.largest.resize(cluster.width());
  for (Index d = 0; d < cluster.width(); ++d)
    envelope.largest[d] = std::max(envelope.largest[d], cluster.capacity(m)[d]);
  for (const auto* tags : {&machine.tags, &machine.facts})
    envelope.tags.insert(envelope.tags.end(), tags->begin(), tags->end());
  const auto narrow = [&](std::vector<Index>& shared, const std::vector<Index>& own) {
    if (is_first) shared = own;
    const auto lacks = [&](Index tag) { return !std::binary_search(own.begin(), own.end(), tag); };
    shared.erase(std::remove_if(shared.begin(), shared.end(), lacks), shared.end());
  };
  narrow(envelope.shared_facts, machine.facts);
  narrow(envelope.shared_taints, machine.taints);
}

Index count_new_tags(const Envelope& envelope, const Cluster& cluster, Index m) {
  const Machine& machine = cluster.machines()[m];
  Index count = machine.taints != envelope.shared_taints;
  for (const auto* tags : {&machine.tags, &machine.facts}) {
    for (const Index tag : *tags)
      count += cluster.tags()[tag].askers > 0 &&
               !std::binary_search(envelope.tags.begin(), envelope.tags.end(), tag);
  }
  return count;
}

bool share_a_rule(const Cluster& cluster, const Shape& one, const Shape& other) {
  for (const Index s : one.services) {
    const Service& service = cluster.services()[s];
    for (const Index theirs : other.services) {
      const auto is_theirs = [&](const Service::Rival& rival) { return rival.service == theirs; };
      if ((s == theirs && service.ties_members()) ||
          std::any_of(service.rivals.begin(), service.rivals.end(), is_theirs))
        return true;
    }
  }
  return false;
}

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
  const Index lists = candidate_lists(shape);
  if (lists == 0) return std::nullopt;
  std::vector<Index> found;
  for (Index i = 0; i < lists; ++i) {
    const Span<Index> list = candidates(cluster, shape, i);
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
