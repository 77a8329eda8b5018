#include "session/roster.hpp"

#include <unordered_map>

#include "base/error.hpp"

namespace congtax {
namespace {

constexpr const char* kNoLimits = "a session takes no hard limits on loads";

template <class Resources>
std::shared_ptr<const Costs> gather_costs(const Resources& resources) {
  CostList list;
  std::unordered_map<const Curve*, Index> known;
  for (const auto& resource : resources) {
    const auto [entry, is_new] =
        known.try_emplace(&(*resource.owner)[resource.position], count_of(list.types));
    list.of_resource.push_back(entry->second);
    if (!is_new) continue;
    const CostList& from = resource.owner->list();
    const Index i = from.of_resource[resource.position];
    list.types.push_back(from.types[i]);
    list.parameters.insert(list.parameters.end(), from.parameters.begin() + from.starts[i],
                           from.parameters.begin() + from.starts[i + 1]);
    list.starts.push_back(count_of(list.parameters));
  }
  return std::make_shared<const Costs>(std::move(list));
}

}  // namespace

Roster::Roster(const Game& game)
    : costs_(game.shared_costs()), menu_(game.given_menu()), next_id_(game.groups()) {
  if (!game.traits().lists_actions) throw InputError("a session needs a game with listed actions");
  if (!game.max_loads().empty() || !game.costs().limits().empty()) throw InputError(kNoLimits);
  menu_.fixed_costs.resize(menu_.actions());
  for (Index r = 0; r < game.resources(); ++r) resources_.push_back({costs_, r, 0});
  for (Index g = 0; g < game.groups(); ++g) {
    groups_.push_back({g, game.counts()[g], kNoIndex});
    agents_ += game.counts()[g];
    for (const Index r : menu_.entries(g)) resources_[r].reach += game.counts()[g];
  }
  for (std::vector<double>& amounts : memory.amounts) amounts.resize(menu_.actions());
  for (auto* values : {&memory.shifts, &memory.prices, &memory.loads})
    values->resize(game.resources());
}

Index Roster::find(GroupId id) const {
  const auto group = std::partition_point(groups_.begin(), groups_.end(),
                                          [&](const Group& g) { return g.id < id; });
  if (group == groups_.end() || group->id != id || group->count == 0)
    throw InputError("no such agent");
  return static_cast<Index>(group - groups_.begin());
}

void Roster::note_change(Index g) {
  ++memory.changes;
  for (const Index r : menu_.entries(g)) memory.loads[r] = -1;
}

void Roster::change_count(Span<Index> entries, double before, double after) {
  require_agents(agents_ - before + after);

  for (const Index r : entries) resources_[r].reach += after - before;
  try {
    for (const Index r : after > before ? entries : Span<Index>{}) {
      const Resource& resource = resources_[r];
      require_room((*resource.owner)[resource.position], resource.reach, r);
    }
  } catch (const InputError&) {
    for (const Index r : entries) resources_[r].reach -= after - before;
    throw;
  }
  agents_ += after - before;
}

GroupId Roster::add_group(const Menu& actions, double count) {
  if (menu_.resources.size() + actions.resources.size() + menu_.actions() >= kNoIndex / 2) {
    throw InputError("the game would hold over 2e9 entries, which is the limit");
  }
  const std::vector<double>& fixed = actions.fixed_costs;
  if (!fixed.empty() && *std::min_element(fixed.begin(), fixed.end()) == kInfinity) {
    throw InputError("it has only forbidden actions; give one a finite fixed cost");
  }
  change_count(actions.resources, 0, count);
  for (Index a = 0; a < actions.actions(); ++a) menu_.append(actions.action(a), actions.fixed(a));
  menu_.group_start.push_back(menu_.actions());
  for (std::vector<double>& amounts : memory.amounts) amounts.resize(menu_.actions());
  groups_.push_back({next_id_, count, kNoIndex});
  ++memory.changes;
  return next_id_++;
}

Picks Roster::remove_group(GroupId id) {
  const Index g = find(id);
  Picks left = displaced(g, g + 1, [](Index) { return true; });
  change_count(menu_.entries(g), groups_[g].count, 0);
  groups_[g].count = 0;
  ++memory.changes;
  removed_size_ += menu_.entries(g).size() + (menu_.group_start[g + 1] - menu_.group_start[g]);
  if (2 * removed_size_ > menu_.resources.size() + menu_.actions()) compact();
  return left;
}

void Roster::set_count(GroupId id, double count) {
  const Index g = find(id);
  if (count == groups_[g].count) return;

  change_count(menu_.entries(g), groups_[g].count, count);

  groups_[g].count = count;
  note_change(g);
}

void Roster::pin(GroupId id, Index action) {
  const Index g = find(id), actions = menu_.group_start[g + 1] - menu_.group_start[g];
  if (action != kNoIndex && action >= actions) {
    throw InputError("it has no action " + std::to_string(action) + "; they are 0 to " +
                     std::to_string(actions - 1));
  }
  if (action != kNoIndex && menu_.fixed(menu_.group_start[g] + action) == kInfinity) {
    throw InputError("its action " + std::to_string(action) + " is forbidden");
  }
  if (action != groups_[g].pin) note_change(g);
  groups_[g].pin = action;
}

Index Roster::placed_action(GroupId id) const {
  const Index g = find(id);
  if (groups_[g].pin != kNoIndex) return groups_[g].pin;
  const double* placed = memory.amounts[Memory::kPlaced].data();
  const double *first = placed + menu_.group_start[g], *last = placed + menu_.group_start[g + 1];
  if (std::count(first, last, 0) + 1 != last - first) return kNoIndex;
  return static_cast<Index>(std::max_element(first, last) - first);
}

void Roster::set_cost(Index r, std::shared_ptr<const Costs> cost) {
  if (r > resources_.size() || cost->size() != 1) throw InputError("no such resource");
  if (!cost->limits().empty()) throw InputError(kNoLimits);
  const double reach = r < resources_.size() ? resources_[r].reach : 0;
  require_room((*cost)[0], reach, r);
  if (r == resources_.size()) {
    resources_.emplace_back();
    for (auto* values : {&memory.shifts, &memory.prices, &memory.loads}) values->push_back(0);
  }
  resources_[r] = {std::move(cost), 0, reach};
  costs_ = nullptr;
  memory.loads[r] = -1;
  memory.changes += reach;
}

bool Roster::uses(Index a, Index r) const {
  return std::count(menu_.action(a).begin(), menu_.action(a).end(), r) > 0;
}

Index Roster::dependant(Index r) {
  compact();
  for (Index g = 0; g < groups_.size(); ++g) {
    bool stranded = true;
    for (Index a = menu_.group_start[g]; a < menu_.group_start[g + 1]; ++a) {
      stranded &= !offered(g, a) || uses(a, r) || menu_.fixed(a) == kInfinity;
    }
    if (stranded) return g;
  }
  return kNoIndex;
}

Picks Roster::remove_resource(Index r) {
  if (r >= resources_.size() || dependant(r) != kNoIndex) throw InputError("it cannot be removed");
  Picks left = displaced(0, count_of(groups_), [&](Index a) { return uses(a, r); });
  for (Index g = 0; g < groups_.size(); ++g) {
    Group& group = groups_[g];
    for (Index a = menu_.group_start[g + 1]; a-- > menu_.group_start[g];) {
      if (!uses(a, r)) continue;
      for (const Index other : menu_.action(a)) resources_[other].reach -= group.count;
      group.pin -= group.pin != kNoIndex && a - menu_.group_start[g] < group.pin;
      ++memory.changes;
    }
  }
  retain([&](Index, Index a) { return !uses(a, r); });
  for (Index& other : menu_.resources) other -= other > r;
  resources_.erase(resources_.begin() + r);
  for (auto* values : {&memory.shifts, &memory.prices, &memory.loads})
    values->erase(values->begin() + r);
  costs_ = nullptr;
  return left;
}

template <class Leaves>
Picks Roster::displaced(Index first_group, Index last_group, Leaves leaves) const {
  const std::vector<double>& placed = memory.amounts[Memory::kPlaced];
  Picks picks;
  for (Index g = first_group; g < last_group; ++g) {
    for (Index a = menu_.group_start[g]; a < menu_.group_start[g + 1]; ++a) {
      if (placed[a] > 0 && leaves(a)) picks.add(menu_, g, a, placed[a]);
    }
  }
  return picks;
}

// The actions that `keep` accepts, without the groups that are left with none.
template <class Keep>
std::vector<Index> Roster::select(Keep keep, Menu& selected) const {
  std::vector<Index> kept;
  kept.reserve(menu_.actions());
  selected.action_start.reserve(menu_.action_start.size());
  selected.resources.reserve(menu_.resources.size());
  selected.fixed_costs.reserve(menu_.actions());
  for (Index g = 0; g < groups_.size(); ++g) {
    for (Index a = menu_.group_start[g]; a < menu_.group_start[g + 1]; ++a) {
      if (keep(g, a)) kept.push_back(a);
    }
    if (kept.size() > selected.group_start.back()) selected.group_start.push_back(count_of(kept));
  }
  // Few actions go at a time, so the rest are copied in long stretches.
  for (std::size_t i = 0, end = 0; i < kept.size(); i = end) {
    while (end < kept.size() && kept[end] - kept[i] == end - i) ++end;
    selected.append(menu_, kept[i], kept[end - 1] + 1);
  }
  return kept;
}

template <class Keep>
void Roster::retain(Keep keep) {
  Menu menu;
  const std::vector<Index> kept = select(keep, menu);
  menu_ = std::move(menu);
  for (std::vector<double>& amounts : memory.amounts) {
    for (Index a = 0; a < kept.size(); ++a) amounts[a] = amounts[kept[a]];
    amounts.resize(kept.size());
  }
}

void Roster::compact() {
  if (removed_size_ == 0) return;
  retain([&](Index g, Index) { return groups_[g].count > 0; });
  const auto removed = [](const Group& group) { return group.count == 0; };
  groups_.erase(std::remove_if(groups_.begin(), groups_.end(), removed), groups_.end());
  removed_size_ = 0;
}

Snapshot Roster::snapshot(bool with_pins) {
  compact();
  if (!costs_) {
    costs_ = gather_costs(resources_);
    for (Index r = 0; r < resources_.size(); ++r)
      resources_[r].owner = costs_, resources_[r].position = r;
  }
  std::vector<double> counts;
  bool pinned = false;
  for (const Group& group : groups_) counts.push_back(group.count), pinned |= group.pin != kNoIndex;
  Snapshot snapshot;
  Menu menu;
  if (pinned && with_pins) {
    snapshot.actions = select([&](Index g, Index a) { return offered(g, a); }, menu);
  } else {
    menu = menu_;
  }
  snapshot.game = std::make_shared<Game>(costs_, std::move(menu), std::move(counts));
  if (std::vector<Index> allowed = snapshot.game->given_actions(); !allowed.empty()) {
    for (Index& a : allowed) a = snapshot.actions.empty() ? a : snapshot.actions[a];
    snapshot.actions = std::move(allowed);
  }
  return snapshot;
}

std::vector<Index> Roster::pins() const {
  std::vector<Index> pins;
  for (const Group& group : groups_) pins.push_back(group.pin);
  return pins;
}

void Roster::restore(Memory saved, const std::vector<Index>& pins) {
  const auto fits = [](const std::vector<double>& values, std::size_t size, double low,
                       double high) {
    return values.size() == size && std::all_of(values.begin(), values.end(),
                                                [&](double x) { return x >= low && x <= high; });
  };
  bool sound = pins.size() == groups_.size() && fits(saved.shifts, resources_.size(), 0, 1e14) &&
               fits(saved.prices, resources_.size(), 0, 1e300) &&
               fits(saved.loads, resources_.size(), -1, 1e14);
  for (const std::vector<double>& amounts : saved.amounts)
    sound &= fits(amounts, menu_.actions(), 0, 1e14);
  if (!sound) throw InputError("the saved session is damaged: its arrays do not fit its game");
  for (Index g = 0; g < groups_.size(); ++g) pin(groups_[g].id, pins[g]);
  memory = std::move(saved);
}

}  // namespace congtax
