#include "cluster/search/matching.hpp"

#include <map>
#include <utility>

namespace congtax::cluster {
namespace {

constexpr std::size_t kRivals = 96;  // machines that are compared, for each shape on a machine

using Contents = std::map<Index, Index>;  // how many of each shape

// Greedily, the largest overlaps first, in rounds. `before` and `after` are by machine.
void match_machines(Span<Index> equal, const std::vector<Contents>& before,
                    const std::vector<Contents>& after, std::vector<Index>& renamed) {
  std::vector<Index> fresh(equal.begin(), equal.end()), old = fresh;  // those not yet matched
  while (true) {
    std::map<Index, std::vector<Index>> holders;  // of each shape, as positions in `old`
    for (Index i = 0; i < old.size(); ++i) {
      for (const auto& [shape, count] : before[old[i]]) holders[shape].push_back(i);
    }
    std::vector<std::tuple<Index, Index, Index>> offers;  // the overlap, and two positions
    std::vector<Index> rivals;
    for (Index i = 0; i < fresh.size(); ++i) {
      rivals.clear();
      for (const auto& [shape, count] : after[fresh[i]]) {
        const std::vector<Index>& all = holders[shape];
        for (std::size_t k = 0; k < std::min(all.size(), kRivals); ++k)
          rivals.push_back(all[(i * kRivals + k) % all.size()]);
      }
      sort_distinct(rivals);
      for (const Index k : rivals) {
        Index overlap = 0;
        for (const auto& [shape, count] : after[fresh[i]]) {
          const auto held = before[old[k]].find(shape);
          if (held != before[old[k]].end()) overlap += std::min(count, held->second);
        }
        offers.emplace_back(overlap, i, k);
      }
    }
    if (offers.empty()) break;
    std::sort(offers.begin(), offers.end(), std::greater<>());
    for (const auto& [overlap, i, k] : offers) {
      if (fresh[i] == kNoIndex || old[k] == kNoIndex) continue;
      renamed[fresh[i]] = old[k];
      fresh[i] = old[k] = kNoIndex;
    }
    for (auto* left : {&fresh, &old})
      left->erase(std::remove(left->begin(), left->end(), kNoIndex), left->end());
  }
  for (Index i = 0; i < fresh.size(); ++i) renamed[fresh[i]] = old[i];
}

// Members go home if they can. Of the rest, those that were running get the machines first.
void match_members(const Placement& placement, Span<Index> equal, std::vector<Index>& places) {
  std::map<Index, Index> vacancies;  // by place; waiting comes last
  for (const Index member : equal) ++vacancies[places[member]];
  std::vector<Index> rest;
  for (const Index member : equal) {
    const Index home = placement.home(member);
    if (home == kNoIndex || vacancies[home] == 0) {
      rest.push_back(member);
      continue;
    }
    --vacancies[home];
    places[member] = home;
  }
  std::stable_sort(rest.begin(), rest.end(),
                   [&](Index a, Index b) { return placement[a].reported < placement[b].reported; });
  auto next = rest.begin();
  for (const auto& [place, count] : vacancies) {
    for (Index i = 0; i < count; ++i) places[*next++] = place;
  }
}

}  // namespace

void match_to_reported(const Placement& placement, std::vector<Index>& places) {
  const Cluster& cluster = placement.cluster();
  std::vector<Contents> before(cluster.machines().size()), after(before.size());
  std::vector<Index> renamed(before.size(), kNoIndex), shapes(placement.slots(), kNoIndex), movable;
  for (const Index member : placement.members()) {
    const Index shape = shapes[member] = placement[member].shape, m = places[member];
    if (placement.home(member) != kNoIndex) ++before[placement.home(member)][shape];
    if (!is_machine(m)) continue;
    ++after[m][shape];
    // It is there only as its home, or may not leave that.
    if (!Rules::admits(cluster, placement.shape(member), m) ||
        (placement.home(member) == m && is_rationed(cluster, placement.shape(member))))
      renamed[m] = m;
  }
  for (const Index m : cluster.machines_in_service()) {
    if (renamed[m] == kNoIndex) movable.push_back(m);
  }
  const Lists kinds = machine_kinds(cluster, movable);
  for (Index kind = 0; kind < kinds.size(); ++kind)
    match_machines(kinds[kind], before, after, renamed);
  for (Index& place : places) place = is_machine(place) ? renamed[place] : place;
  const Lists equal = Lists::of_owners(shapes, count_of(cluster.shapes()));
  for (Index shape = 0; shape < equal.size(); ++shape)
    match_members(placement, equal[shape], places);
}

void return_home(Placement& placement) {
  constexpr int kMostPasses = 8;  // each return makes room for others
  bool moved = true;
  for (int pass = 0; pass < kMostPasses && std::exchange(moved, false); ++pass) {
    for (const Index member : placement.members()) {
      const Index home = placement.home(member);
      if (home == kNoIndex || home == placement[member].at || !placement.has_room(home, member) ||
          !placement.allows(member, home) ||
          (placement.leaving(member) + placement.joining(member, home)).cost > 0)
        continue;
      placement.move(member, home);
      moved = true;
    }
  }
}

}  // namespace congtax::cluster
