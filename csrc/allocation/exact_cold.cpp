#include <optional>
#include <utility>

#include "allocation/exact.hpp"
#include "base/random.hpp"
#include "flow/auction.hpp"
#include "flow/flow.hpp"
#include "relaxation/linear.hpp"

namespace congtax {
namespace {

// The search for rough prices, where no auction can be held. Past this the flow is quicker.
constexpr double kRoughTolerance = 1e-4;
constexpr Index kRoughPasses = 24;

// Actions for each group: from the first number on the flow works on a core, and from the second on
// an auction over all actions is so dear that a core is first chosen blindly.
constexpr double kCoreActions = 16, kBlindActions = 128;
// A blind core has failed if over this share of the groups finds something cheaper outside it.
constexpr double kFailedShare = 0.1;
constexpr Index kQuickRounds =
    3;  // that add only rivals; if more are needed, the core is too small
constexpr double kLeastCoreActions = 3;

// Improves `prices`, and returns a guide that goes with them.
Choices find_rough_prices(const Game& game, std::vector<double>& prices, Choices guide,
                          Context context) {
  if (suits_auction(game)) {
    run_auction(game, prices, guide, context.control);
  } else {
    LinearRelaxation linear;
    linear.choices = guide;
    linear.bound.prices = std::move(prices);
    prices = search_steep_bound(game, std::move(linear), kRoughTolerance, kRoughPasses, context)
                 .bound.prices;
  }
  prices = round_to_grid(game, std::move(prices));
  return guide;
}

// The actions that the flow works on, which only ever grow in number.
class Core {
 public:
  Core(const Game& game, const Choices& guide) : game_(game), menu_(*game.menu()) {
    guide.for_each_used([&](Index a) {
      actions_.push_back(a);
      amounts_.push_back(guide.amounts[a]);
    });
  }

  std::size_t size() const { return actions_.size(); }

  // How many groups had an action outside that was cheaper than all inside, or at least about as
  // cheap.
  struct Outside {
    Index cheaper = 0, tied = 0;
  };

  // Adds each group's `count` cheapest actions at `prices`.
  Outside extend(const std::vector<double>& prices, Index count, bool rivals_only,
                 Control& control) {
    Outside outside;
    std::vector<Index> actions;
    std::vector<double> amounts, quotes;
    std::vector<std::pair<double, Index>> best;  // a heap with the dearest on top
    std::vector<Index> chosen;
    Pacer pacer(control);

    for (Index g = 0, held = 0; g < menu_.groups(); ++g) {
      const Index first = menu_.group_start[g], last = menu_.group_start[g + 1],
                  size = last - first;
      quotes.resize(std::max<std::size_t>(quotes.size(), size));
      menu_.quote_all(first, last, prices.data(), quotes.data());
      double inside = kInfinity;
      Index end = held;
      for (; end < actions_.size() && actions_[end] < last; ++end)
        inside = std::min(inside, quotes[actions_[end] - first]);
      best.clear();
      // Once the prices are good, only what rivals the actions inside is of use.
      double limit =
          rivals_only ? std::nextafter(inside * (1 + kTie<double>), kInfinity) : kInfinity;
      // Each group starts elsewhere, or all would break their ties for the same few resources.
      const Index start = Random(g).below(size);
      const auto consider = [&](Index from, Index to) {
        const double* const values = quotes.data();
        for (Index k = from; k < to; ++k) {
          const double below = limit;
          k = static_cast<Index>(
              std::find_if(values + k, values + to, [=](double quote) { return quote < below; }) -
              values);
          if (k == to) break;
          if (best.size() == count) {
            std::pop_heap(best.begin(), best.end());
            best.pop_back();
          }
          best.emplace_back(quotes[k], first + k);
          std::push_heap(best.begin(), best.end());
          if (best.size() == count) limit = best.front().first;
        }
      };
      consider(start, size);
      consider(0, start);
      chosen.clear();
      double least = kInfinity;  // outside
      for (const auto& [quote, a] : best) {
        if (std::binary_search(actions_.begin() + held, actions_.begin() + end, a)) continue;
        chosen.push_back(a);
        least = std::min(least, quote);
      }
      outside.cheaper += least < inside;
      outside.tied +=
          std::min(least, best.size() == count ? limit : kInfinity) <= inside * (1 + kTie<double>);
      std::sort(chosen.begin(), chosen.end());
      for (auto added = chosen.begin(); held < end || added != chosen.end();) {
        const bool old = added == chosen.end() || (held < end && actions_[held] < *added);
        amounts.push_back(old ? amounts_[held] : 0);
        actions.push_back(old ? actions_[held++] : *added++);
      }
      pacer.run_hooks_after(size);
    }
    actions_ = std::move(actions);
    amounts_ = std::move(amounts);
    return outside;
  }

  ExactFlow solve(std::vector<double> prices, bool rough, Context context) {
    Menu part;
    part.overlapping = menu_.overlapping;
    part.width = menu_.width;
    for (Index g = 0, i = 0; g < menu_.groups(); ++g) {
      for (; i < actions_.size() && actions_[i] < menu_.group_start[g + 1]; ++i) {
        part.append(menu_.action(actions_[i]), menu_.fixed(actions_[i]));
        if (!menu_.fixed_rests.empty()) part.fixed_rests.push_back(menu_.fixed_rests[actions_[i]]);
      }
      part.group_start.push_back(part.actions());
    }
    const Game game(game_, std::move(part));
    Choices guide{game.menu(), amounts_};
    if (rough) guide = find_rough_prices(game, prices, std::move(guide), context);
    ExactFlow flow = solve_flow(game, prices, guide, context.control);
    amounts_ = flow.allocation.choices.amounts;
    return flow;
  }

  Choices choices() const {
    Choices whole = game_.nothing_chosen();
    for (Index i = 0; i < actions_.size(); ++i) whole.amounts[actions_[i]] = amounts_[i];
    return whole;
  }

 private:
  const Game& game_;
  const Menu& menu_;
  std::vector<Index> actions_;  // ascending
  std::vector<double> amounts_;
};

}  // namespace

ExactFlow solve_flow(const Game& game, const Choices& guide, Context context) {
  Control& control = context.control;
  const double actions = game.menu()->actions(), each = actions / std::max(game.groups(), 1u);
  std::vector<double> prices = free_prices(game);
  // With very many actions, a core that is chosen blindly is worth a try.
  bool blind = each >= kBlindActions;
  const Choices priced = blind ? Choices{} : find_rough_prices(game, prices, guide, context);
  if (each < kCoreActions) return solve_flow(game, prices, priced, control);

  // In a random assignment, the optimum is all but surely among each agent's log₂ n cheapest.
  Index count = static_cast<Index>(std::max(kLeastCoreActions, std::log2(each) / (blind ? 1 : 2)));
  std::optional<Core> core(std::in_place, game, blind ? guide : priced);
  core->extend(prices, count, false, control);
  Index rounds = 0;
  while (core->size() < actions / 2 && !control.stopped()) {
    ExactFlow flow = core->solve(prices, blind, context);
    prices = flow.bound.prices;
    const Core::Outside outside = core->extend(prices, count, ++rounds <= kQuickRounds, control);
    // Whole prices and costs compare exactly, so a tie hides nothing.
    const bool exact =
        game.integral() && all_whole(prices) &&
        *std::max_element(prices.begin(), prices.end()) + flow.allocation.cost < kLastExactWhole;
    if (outside.cheaper == 0 && (exact || outside.tied == 0)) {
      flow.allocation.choices = core->choices();
      return flow;
    }
    if (std::exchange(blind, false) && outside.cheaper > kFailedShare * game.groups()) {
      prices = free_prices(game);
      core.emplace(game, find_rough_prices(game, prices, guide, context));
      core->extend(prices, count, false, control);
    } else {
      count += count / 2;
    }
  }
  return solve_flow(game, prices, core->choices(), control);
}

}  // namespace congtax
