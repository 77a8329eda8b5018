#include "model/picks.hpp"

#include <numeric>

#include "base/error.hpp"

namespace congtax {
namespace {

void require(bool holds, const char* cause) {
  if (!holds) throw InputError(std::string("the assignments do not fit this game: ") + cause);
}

}  // namespace

Picks to_picks(const Game& game, const Choices& choices) {
  const Menu& menu = *choices.menu;
  const Menu& given = game.traits().lists_actions ? game.given_menu() : menu;
  Picks picks;
  std::vector<Index> used;
  used.reserve(menu.groups());
  choices.for_each_used([&](Index a) { used.push_back(a); });
  const Index rows = count_of(used);
  picks.groups.resize(rows);
  picks.actions.resize(rows);
  picks.amounts.resize(rows);
  picks.starts.resize(rows + 1);
  for (Index i = 0, g = 0; i < rows; ++i) {
    const Index a = used[i];
    while (menu.group_start[g + 1] <= a) ++g;
    picks.groups[i] = g;
    picks.actions[i] = game.given_action(a) - given.group_start[g];
    picks.amounts[i] = choices.amounts[a];
    picks.starts[i + 1] = picks.starts[i] + count_of(menu.action(a));
  }
  picks.resources.resize(picks.starts.back());
  Index* out = picks.resources.data();
  for (Index i = 0; i < rows; ++i) {
    for (const Index r : menu.action(used[i])) *out++ = r;
  }
  return picks;
}

Choices from_picks(const Game& game, const Picks& picks) {
  const std::size_t rows = picks.groups.size();
  require(picks.amounts.size() == rows && std::is_sorted(picks.groups.begin(), picks.groups.end()),
          "the rows are malformed");
  require(rows == 0 || picks.groups.back() < game.groups(), "an agent is unknown");
  double placed = 0;
  for (std::size_t i = 0; i < rows; ++i) {
    placed = (i > 0 && picks.groups[i] == picks.groups[i - 1] ? placed : 0) + picks.amounts[i];
    const double count = game.counts()[picks.groups[i]];
    require(picks.amounts[i] >= 0 && placed <= count + std::min(1e-9 * count, 0.5),
            "an agent is placed more often than its count");
  }
  if (game.traits().lists_actions) {
    Choices choices = game.nothing_chosen();
    const std::vector<Index>& start = game.given_menu().group_start;
    const std::vector<Index>& allowed = game.given_actions();
    require(picks.actions.size() == rows, "the rows are malformed");
    for (std::size_t i = 0; i < rows; ++i) {
      const Index g = picks.groups[i];
      require(picks.actions[i] < start[g + 1] - start[g], "an action is out of range");
      Index action = start[g] + picks.actions[i];
      if (!allowed.empty()) {
        const auto found = std::lower_bound(allowed.begin(), allowed.end(), action);
        require(found != allowed.end() && *found == action, "an action is forbidden");
        action = static_cast<Index>(found - allowed.begin());
      }
      choices.amounts[action] += picks.amounts[i];
    }
    return choices;
  }
  require(picks.starts.size() == rows + 1 && picks.starts.front() == 0 &&
              picks.starts.back() == picks.resources.size() &&
              std::is_sorted(picks.starts.begin(), picks.starts.end()),
          "the rows are malformed");
  Menu menu = *game.menu();
  menu.action_start = picks.starts;
  menu.resources = picks.resources;
  const std::unique_ptr<ActionSource> source = game.make_source();
  for (Index i = 0; i < rows; ++i) {
    require(source->admits(picks.groups[i], menu.action(i)), "a path does not serve its pair");
    ++menu.group_start[picks.groups[i] + 1];
  }
  std::partial_sum(menu.group_start.begin(), menu.group_start.end(), menu.group_start.begin());
  return {std::make_shared<const Menu>(std::move(menu)), picks.amounts};
}

}  // namespace congtax
