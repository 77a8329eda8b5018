// The changes that a roster takes, each with its checks.
#include <map>
#include <utility>

#include "session/listed/roster.hpp"

namespace congtax::live {
namespace {

void check_agent(const Menu& actions, double count, const std::string& who) {
  const auto require = [&](bool holds, const char* cause) {
    if (!holds) throw InputError(who + ": " + cause);
  };
  require(count >= 1 && count == std::floor(count), "the count must be a whole number, 1 or more");
  require(actions.actions() > 0, "it has no actions; give it at least one");
  std::vector<Index> used;
  bool allowed = false;
  for (Index a = 0; a < actions.actions(); ++a) {
    used.assign(actions.action(a).begin(), actions.action(a).end());
    std::sort(used.begin(), used.end());
    require(std::adjacent_find(used.begin(), used.end()) == used.end(),
            "a resource is repeated in an action");
    require(std::abs(actions.fixed(a)) <= kMaxFixedCost || actions.fixed(a) == kInfinity,
            "a fixed cost must be a number that does not overflow, or inf to forbid the action");
    allowed |= actions.fixed(a) < kInfinity;
  }
  require(allowed, "it has only forbidden actions; give one a finite fixed cost");
  for (const double size : actions.sizes)
    require(size >= kLeastSize && size <= kLargestSize, "a size must be from 1e-18 to 1e18");
}

bool uses(const Option& option, Index r) {
  return std::any_of(option.begin(), option.end(),
                     [&](const Use& use) { return use.resource == r; });
}

std::vector<Index> resources_of(const Option& option) {
  std::vector<Index> found;
  for (const Use& use : option) found.push_back(use.resource);
  std::sort(found.begin(), found.end());
  return found;
}

// The group's actions that `keep` accepts.
template <class Keep>
Menu menu_of(const Group& group, Keep keep) {
  Menu menu;
  for (const Option& option : group.options) {
    if (!keep(option)) continue;
    for (const Use& use : option)
      menu.resources.push_back(use.resource), menu.sizes.push_back(use.size);
    menu.append({}, option.fixed);
  }
  return menu;
}

// Each once, in the order in which they came.
std::vector<Index> groups_using(const Roster& roster, Index r) {
  std::vector<Index> found;
  for (const User& user : roster.resources[r].users) found.push_back(user.option->group);
  roster.agents.sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

void inherit(Option& heir, const Option& option) {
  heir.reported += option.reported;
  for (const Side side : {kActual, kIdeal}) heir.amounts[side] += option.amounts[side];
}

}  // namespace

// By the gates as they would be, whatever the options hold now.
void Roster::require_place(const Group& group, const std::string& who) const {
  double room = 0;
  for (const Option& option : group.options) {
    const Gate gate = gate_of(group, option);
    room += gate == Gate::open       ? kInfinity
            : gate == Gate::cordoned ? std::min(option.reported, option.amounts[kActual])
                                     : 0;
  }
  if (room < group.count)
    throw InputError(
        who +
        " would be left with no action that is open to it; give it another, or unpin or remove it");
}

void Roster::require_fit(Index r, const Resource& resource, bool sized) const try {
  const double reach = resource.reach.value();
  require_room(*resource.curve, reach, r);
  if (sized) require_sizes_fit(resource.real(), reach, resource.fractional == 0, r);
} catch (const InputError& error) {
  throw InputError((names.holds(r) ? names.describe(r) + ": " : "") + error.what());
}

// Whether the costs can take one group in place of another.
void Roster::require_fit(const Group& before, const Group& after) {
  require_agents(members_ - before.count + after.count);
  const bool was_sized = sized_;
  const auto exchange = [&](double sign) { tally(after, sign), tally(before, -sign); };
  exchange(1);
  try {
    for (const Use& use : after.uses) require_fit(use.resource, resources[use.resource], sized_);
    for (const Index r : sized_ && !was_sized ? names.in_order() : std::vector<Index>())
      require_fit(r, resources[r], true);
  } catch (const InputError&) {
    exchange(-1);
    throw;
  }
  exchange(-1);
}

void Roster::add_agent(Name name, const Menu& actions, double count) {
  const std::string who = "agent " + quote_name(name);
  agents.require_new(name);
  check_agent(actions, count, who);
  Group group = make_group(actions, 0, actions.actions(), count);
  require_place(group, who);
  require_fit({}, group);
  attach(agents.add(std::move(name)), std::move(group));
  pending += count;
  ++unsolved;
}

void Roster::remove_agent(Index g) {
  for (Option& option : groups[g].options) displace(g, option, option.reported);
  pending += groups[g].count;
  ++unsolved;
  detach(g);
  agents.remove(g);
}

// The new group's options hold what they inherit. The old one's hold as `reported` what is lost.
void Roster::replace(Index g, Group group) {
  for (Option& option : groups[g].options) displace(g, option, option.reported);
  detach(g);
  attach(g, std::move(group));
  for (Option& option : groups[g].options) {
    for (const Side side : {kActual, kIdeal})
      shift(side, option, std::exchange(option.amounts[side], 0));
  }
  enforce(g);
  moved.add(g);
  pending += 1 + groups[g].count - groups[g].placed[kActual];
  ++unsolved;
}

void Roster::set_actions(Index g, const Menu& actions, double count) {
  check_agent(actions, count, agents.describe(g));
  Group &old = groups[g], group = make_group(actions, 0, actions.actions(), count);
  std::map<std::vector<Index>, Option*> by_resources;  // the cheapest of those that are alike
  for (Option& option : group.options) {
    Option*& known = by_resources[resources_of(option)];
    if (option.fixed < (known ? known->fixed : kInfinity)) known = &option;
  }
  std::vector<Option*> kept;
  for (Option& option : old.options) {
    const bool pinned = old.pin != kNoIndex && &option == &old.options[old.pin];
    if (!pinned && option.reported + option.amounts[kActual] + option.amounts[kIdeal] == 0)
      continue;
    Option* heir = by_resources[resources_of(option)];
    if (pinned && !heir)
      throw InputError(agents.describe(g) +
                       " is pinned to an action that it would lose; unpin it first");
    if (!heir) continue;
    if (pinned) group.pin = static_cast<Index>(heir - group.options.data());
    inherit(*heir, option);
    kept.push_back(&option);
  }
  for (Option& option : group.options) option.gate = gate_of(group, option);
  require_place(group, agents.describe(g));
  require_fit(old, group);
  pending += std::max(old.count - count, 0.0);
  for (Option* option : kept) option->reported = 0;
  replace(g, std::move(group));
  for (const Use& use : groups[g].uses) resources[use.resource].solved_load = -1;
}

void Roster::set_count(Index g, double count) {
  Group& group = groups[g];
  if (count == group.count) return;
  const Menu actions = menu_of(group, [](const Option&) { return true; });
  check_agent(actions, count, agents.describe(g));
  Group resized = make_group(actions, 0, actions.actions(), count, group.pin);
  for (Index a = 0; a < group.options.size(); ++a) inherit(resized.options[a], group.options[a]);
  require_place(resized, agents.describe(g));
  require_fit(group, resized);
  pending += std::abs(count - group.count);
  tally(group, -1);
  group.count = count;
  tally(group, 1);
  set_pin(g, group.pin);
}

void Roster::pin(Index g, std::optional<Index> action) {
  Group& group = groups[g];
  const auto refuse = [&](const std::string& cause) {
    throw InputError(agents.describe(g) + ": " + cause);
  };
  if (!action && group.pin != kNoIndex) return;
  if (!action) {
    const auto in_use = [](const Option& option) { return option.reported > 0; };
    if (std::count_if(group.options.begin(), group.options.end(), in_use) != 1)
      refuse("it is not placed on one action; solve first, or give the action");
    action = static_cast<Index>(std::find_if(group.options.begin(), group.options.end(), in_use) -
                                group.options.begin());
  }
  if (*action >= group.options.size())
    refuse("it has no action " + std::to_string(*action) + "; they are 0 to " +
           std::to_string(group.options.size() - 1));
  if (group.options[*action].fixed == kInfinity)
    refuse("its action " + std::to_string(*action) + " is forbidden");
  if (*action == group.pin) return;
  const Index before = std::exchange(group.pin, *action);
  try {
    require_place(group, agents.describe(g));
  } catch (const InputError&) {
    group.pin = before;
    throw;
  }
  set_pin(g, *action);
}

void Roster::set_pin(Index g, Index action) {
  Group& group = groups[g];
  group.pin = action;
  for (Option& option : group.options) option.gate = gate_of(group, option);
  enforce(g);
  note_group(g);
  for (const Use& use : group.uses) resources[use.resource].solved_load = -1;
  pending += 1 + group.count - group.placed[kActual];
  ++unsolved;
}

void Roster::add_resource(Name name, std::shared_ptr<const Costs> cost) {
  names.require_new(name);
  const Index r = names.add(std::move(name));
  if (r >= resources.size()) resources.emplace_back(), prices.push_back(0), largest_.push_back(0);
  try {
    set_cost(r, std::move(cost));
  } catch (const InputError&) {
    names.remove(r);
    throw;
  }
  prices[r] = 0;
}

void Roster::set_cost(Index r, std::shared_ptr<const Costs> cost) {
  if (cost->size() != 1) throw InputError("give one cost");
  Resource& resource = resources[r];
  Resource trial;
  trial.curve = &(*cost)[0], trial.owner = cost, trial.reach = resource.reach,
  trial.fractional = resource.fractional;
  require_fit(r, trial, sized_);
  resource.curve = trial.curve, resource.owner = std::move(cost), resource.position = 0;
  costs_ = nullptr;
  set_max_load(r, resource.max_load);
}

void Roster::set_max_load(Index r, double limit) {
  if (!(limit >= 0)) throw InputError(names.describe(r) + ": the max_load must be 0 or more");
  Resource& resource = resources[r];
  const std::vector<double>& own = resource.owner->limits();
  resource.max_load = limit;
  resource.limit = std::min(limit, own.empty() ? kInfinity : own[resource.position]);
  note_resource(r);
  unsolved += std::max(resource.reach.value(), 1e-3);
}

void Roster::set_gate(Index r, Gate gate) {
  const Gate before = std::exchange(resources[r].gate, gate);
  if (before == gate) return;
  const std::vector<Index> users = groups_using(*this, r);
  try {
    for (const Index g : users)
      require_place(groups[g], names.describe(r) + ": " + agents.describe(g));
  } catch (const InputError&) {
    resources[r].gate = before;
    throw;
  }
  if (gate == Gate::drained) pending += load(kActual, r);
  for (const User& user : resources[r].users)
    user.option->gate = gate_of(groups[user.option->group], *user.option);
  for (const Index g : users) enforce(g);
  if (gate < before) reopened.add(r);
  note_resource(r);
  unsolved += count_of(users);
}

void Roster::remove_resource(Index r) {
  set_gate(r, Gate::drained);
  for (const Index g : groups_using(*this, r)) {
    Group& old = groups[g];
    const Menu actions = menu_of(old, [&](const Option& option) { return !uses(option, r); });
    Group group = make_group(actions, 0, actions.actions(), old.count);
    Index kept = 0;
    for (Index a = 0; a < old.options.size(); ++a) {
      if (uses(old.options[a], r)) continue;
      if (a == old.pin) group.pin = kept;
      inherit(group.options[kept], old.options[a]);
      group.options[kept++].gate = old.options[a].gate;
      old.options[a].reported = 0;
    }
    replace(g, std::move(group));
  }
  note_resource(r);
  resources[r] = {};
  names.remove(r);
  costs_ = nullptr;
}

}  // namespace congtax::live
