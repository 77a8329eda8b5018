#include "session/listed/extract.hpp"

namespace congtax::live {
namespace {

template <class Amount>
Choices read(const Extract& extract, Amount amount) {
  const Game& game = *extract.game;
  Choices choices = game.nothing_chosen();
  for (Index a = 0; a < choices.amounts.size(); ++a) {
    const Index given = game.given_action(a), known = count_of(extract.options);
    choices.amounts[a] =
        given < known ? amount(given) : game.counts()[extract.groups.size() + given - known];
  }
  return choices;
}

// `position(slot)` is a resource's place in the game.
template <class Position>
void append(Extract& extract, Menu& menu, const Option& option, double count, bool sized, View view,
            Position position) {
  for (const Use& use : option) {
    menu.resources.push_back(position(use.resource));
    if (sized) menu.sizes.push_back(use.size);
  }
  double room = view == View::as_given ? kInfinity : option.room();
  if (view == View::as_placed && room < kInfinity) room = option.amounts[kActual];
  menu.action_start.push_back(count_of(menu.resources));
  menu.fixed_costs.push_back(room > 0 ? option.fixed : kInfinity);
  extract.amounts.push_back(option.amounts[kActual]);
  extract.capped |= room > 0 && room < count;
  extract.cordoned |= room > 0 && room < kInfinity;
}

std::vector<double> max_loads(const Roster& roster, const std::vector<Index>& slots) {
  std::vector<double> limits;
  for (const Index r : slots) limits.push_back(roster.resources[r].max_load);
  return limits;
}

}  // namespace

Choices Extract::actual() const {
  return read(*this, [&](Index a) { return amounts[a]; });
}

Choices Extract::reported() const {
  return read(*this, [&](Index a) { return options[a]->reported; });
}

Extract extract_all(Roster& roster, View view) {
  Extract extract;
  extract.groups = roster.agents.in_order();
  extract.resources = roster.names.in_order();
  std::vector<Index> positions(roster.resources.size());
  std::size_t actions = 0, entries = 0;
  for (Index i = 0; i < extract.resources.size(); ++i) positions[extract.resources[i]] = i;
  for (const Group& group : roster.groups)
    actions += group.options.size(), entries += group.uses.size();
  if (actions + entries >= kNoIndex / 2)
    throw InputError("the game holds over 2e9 entries, which is the limit");
  Menu menu;
  reserve_scattered(menu.resources, entries);
  reserve_scattered(menu.action_start, actions + 1);
  for (auto* values : {&menu.fixed_costs, &extract.amounts}) reserve_scattered(*values, actions);
  reserve_scattered(extract.options, actions);
  std::vector<double> counts;
  for (const Index g : extract.groups) {
    Group& group = roster.groups[g];
    for (Option& option : group.options) {
      if (view != View::as_given && group.pin != kNoIndex && &option != &group.options[group.pin])
        continue;
      extract.options.push_back(&option);
      append(extract, menu, option, group.count, roster.mode() == Mode::sized, view,
             [&](Index r) { return positions[r]; });
    }
    menu.group_start.push_back(menu.actions());
    counts.push_back(group.count);
  }
  extract.game = std::make_shared<Game>(roster.all_costs(extract.resources), std::move(menu),
                                        std::move(counts), max_loads(roster, extract.resources));
  return extract;
}

Extract extract_part(Roster& roster, std::vector<Option*> options) {
  Extract extract;
  extract.options = std::move(options);
  const bool sized = roster.mode() == Mode::sized;
  std::unordered_map<Index, Index> positions(4 * extract.options.size());
  std::vector<Wide> background;
  const auto position = [&](Index r) {
    const auto [known, is_new] = positions.try_emplace(r, count_of(extract.resources));
    if (is_new)
      extract.resources.push_back(r), background.push_back(roster.resources[r].loads[kActual]);
    return known->second;
  };
  Menu menu;
  std::vector<double> counts;
  for (Index a = 0; a < extract.options.size(); ++a) {
    const Option& option = *extract.options[a];
    const double count = roster.groups[option.group].count;
    append(extract, menu, option, count, sized, View::as_reported, position);
    menu.for_each_use(
        a, [&](Index r, double size) { background[r] -= Wide(option.amounts[kActual]) * size; });
    if (a + 1 < extract.options.size() && extract.options[a + 1]->group == option.group) continue;
    menu.group_start.push_back(a + 1);
    extract.groups.push_back(option.group);
    counts.push_back(count);
  }
  for (Index r = 0; r < background.size(); ++r) {
    const double load = background[r].value();
    if (load < kLeastSize) continue;
    counts.push_back(sized ? std::ceil(load / kLargestSize) : load);
    if (sized) menu.sizes.push_back(load / counts.back());
    menu.append({&r, &r + 1}, 0);
    menu.group_start.push_back(menu.actions());
  }
  extract.game = std::make_shared<Game>(gather_costs(roster, extract.resources), std::move(menu),
                                        std::move(counts), max_loads(roster, extract.resources));
  return extract;
}

}  // namespace congtax::live
