#include "allocation/search.hpp"

#include <map>
#include <numeric>
#include <utility>

#include "allocation/shortlist.hpp"
#include "base/assert.hpp"

namespace congtax {
namespace {

// A game of up to kTinyAgents may take kTinyNodes, under a second. Success gets less likely with
// each agent more, so the budget halves with every kAgentsPerHalving.
constexpr double kTinyAgents = 12, kTinyNodes = 2e7, kAgentsPerHalving = 1.5;
// Any game gets this much on top, which is enough for parts of a few agents and costs next to
// nothing.
constexpr double kNodesPerEntry = 4;
// Pruning lets a search reach about this many agents for each doubling of its nodes.
constexpr double kAgentsPerDoubling = 1.5;
constexpr double kQuoteError = 1e-13;  // the shortlist compares quotes in doubles

double agents_in(const Game& game) {
  return std::accumulate(game.counts().begin(), game.counts().end(), 0.0);
}

double budget_for(const Game& game, double effort) {
  const double halvings = std::max(agents_in(game) - kTinyAgents, 0.0) / kAgentsPerHalving;
  return std::min(effort, 1e12) *
         (kTinyNodes * std::exp2(-halvings) + kNodesPerEntry * count_of(game.menu()->resources));
}

// The groups of the shortlist, each as its first action, sorted into parts. Small parts come first.
std::vector<std::vector<Index>> parts_of(const Shortlist& list, double most_agents) {
  std::vector<std::vector<Index>> parts;
  std::vector<std::uint8_t> seen(list.actions.size()), seen_resource(list.user_start.size());
  std::vector<Index> part;
  for (Index root = 0; root < list.actions.size(); root += list.actions[root].siblings) {
    if (seen[root]) continue;
    seen[root] = 1;
    part.assign(1, root);
    double agents = 0;
    for (std::size_t i = 0; i < part.size(); ++i) {
      for (Index a = part[i]; a < part[i] + list.actions[part[i]].siblings; ++a) {
        agents += list.actions[a].amount;
        for (const Index r : list.of(a)) {
          if (std::exchange(seen_resource[r], 1)) continue;
          for (Index u = list.user_start[r]; u < list.user_start[r + 1]; ++u) {
            const Index group = list.actions[list.users[u]].first_sibling;
            if (!std::exchange(seen[group], 1)) part.push_back(group);
          }
        }
      }
    }
    if (agents <= most_agents) parts.push_back(part);
  }
  std::stable_sort(parts.begin(), parts.end(),
                   [](const auto& a, const auto& b) { return a.size() < b.size(); });
  return parts;
}

struct Rank {
  double excess = 0;
  Wide regret = 0;

  bool operator<(const Rank& other) const {
    return excess != other.excess ? excess < other.excess : regret < other.regret;
  }
  void operator+=(const Rank& other) {
    excess += other.excess;
    regret += other.regret;
  }
  Rank operator-(const Rank& other) const { return {excess - other.excess, regret - other.regret}; }
};

// The search of one part. Members of a group take their turns in a row, and never an earlier option
// than the one before, so that no allocation is met twice.
class PartSearch {
 public:
  PartSearch(const Game& game, const Allocation& start, const std::vector<double>& prices,
             Shortlist& list, const std::vector<Index>& groups)
      : list_(list), step_(game.integral() ? 1 - 1e-6 : 0) {
    std::map<Index, Index> local;
    for (const Index first : groups) add_group(game, prices, first, local);
    for (const auto& [r, at] : local) tabulate(game, r, prices[r], start.loads[r], resources_[at]);
    for (const Option& option : options_)
      best_.regret += option.regret * list.actions[option.action].amount;
    for (const Resource& resource : resources_) {
      best_ += resource.ranks[resource.held];
      root_ += resource.least();
    }
  }

  // Returns whether it has tried everything. The best allocation goes to the shortlist.
  bool run(double& nodes, Pacer& pacer) {
    chosen_.resize(turns_.size());
    const bool finished = !may_improve(root_) || visit(0, root_, nodes, pacer);
    for (const Option& option : best_choices_.empty() ? Span<Option>() : Span<Option>(options_))
      list_.actions[option.action].amount = 0;
    for (const Index o : best_choices_) list_.actions[options_[o].action].amount += 1;
    return finished;
  }

  double least_excess() const { return best_.excess; }

 private:
  struct Option {
    Wide regret;
    Index action;                  // in the shortlist
    std::vector<Index> resources;  // in `resources_`
  };
  struct Group {
    Index first, last;         // its options, by rising regret
    std::vector<Index> reach;  // the resources of any of them
  };
  struct Resource {
    Index held = 0;           // by the part, at the start
    Index placed = 0;         // by the turns so far
    Index pending = 0;        // the turns to come that could add to it
    Index favourite = 0;      // the load from the part that ranks best
    std::vector<Rank> ranks;  // by the load from the part

    // Ranks fall up to the favourite and rise after it.
    const Rank& least() const { return ranks[std::clamp(favourite, placed, placed + pending)]; }
  };

  void add_group(const Game& game, const std::vector<double>& prices, Index first,
                 std::map<Index, Index>& local) {
    Group group{count_of(options_), 0, {}};
    Index members = 0;
    for (Index a = first; a < first + list_.actions[first].siblings; ++a) {
      const Index amount = static_cast<Index>(list_.actions[a].amount);
      Option option{game.menu()->wide_fixed(list_.origin[a]), a, {}};
      for (const Index r : list_.of(a)) {
        const Index at = local.try_emplace(r, count_of(local)).first->second;
        resources_.resize(local.size());
        resources_[at].held += amount;
        option.regret += prices[r];
        option.resources.push_back(at);
        if (std::count(group.reach.begin(), group.reach.end(), at) == 0) group.reach.push_back(at);
      }
      members += amount;
      options_.push_back(std::move(option));
    }
    group.last = count_of(options_);
    std::stable_sort(options_.begin() + group.first, options_.end(),
                     [](const Option& a, const Option& b) { return a.regret < b.regret; });
    const Wide least = options_[group.first].regret;
    for (Index o = group.first; o < group.last; ++o) options_[o].regret -= least;
    for (const Index at : group.reach) resources_[at].pending += members;
    turns_.insert(turns_.end(), members, count_of(groups_));
    groups_.push_back(std::move(group));
  }

  static void tabulate(const Game& game, Index r, double price, double load, Resource& resource) {
    const double others = load - resource.held;
    for (Index own = 0; own <= resource.pending; ++own) {
      const double x = others + own;
      resource.ranks.push_back(
          {std::max(x - game.limit(r), 0.0), game.costs()[r].wide_total(x) - Wide(price) * x});
    }
    const auto least = std::min_element(resource.ranks.begin(), resource.ranks.end());
    resource.favourite = static_cast<Index>(least - resource.ranks.begin());
    const Wide lowest = least->regret;
    for (Rank& rank : resource.ranks) rank.regret -= lowest;
  }

  bool may_improve(const Rank& least) const {
    return Rank{least.excess, least.regret + step_} < best_;
  }

  // `least` is the best rank that the turns so far allow. Returns false once the budget is spent.
  bool visit(Index turn, Rank least, double& nodes, Pacer& pacer) {
    if (turn == turns_.size()) {
      best_ = least;
      best_choices_ = chosen_;
      return true;
    }
    const Group& group = groups_[turns_[turn]];
    const bool follows = turn > 0 && turns_[turn - 1] == turns_[turn];
    // As if the member used nothing. Each option then adds its own resources.
    for (const Index at : group.reach) {
      Resource& resource = resources_[at];
      const Rank& before = resource.least();
      --resource.pending;
      if (&resource.least() != &before) least += resource.least() - before;
    }
    bool within_budget = true;
    for (Index o = follows ? chosen_[turn - 1] : group.first; o < group.last && within_budget;
         ++o) {
      const Option& option = options_[o];
      Rank next{least.excess, least.regret + option.regret};
      for (const Index at : option.resources) {
        Resource& resource = resources_[at];
        const Rank& before = resource.least();
        ++resource.placed;
        if (&resource.least() != &before) next += resource.least() - before;
      }
      chosen_[turn] = o;
      within_budget = --nodes > 0 && !pacer.stopped_after(1) &&
                      (!may_improve(next) || visit(turn + 1, next, nodes, pacer));
      for (const Index at : option.resources) --resources_[at].placed;
    }
    for (const Index at : group.reach) ++resources_[at].pending;
    return within_budget;
  }

  Shortlist& list_;
  const double step_;  // the least that a better allocation can save
  std::vector<Option> options_;
  std::vector<Group> groups_;
  std::vector<Resource> resources_;
  std::vector<Index> turns_;                  // the group of each member
  std::vector<Index> chosen_, best_choices_;  // an option for each turn
  Rank root_, best_;
};

}  // namespace

bool is_tiny(const Game& game) {
  return game.traits().lists_actions && agents_in(game) <= kTinyAgents;
}

std::optional<Searched> search_parts(const Game& game, const Allocation& start, const Bound& bound,
                                     double effort, Control& control) {
  const Menu& menu = *game.menu();
  std::vector<double> quotes(menu.actions());
  menu.quote_all(0, menu.actions(), bound.prices.data(), quotes.data());
  double largest = 0;  // among the quotes in use
  for (Index a = 0; a < quotes.size(); ++a)
    largest = std::max(largest, if_positive(start.choices.amounts[a], quotes[a]));
  const double distance = start.excess > 0 ? kInfinity : (start.exact_cost - bound.value).value();
  Shortlist list(game, start.choices, quotes, distance + kQuoteError * (distance + largest));
  double nodes = budget_for(game, effort);
  const double most_agents = kAgentsPerDoubling * std::log2(nodes + 1);
  const std::vector<std::vector<Index>> parts = parts_of(list, most_agents);
  if (parts.empty() && !list.actions.empty()) return std::nullopt;

  control.report({"search", 0, start.cost, distance / start.cost});
  Pacer pacer(control);
  std::vector<std::uint8_t> closed(
      list.actions.size());  // for groups whose part was searched in full
  bool overloaded = false;   // some part cannot fit
  for (const std::vector<Index>& groups : parts) {
    if (nodes <= 0 || control.stopped()) break;
    PartSearch search(game, start, bound.prices, list, groups);
    if (!search.run(nodes, pacer)) continue;
    overloaded |= search.least_excess() > 0;
    for (const Index first : groups) closed[first] = 1;
  }

  Searched found{start.choices, 0};
  list.write_to(found.choices);
  const Allocation best(game, found.choices);
  CONGTAX_ASSERT(!start.better_than(best) || proves(game, start.exact_cost, best.exact_cost));
  // What is left to gain is at most the regret of the parts that are still open.
  Wide open_regret = 0;
  std::vector<std::uint8_t> open(game.resources());
  for (Index first = 0; first < list.actions.size(); first += list.actions[first].siblings) {
    if (closed[first]) continue;
    Wide least = kInfinity;
    double members = 0;
    for (Index a = first; a < first + list.actions[first].siblings; ++a) {
      Wide quote = menu.wide_fixed(list.origin[a]);
      for (const Index r : list.of(a)) {
        quote += bound.prices[r];
        open[r] = 1;
      }
      least = std::min(least, quote);
      members += list.actions[a].amount;
      open_regret += quote * list.actions[a].amount;
    }
    open_regret -= least * members;
  }
  for (Index r = 0; r < game.resources(); ++r) {
    const double load = best.loads[r];
    if (open[r]) {
      open_regret += resource_regret(game, r, bound.prices[r], load);
    } else {
      overloaded |= load > game.limit(r);
    }
  }
  if (overloaded) {
    found.bound = kInfinity;
  } else if (best.excess == 0) {
    found.bound = rounded_up(game, best.exact_cost - open_regret * (1 + 4 * kEpsilon));
  }
  return found;
}

}  // namespace congtax
