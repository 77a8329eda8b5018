#include "session/listed/sticky.hpp"

#include "base/error.hpp"

namespace congtax::live {

StickyGame::StickyGame(const Extract& extract, double penalty, bool evict)
    : base_menu(extract.game->menu()) {
  const Game& base = *extract.game;
  const Choices placed = extract.reported();
  Menu menu;
  std::vector<double> counts;
  for (Index g = 0; g < base.groups(); ++g) {
    const Index first = base_menu->group_start[g], last = base_menu->group_start[g + 1];
    const auto add_group = [&](double count, Index home) {
      if (menu.resources.size() + origin.size() > 200'000'000) {
        throw InputError(
            "move_penalty needs a copy of a group's actions for each one in use, and that is too "
            "many here");
      }
      for (Index a = first; a < last; ++a) {
        const bool moves = home != kNoIndex && a != home && !base_menu->action(home).empty();
        const bool cordoned = a != home && extract.option(a)->gate != Gate::open;
        const bool evicts = moves && base_menu->action(a).empty();
        if (cordoned || (moves && penalty == kInfinity)) continue;
        if (evicts && !evict) continue;
        if (base_menu->sized())
          base_menu->for_each_use(a, [&](Index, double size) { menu.sizes.push_back(size); });
        menu.append(base_menu->action(a), base_menu->fixed(a) + (moves ? penalty : 0));
        origin.push_back(a);
        start.amounts.push_back(a == home ? count : 0);
      }
      menu.group_start.push_back(menu.actions());
      counts.push_back(count);
    };
    double unplaced = base.counts()[g];
    for (Index a = first; a < last; ++a) {
      if (placed.amounts[a] > 0) add_group(placed.amounts[a], a);
      unplaced -= placed.amounts[a];
    }
    if (unplaced > 0) add_group(unplaced, kNoIndex);
  }
  game = std::make_unique<Game>(base.shared_costs(), std::move(menu), std::move(counts),
                                base.max_loads());
  start.menu = game->menu();
}

Choices StickyGame::to_base(const Choices& choices) const {
  Choices merged{base_menu, std::vector<double>(base_menu->actions())};
  for (Index a = 0; a < origin.size(); ++a) merged.amounts[origin[a]] += choices.amounts[a];
  return merged;
}

}  // namespace congtax::live
