#include "allocation/shortlist.hpp"

#include <numeric>
#include <unordered_map>
#include <utility>

namespace congtax {

namespace {

// Writes the group's actions that stay to `kept`, and returns their number.
Index keep(const Choices& choices, Index g, const double* quotes, double max_regret, Index* kept) {
  const Index first = choices.menu->group_start[g], last = choices.menu->group_start[g + 1];
  double limit = kInfinity;
  for (Index a = first; a < last; ++a) limit = std::min(limit, quotes[a] + max_regret);
  Index size = 0;
  for (Index a = first; a < last; ++a) {
    if (kept) kept[size] = a;
    size += (quotes[a] <= limit) | (choices.amounts[a] > 0);
  }
  return size;
}

}  // namespace

double Shortlist::count_undecided(const Choices& choices, const std::vector<double>& quotes,
                                  double max_regret) {
  Index undecided = 0;
  for (Index g = 0; g < choices.menu->groups(); ++g)
    undecided += keep(choices, g, quotes.data(), max_regret, nullptr) > 1;
  return undecided;
}

std::optional<std::vector<std::vector<Index>>> Shortlist::small_parts(
    const Game& game, const Choices& choices, const std::vector<double>& quotes, double max_regret,
    double most_agents) {
  const Menu& menu = *choices.menu;
  std::vector<Index> parents = scattered<Index>(game.resources()), kept;
  std::iota(parents.begin(), parents.end(), Index{0});
  const auto root_of = [&](Index r) {
    while (parents[r] != parents[parents[r]]) r = parents[r] = parents[parents[r]];
    return parents[r];
  };
  std::vector<double> agents(game.resources());  // by root
  struct Group {
    Index first, root;  // the second is kNoIndex if its actions are all empty
    double agents;
  };
  std::vector<Group> groups;
  for (Index g = 0, first = 0; g < menu.groups(); ++g) {
    menu.fetch(g + kFetchAhead, parents);
    kept.resize(menu.group_start[g + 1] - menu.group_start[g]);
    kept.resize(keep(choices, g, quotes.data(), max_regret, kept.data()));
    if (kept.size() < 2) continue;
    Index root = kNoIndex;
    for (const Index a : kept) {
      for (const Index r : menu.action(a)) {
        Index other = root_of(r);
        if (root == kNoIndex) root = other;
        if (other == root) continue;
        if (agents[other] > agents[root]) std::swap(other, root);
        parents[other] = root;
        agents[root] += std::exchange(agents[other], 0);
      }
    }
    if (root != kNoIndex) agents[root] += game.counts()[g];
    // A part only grows, so most groups of a large game need no record.
    if (root == kNoIndex || agents[root] <= most_agents)
      groups.push_back({first, root, game.counts()[g]});
    first += count_of(kept);
  }
  std::vector<std::vector<Index>> parts;
  std::unordered_map<Index, Index> part_of;  // by root
  for (const Group& group : groups) {
    const Index root = group.root == kNoIndex ? kNoIndex : root_of(group.root);
    if ((root == kNoIndex ? group.agents : agents[root]) > most_agents) continue;
    const Index part = root == kNoIndex ? count_of(parts)
                                        : part_of.try_emplace(root, count_of(parts)).first->second;
    if (part == parts.size()) parts.emplace_back();
    parts[part].push_back(group.first);
  }
  const auto is_large = [&](double count) { return count > most_agents; };
  if (parts.empty() && (!groups.empty() || std::any_of(agents.begin(), agents.end(), is_large)))
    return std::nullopt;
  std::stable_sort(parts.begin(), parts.end(),
                   [](const auto& a, const auto& b) { return a.size() < b.size(); });
  return parts;
}

std::vector<Index> Shortlist::actions_near(const std::vector<Index>* near) const {
  std::vector<std::uint8_t> chosen(actions.size(), !near);
  for (const Index r : near ? Span<Index>(*near) : Span<Index>()) {
    for (Index i = user_start[r]; i < user_start[r + 1]; ++i)
      chosen[actions[users[i]].first_sibling] = 1;
  }
  std::vector<Index> found;
  for (Index a = 0; a < actions.size(); ++a) {
    if (chosen[actions[a].first_sibling]) found.push_back(a);
  }
  return found;
}

Shortlist::Shortlist(const Game& game, const Choices& choices, const std::vector<double>& quotes,
                     double max_regret)
    : origin(quotes.size()) {
  const Menu& menu = *choices.menu;
  actions.reserve(origin.size() / 3);
  resources.reserve(menu.resources.size() / 3);
  for (Index g = 0; g < menu.groups(); ++g) {
    const Index start = count_of(actions);
    const Index siblings = keep(choices, g, quotes.data(), max_regret, origin.data() + start);
    for (Index i = start; i < start + siblings && siblings > 1; ++i) {
      const Index a = origin[i], from = count_of(resources);
      for (const Index r : menu.action(a)) resources.push_back(r);
      if (menu.sized()) {
        for (const Entry entry : menu.uses<true>(a)) sizes.push_back(entry.size);
      }
      actions.push_back(
          {choices.amounts[a], menu.fixed(a), from, count_of(resources), start, siblings});
      overlapping.push_back(menu.overlapping[g]);
    }
  }
  origin.resize(actions.size());
  user_start.assign(game.resources() + 1, 0);
  for (const Index r : resources) ++user_start[r];
  std::partial_sum(user_start.begin(), user_start.end(), user_start.begin());
  users.resize(resources.size());
  for (Index a = 0; a < actions.size(); ++a) {
    for (const Index r : of(a)) users[--user_start[r]] = a;
  }
}

}  // namespace congtax
