// The roster's groups and its two allocations. The changes are in changes.cpp.
#include "session/listed/roster.hpp"

#include <utility>

#include "base/assert.hpp"

namespace congtax::live {
namespace {

constexpr double kShrinkSteps = 64;  // a group that shrinks by more loses members in batches

}  // namespace

std::shared_ptr<const Costs> gather_costs(const Roster& roster, const std::vector<Index>& slots) {
  CostList list;
  std::unordered_map<const Curve*, Index> known;
  for (const Index r : slots) {
    const Resource& resource = roster.resources[r];
    const auto [entry, is_new] = known.try_emplace(resource.curve, count_of(list.types));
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

std::shared_ptr<const Costs> Roster::all_costs(const std::vector<Index>& order) {
  if (costs_) return costs_;
  costs_ = gather_costs(*this, order);
  for (Index i = 0; i < order.size(); ++i) {
    Resource& resource = resources[order[i]];
    resource.owner = costs_, resource.position = i, resource.curve = &(*costs_)[i];
  }
  return costs_;
}

Roster::Roster(const Game& game, std::vector<Name> agent_names, std::vector<Name> resource_names)
    : resources(game.resources()),
      prices(game.resources()),
      costs_(game.shared_costs()),
      largest_(game.resources()) {
  if (!game.traits().lists_actions) throw InputError("a session needs a game with listed actions");
  if (agent_names.size() != game.groups() || resource_names.size() != game.resources())
    throw InputError("the names do not fit the game");
  const Menu& menu = game.given_menu();
  std::vector<Index> users(game.resources());
  for (const Index r : menu.resources) ++users[r];
  for (Index r = 0; r < game.resources(); ++r) {
    Resource& resource = resources[names.add(std::move(resource_names[r]))];
    resource.owner = costs_, resource.position = r, resource.curve = &(*costs_)[r];
    if (!game.max_loads().empty()) resource.max_load = game.max_loads()[r];
    resource.limit =
        std::min(resource.max_load, costs_->limits().empty() ? kInfinity : costs_->limits()[r]);
    resource.users.reserve(users[r]);
  }
  const std::size_t expected =
      game.groups() + game.groups() / 8;  // so the first arrivals copy nothing
  agents.reserve(expected);
  groups.reserve(expected);
  for (Index g = 0; g < game.groups(); ++g)
    attach(agents.add(std::move(agent_names[g])),
           make_group(menu, menu.group_start[g], menu.group_start[g + 1], game.counts()[g]));
}

Gate Roster::gate_of(const Group& group, const Option& option) const {
  const bool pinned_off = group.pin != kNoIndex && &option != &group.options[group.pin];
  Gate gate = pinned_off || option.fixed == kInfinity ? Gate::drained : Gate::open;
  for (const Use& use : option) gate = std::max(gate, resources[use.resource].gate);
  return gate;
}

Group Roster::make_group(const Menu& actions, Index first, Index last, double count,
                         Index pin) const {
  Group group;
  group.count = count;
  group.pin = pin;
  group.options.reserve(last - first);
  group.uses.reserve(actions.action_start[last] - actions.action_start[first]);
  for (Index a = first; a < last; ++a) {
    Option option{actions.fixed(a)};
    option.first = group.uses.data() + group.uses.size();
    option.width = count_of(actions.action(a));
    actions.for_each_use(a, [&](Index r, double size) { group.uses.push_back({r, 0, size}); });
    group.may_wait |= option.width == 0;
    group.options.push_back(option);
  }
  for (Option& option : group.options) option.gate = gate_of(group, option);
  return group;
}

// Adds a group to the totals that do not depend on where its members are, or takes it off them.
void Roster::tally(const Group& group, double sign) {
  const auto step = [sign](auto& counter, bool counts) {
    counter += sign > 0 ? counts : 0, counter -= sign < 0 ? counts : 0;
  };
  members_ += sign * group.count;
  for (const Option& option : group.options) {
    step(options_, true);
    step(empty_, option.width == 0);
    step(wide_, option.width > 1);
    step(rewards_, option.fixed < 0);
  }
  for (const Use& use : group.uses) {
    largest_[use.resource] = std::max(largest_[use.resource], use.size);
    step(uses_, true);
    if (use.size == 1) continue;
    step(sized_, true);
    step(resources[use.resource].fractional, use.size != std::floor(use.size));
  }
  for (const Use& use : group.uses)
    resources[use.resource].reach +=
        Wide(sign * group.count) * std::exchange(largest_[use.resource], 0);
}

void Roster::attach(Index g, Group given) {
  if (g >= groups.size()) groups.resize(g + 1);
  Group& group = groups[g] = std::move(given);
  tally(group, 1);
  for (Option& option : group.options) {
    option.group = g;
    for (Use* use = option.first; use < option.end(); ++use) {
      std::vector<User>& users = resources[use->resource].users;
      use->at = count_of(users);
      users.push_back({&option, use});
    }
  }
  note_group(g);
}

void Roster::detach(Index g) {
  Group& group = groups[g];
  for (Option& option : group.options) {
    for (const Side side : {kActual, kIdeal}) shift(side, option, -option.amounts[side]);
  }
  for (const Use& use : group.uses) {
    std::vector<User>& users = resources[use.resource].users;
    (users[use.at] = users.back()).use->at = use.at;
    users.pop_back();
  }
  tally(group, -1);
  note_group(g);
  group = {};
}

void Roster::note_group(Index g) {
  ++version;
  changed_groups.add(g);
  unplaced.add(g);
  if (groups[g].may_wait) startable.add(g);
  for (const Use& use : groups[g].uses) changed_resources.add(use.resource);
}

void Roster::note_resource(Index r) {
  ++version;
  ++pending;
  affected += count_of(resources[r].users);
  changed_resources.add(r);
  touched.add(r);
  opened.add(r);
  for (Books& books : books_) books.resources.add(r);
  resources[r].solved_load = -1;
}

void Roster::shift(Side side, Option& option, double amount) {
  if (amount == 0) return;
  Group& group = groups[option.group];
  option.amounts[side] += amount;
  group.placed[side] += amount;
  if (side == kActual) moved.add(option.group);
  if (side == kIdeal && amount > 0) group.latest = &option;
  apart.add(option.group);
  if (side == kActual && option.width == 0) startable.add(option.group);
  if (option.fixed != 0) books_[side].groups.add(option.group);
  for (const Use& use : option) {
    resources[use.resource].loads[side] += Wide(amount) * use.size;
    books_[side].resources.add(use.resource);
    (side == kActual ? touched : changed_resources).add(use.resource);
    if (side == kActual && amount < 0 && empty_ > 0) opened.add(use.resource);
  }
}

void Roster::displace(Index g, Option& option, double count) {
  if (count <= 0) return;
  option.reported -= count;
  displaced.push_back({agents[g], {}, count});
  for (const Use& use : option) displaced.back().resources.push_back(names[use.resource]);
  moved.add(g);
}

// Those leave who relieve an overload, or else who save most.
void Roster::shrink(Index g, Side side) {
  Group& group = groups[g];
  while (group.placed[side] > group.count) {
    std::pair<Change, Option*> best{{kInfinity}, nullptr};
    for (Option& option : group.options) {
      if (option.amounts[side] == 0) continue;
      Change change{0, -option.fixed};
      for (const Use& use : option) {
        const double now = load(side, use.resource), less = std::max(now - use.size, 0.0);
        change.excess += excess(use.resource, less) - excess(use.resource, now);
        change.cost += resources[use.resource].total(less) - resources[use.resource].total(now);
      }
      if (change < best.first) best = {change, &option};
    }
    const double batch = std::ceil((group.placed[side] - group.count) / kShrinkSteps);
    shift(side, *best.second, -std::min(batch, best.second->amounts[side]));
  }
}

void Roster::enforce(Index g) {
  Group& group = groups[g];
  double reported = 0;
  for (Option& option : group.options) {
    reported += option.reported;
    for (const Side side : {kActual, kIdeal})
      shift(side, option, std::min(option.room() - option.amounts[side], 0.0));
  }
  for (const Side side : {kActual, kIdeal}) shrink(g, side);
  for (Option& option : group.options) {
    const double leaving =
        std::min(reported - group.count, option.reported - option.amounts[kActual]);
    displace(g, option, leaving);
    reported -= std::max(leaving, 0.0);
    shift(kIdeal, option, std::min(option.room() - option.amounts[kIdeal], 0.0));
  }
  changed_groups.add(g);
  unplaced.add(g);
}

void Roster::allow_evictions(bool allowed) {
  evicts_ = allowed;
  if (allowed) return;
  displaced_running_.clear();
  for (const Displaced& each : displaced) {
    if (!each.resources.empty()) displaced_running_[agents.lookup(each.agent)] += each.count;
  }
  for (const Index g : moved.list()) {
    for (Option& option : groups[g].options) {
      const double evicted = option.width ? 0 : std::min(-room_to_wait(g), option.amounts[kActual]);
      if (evicted <= 0) continue;
      shift(kActual, option, -evicted);
      unplaced.add(g);
    }
  }
}

double Roster::room_to_wait(Index g) const {
  if (evicts_) return kInfinity;
  const auto displaced_own = displaced_running_.find(g);
  double newcomers = groups[g].count, room = 0;
  if (displaced_own != displaced_running_.end()) newcomers -= displaced_own->second;
  for (const Option& option : groups[g].options) {
    newcomers -= option.reported;
    if (option.width == 0) room += option.reported - option.amounts[kActual];
  }
  return room + std::max(newcomers, 0.0);
}

void Roster::check() {
  for (const Side side : {kActual, kIdeal}) {
    std::vector<Wide> loads(resources.size());
    Wide total = 0;
    double size = 0, members = 0, over = 0;
    const SlotQueue& listed = overloaded(side);
    for (const Index g : agents.in_order()) {
      const Group& group = groups[g];
      double placed = 0, reported = 0;
      for (const Option& option : group.options) {
        const double amount = option.amounts[side];
        CONGTAX_ASSERT(option.group == g && option.gate == gate_of(group, option));
        CONGTAX_ASSERT(amount >= 0 && amount <= option.room() && option.reported >= 0);
        CONGTAX_ASSERT(option.amounts[kActual] == option.reported || moved.has(g));
        placed += amount;
        reported += option.reported;
        if (amount > 0)
          total += Wide(amount) * option.fixed, size += amount * std::abs(option.fixed);
        for (const Use& use : option) {
          CONGTAX_ASSERT(resources[use.resource].users.at(use.at).option == &option);
          loads[use.resource] += Wide(amount) * use.size;
        }
      }
      CONGTAX_ASSERT(placed == group.placed[side] && std::max(placed, reported) <= group.count);
      CONGTAX_ASSERT(side == kIdeal || placed == group.count || unplaced.has(g));
      members += group.count;
    }
    for (const Index r : names.in_order()) {
      const double kept = load(side, r), own = kept > 0 ? resources[r].total(kept) : 0;
      CONGTAX_ASSERT(std::abs(kept - loads[r].value()) <= 1e-9 * (1 + kept));
      CONGTAX_ASSERT((excess(r, kept) > 0) == listed.has(r));
      total += own, size += own, over += excess(r, kept);
    }
    CONGTAX_ASSERT(members == members_ && std::abs(excess(side) - over) <= 1e-9 * over);
    CONGTAX_ASSERT(std::abs((cost(side) - total).value()) <= 1e-9 * size);
  }
}

void Roster::start_from(const Picks& picks) {
  for (std::size_t i = 0; i < picks.groups.size(); ++i) {
    Option& option = groups.at(picks.groups[i]).options.at(picks.actions[i]);
    option.reported += picks.amounts[i];
    shift(kActual, option, picks.amounts[i]);
  }
}

Moves Roster::moves() const {
  Moves found;
  if (moved.size() > agents.size() / 2) {  // nearly everyone arrives
    found.rows.reserve(moved.size());
    reserve_scattered(found.names,
                      moved.size() + uses_ / std::max<std::size_t>(options_, 1) * moved.size());
  }
  found.collect(agents, moved.list(), displaced, [&](Index g, auto& left, auto& joined) {
    const Group& group = groups[g];
    for (Index a = 0; a < group.options.size(); ++a) {
      const Option& option = group.options[a];
      const double gain = option.amounts[kActual] - option.reported;
      if (gain == 0) continue;
      const auto place =
          found.place(option, [&](const Use& use) -> const Name& { return names[use.resource]; });
      (gain > 0 ? joined : left).push_back({place, std::abs(gain), group.pin == kNoIndex ? a : 0});
    }
  });
  return found;
}

void Roster::acknowledge() {
  displaced.clear();
  std::vector<Index> narrowed;  // those who left a cordon may not go back
  while (!moved.empty()) {
    const Index g = moved.pop();
    for (Option& option : groups[g].options) {
      if (option.gate == Gate::cordoned && option.amounts[kActual] < option.reported)
        narrowed.push_back(g);
      option.reported = option.amounts[kActual];
    }
  }
  for (const Index g : narrowed) enforce(g);
}

double Roster::migrations() const {
  double count = 0;
  for (const Index g : moved) {
    for (const Option& option : groups[g].options)
      count += option.migrations(option.amounts[kActual]);
  }
  return count;
}

void Roster::refresh(Side side) {
  if ((booked_ == Mode::sized) != (mode() == Mode::sized)) {  // limits are whole without sizes
    for (Index r = 0; r < resources.size(); ++r)
      books_[kActual].resources.add(r), books_[kIdeal].resources.add(r);
  }
  booked_ = mode();
  Books& books = books_[side];
  while (!books.groups.empty()) {
    const Index g = books.groups.pop();
    Wide sum = 0;
    for (const Option& option : groups[g].options) {
      if (option.amounts[side] > 0) sum += Wide(option.amounts[side]) * option.fixed;
    }
    books.fixed.set(g, sum);
  }
  while (!books.resources.empty()) {
    const Index r = books.resources.pop();
    const double x = load(side, r), over = excess(r, x);
    books.totals.set(r, x == 0               ? 0
                        : x == std::floor(x) ? resources[r].curve->wide_total(x)
                                             : resources[r].real().wide_total(x));
    books.excess.set(r, over);
    if (over > 0) books.overloaded.add(r);
  }
}

Wide Roster::cost(Side side) {
  refresh(side);
  return books_[side].fixed.total() + books_[side].totals.total();
}

double Roster::excess(Side side) {
  refresh(side);
  return books_[side].excess.total().value();
}

const SlotQueue& Roster::overloaded(Side side) {
  refresh(side);
  books_[side].overloaded.retain([&](Index r) { return excess(r, load(side, r)) > 0; });
  return books_[side].overloaded;
}

}  // namespace congtax::live
