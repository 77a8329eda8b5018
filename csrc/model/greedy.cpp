#include "model/greedy.hpp"

namespace congtax {

Choices place_greedily(const Game& game, Choices choices, Context context) {
  std::vector<double> loads = choices.loads(game.resources());
  std::vector<double> prices = scattered<double>(loads.size());
  visit_marginals(game, [&](const auto& curves) {
    const auto add_load = [&](Index r, double agents) {
      loads[r] += agents;
      prices[r] = curves[r].marginal(std::floor(loads[r]) + 1);
    };
    for (Index r = 0; r < loads.size(); ++r) add_load(r, 0);
    if (choices.menu->has_gaps()) game.make_source()->add_cheapest(prices, choices, context);
    const Menu& menu = *choices.menu;
    Pacer pacer(context.control);
    for (Index g = 0; g < menu.groups(); ++g) {
      const auto pick = [&] {
        menu.fetch(g + kFetchAhead, prices);
        return menu.cheapest(g, [&](Index r) { return prices[r]; }).first;
      };
      choices.place_missing(g, game.counts()[g], pick, add_load);
      pacer.run_hooks_after(menu.group_start[g + 1] - menu.group_start[g]);
    }
  });
  return choices;
}

}  // namespace congtax
