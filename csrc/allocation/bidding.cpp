#include "allocation/bidding.hpp"

#include <bitset>

#include "allocation/market.hpp"
#include "base/random.hpp"

namespace congtax {
namespace {

// In units of the mean regret: the dearest action kept, and the noise that breaks ties.
constexpr double kBidsKept = 4.5, kNoise = 0.5;
// Fondness grows from round to round, and adds up to this. Less leaves agents unsettled at the end.
constexpr double kFondness = 1;
// A game gets the rounds that pass over this many actions, within limits.
constexpr double kUsualActions = 1.2e6, kLeastRounds = 80, kMostRounds = 300;
// With fewer agents, more groups for each lone agent, or more agents that meet twice, annealing
// does better.
constexpr Index kLeastAgents = 500;
constexpr double kMostGroups = 0.1, kMostRepeats = 0.12;
constexpr double kReportedRounds = 10;
// Bidders are sorted by their number of actions within windows, so that loops are predictable.
constexpr Index kWindow = 2048, kLists = 8;

bool has_bidders(const Game& game) {
  if (!game.traits().lists_actions || game.traits().sized) return false;
  const std::vector<Index>& start = game.menu()->group_start;
  double lone = 0, groups = 0;
  for (Index g = 0; g < game.groups(); ++g)
    (game.counts()[g] == 1 ? lone : groups) += start[g + 1] - start[g] > 1;
  return lone >= kLeastAgents && groups <= kMostGroups * lone;
}

// Takes lone agents off `choices`. Those with only one action worth a bid are put back, on that.
Bidders enrol(const Game& game, const std::vector<double>& prices, double unit, std::uint64_t seed,
              Choices& choices, Control& control) {
  const Menu& menu = *choices.menu;
  Bidders bidders;
  Random random(seed, 3);
  std::vector<double> regrets;
  std::vector<Index> lists[kLists];
  for (Index first = 0; first < game.groups(); first += kWindow) {
    const Index last = std::min(first + kWindow, game.groups()), base = menu.group_start[first];
    regrets.resize(menu.group_start[last] - base);
    menu.quote_all(base, menu.group_start[last], prices.data(), regrets.data());
    for (Index g = first; g < last; ++g) {
      if (game.counts()[g] != 1) continue;
      const Index from = menu.group_start[g] - base, to = menu.group_start[g + 1] - base;
      const double least = *std::min_element(regrets.data() + from, regrets.data() + to);
      Index kept = 0;
      for (Index k = from; k < to; ++k) {
        regrets[k] = (regrets[k] - least) / unit;
        kept += regrets[k] <= kBidsKept;
      }
      for (Index k = from; k < to; ++k)
        choices.amounts[base + k] = kept == 1 && regrets[k] <= kBidsKept;
      if (kept > 1) lists[std::min(kept, kLists - 1)].push_back(g);
    }
    for (std::vector<Index>& list : lists) {
      for (const Index g : list) {
        for (Index a = menu.group_start[g]; a < menu.group_start[g + 1]; ++a) {
          if (regrets[a - base] > kBidsKept) continue;
          bidders.actions.push_back(a);
          bidders.biases.push_back(
              static_cast<float>(regrets[a - base] + kNoise * random.uniform()));
        }
        bidders.agent_start.push_back(count_of(bidders.actions));
      }
      list.clear();
    }
    control.run_hooks();
  }
  return bidders;
}

// Among the agents whom a sample of bidders meets, the share that they meet more than once.
double repeated_meetings(const Bidders& bidders, const Menu& menu, Index resources) {
  using Sample = std::bitset<32>;
  const auto for_each_resource = [&](Index g, auto visit) {
    for (Index a = bidders.agent_start[g]; a < bidders.agent_start[g + 1]; ++a) {
      for (const Index r : menu.action(bidders.actions[a])) visit(r);
    }
  };
  const Index stride = (bidders.agents() + 31) / 32;
  std::vector<std::uint32_t> sampled(resources);
  for (Index g = 0; g < bidders.agents(); g += stride)
    for_each_resource(g, [&](Index r) { sampled[r] |= 1u << g / stride; });
  double met = 1, again = 0;
  for (Index g = 0; g < bidders.agents(); ++g) {
    std::uint32_t once = 0, twice = 0;
    for_each_resource(g, [&](Index r) { twice |= once & sampled[r], once |= sampled[r]; });
    if (once == 0 || g % stride == 0) continue;
    met += static_cast<double>(Sample(once).count());
    again += static_cast<double>(Sample(twice).count());
  }
  return again / met;
}

}  // namespace

Polished bid(const Game& game, const Allocation& start, const Bound& bound, double effort,
             std::uint64_t seed, Control& control) {
  const double unit = (start.exact_cost - bound.value).value() / game.groups();
  if (!(unit > 0) || !has_bidders(game)) return {};
  Choices choices = start.choices;
  Bidders bidders = enrol(game, bound.prices, unit, seed, choices, control);
  if (bidders.agents() < kLeastAgents ||
      repeated_meetings(bidders, *choices.menu, game.resources()) > kMostRepeats)
    return {};
  Market market(game, bidders, choices, bound.prices, unit);
  const double rounds = std::ceil(
      effort * std::clamp(kUsualActions / count_of(bidders.actions), kLeastRounds, kMostRounds));
  Pacer pacer(control);
  for (double round = 1; round <= rounds; ++round) {
    if (std::fmod(round, kReportedRounds) == 1)
      control.report({"polish", static_cast<Index>(std::min(round / kReportedRounds, 1e9)),
                      start.cost, 1 - bound.value.value() / start.cost});
    if (control.stopped()) return {};
    if (!market.round(static_cast<float>(2 * kFondness * round / (rounds * rounds)), pacer))
      return {};
  }
  for (Index g = 0; g < bidders.agents(); ++g) choices.amounts[market.favourite(g)] = 1;
  return {std::move(choices), rounds * count_of(bidders.actions)};
}

}  // namespace congtax
