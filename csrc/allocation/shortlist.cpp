#include "allocation/shortlist.hpp"

#include <numeric>

namespace congtax {

Shortlist::Shortlist(const Game& game, const Choices& choices, const std::vector<double>& prices,
                     double max_regret) {
  const Menu& menu = *choices.menu;
  std::vector<double> quotes;
  for (Index g = 0; g < menu.groups(); ++g) {
    const Index first = menu.group_start[g], last = menu.group_start[g + 1];
    if (last - first < 2) continue;
    quotes.clear();
    for (Index a = first; a < last; ++a) {
      quotes.push_back(menu.quote(a, [&](Index r) { return prices[r]; }));
    }
    const double limit = *std::min_element(quotes.begin(), quotes.end()) + max_regret;
    const Index start = count_of(origin);
    for (Index a = first; a < last; ++a) {
      if (quotes[a - first] <= limit || choices.amounts[a] > 0) origin.push_back(a);
    }
    const Index siblings = count_of(origin) - start;
    if (siblings < 2) origin.resize(start);
    for (Index i = start; i < origin.size(); ++i) {
      const Index a = origin[i], from = count_of(resources);
      for (const Index r : menu.action(a)) resources.push_back(r);
      actions.push_back(
          {choices.amounts[a], menu.fixed(a), from, count_of(resources), start, siblings});
      overlapping.push_back(menu.overlapping[g]);
    }
  }
  user_start.assign(game.resources() + 1, 0);
  for (const Index r : resources) ++user_start[r];
  std::partial_sum(user_start.begin(), user_start.end(), user_start.begin());
  users.resize(resources.size());
  for (Index a = 0; a < actions.size(); ++a) {
    for (const Index r : of(a)) users[--user_start[r]] = a;
  }
}

}  // namespace congtax
