#include "flow/auction.hpp"

#include <numeric>

namespace congtax {
namespace {

constexpr Index kSampledGroups = 128;

// ε starts at a share of the typical spread, and falls by kScaling in each round. It ends at a
// share of the distance to an agent's second best, or where whole costs no longer feel it.
constexpr double kFirstShare = 0.25, kScaling = 5, kLastShare = 0.01, kLastWholeEpsilon = 0.1;
constexpr Index kMostRounds = 24;
// A round's reserve prices lie this many of the last ε below its prices, so that a resource which
// was overbid can come down again.
constexpr double kRebate = 2;
// The last round bids only half of what it could. Agents then prefer their own places outright, and
// the flow leaves them there.
constexpr double kLastBidShare = 0.5;
constexpr double kLargestRaise = 100;  // in typical spreads, for an agent with no second choice
constexpr double kMostPasses = 40;     // over the actions in one round; up to 10 are usual

// How far a typical agent's actions lie above its cheapest.
struct Spread {
  double typical = 0;  // the middle one
  double second = 0;   // the next dearer one
};

Spread sample_spread(const Menu& menu, const std::vector<double>& prices) {
  std::vector<double> middles, seconds, quotes;
  for (Index g = 0; g < menu.groups(); g += 1 + menu.groups() / kSampledGroups) {
    quotes.resize(menu.group_start[g + 1] - menu.group_start[g]);
    menu.quote_all(menu.group_start[g], menu.group_start[g + 1], prices.data(), quotes.data());
    const double least = *std::min_element(quotes.begin(), quotes.end());
    quotes.erase(std::remove(quotes.begin(), quotes.end(), least), quotes.end());
    if (quotes.empty()) continue;
    seconds.push_back(*std::min_element(quotes.begin(), quotes.end()) - least);
    middles.push_back(median(quotes) - least);
  }
  return middles.empty() ? Spread{} : Spread{median(middles), median(seconds)};
}

class Auction {
 public:
  Auction(const Game& game, std::vector<double>& prices, double largest_raise, Control& control)
      : menu_(*game.menu()),
        curves_(game),
        largest_raise_(largest_raise),
        prices_(prices),
        pacer_(control),
        bids_(prices.size()),
        held_(menu_.groups()) {}

  // Returns whether everyone got a place. A bidder raises by `share` of what it could, or by ε.
  bool run_round(double epsilon, double rebate, double share) {
    reserves_ = prices_;
    for (Index r = 0; r < bids_.size(); ++r) {
      bids_[r].clear();
      reserves_[r] -= rebate;
      prices_[r] = next_place(r);
    }
    waiting_.resize(menu_.groups());
    std::iota(waiting_.begin(), waiting_.end(), Index{0});
    double work = 0;
    while (!waiting_.empty()) {
      outbid_.clear();
      for (const Index g : waiting_) {
        const Index actions = menu_.group_start[g + 1] - menu_.group_start[g];
        bid(g, epsilon, share);
        work += actions;
        if (pacer_.stopped_after(actions)) return false;
      }
      waiting_.swap(outbid_);

      if (work > kMostPasses * menu_.actions()) return false;
    }
    return true;
  }

  Index held(Index g) const { return held_[g]; }

 private:
  struct Bid {
    double price;
    Index group;
    // The lowest is on top of a heap. The group breaks ties, so that every library does so alike.
    bool operator<(const Bid& other) const {
      return price != other.price ? price > other.price : group > other.group;
    }
  };

  double next_place(Index r) const {
    return std::max(curves_[r].marginal(count_of(bids_[r]) + 1.0), reserves_[r]);
  }

  void bid(Index g, double epsilon, double share) {
    const Index first = menu_.group_start[g], last = menu_.group_start[g + 1];
    double least = kInfinity, second = kInfinity;
    Index best = 0;
    const auto choose = [&](auto quote) {
      for (Index k = 0; k < last - first; ++k) {
        const double price = quote(first + k);
        if (price >= second) continue;
        second = std::max(least, price);
        best = price < least ? k : best;
        least = std::min(least, price);
      }
    };
    const double *prices = prices_.data(), *fixed = menu_.fixed_costs.data();
    const Index* resources = menu_.resources.data();
    if (menu_.width == 1 && !menu_.fixed_costs.empty()) {
      choose([=](Index a) { return fixed[a] + prices[resources[a]]; });
    } else {
      choose([=](Index a) { return menu_.quote(a, [=](Index r) { return prices[r]; }); });
    }
    held_[g] = first + best;
    if (menu_.action(first + best).empty()) return;
    const Index r = menu_.action(first + best)[0];
    std::vector<Bid>& bids = bids_[r];
    if (!bids.empty() && bids.front().price < next_place(r)) {
      outbid_.push_back(bids.front().group);
      std::pop_heap(bids.begin(), bids.end());
      bids.pop_back();
    }
    bids.push_back({prices_[r] + std::min(share * (second - least), largest_raise_) + epsilon, g});
    std::push_heap(bids.begin(), bids.end());
    prices_[r] = std::min(bids.front().price, next_place(r));
  }

  const Menu& menu_;
  const LimitedCurves curves_;
  const double largest_raise_;
  std::vector<double>& prices_;   // what a newcomer would pay
  std::vector<double> reserves_;  // no place goes for less in this round
  Pacer pacer_;
  std::vector<std::vector<Bid>> bids_;  // for the places that each resource has sold
  std::vector<Index> held_;             // the action on which each agent last bid
  std::vector<Index> waiting_, outbid_;
};

}  // namespace

bool suits_auction(const Game& game) {
  return std::all_of(game.counts().begin(), game.counts().end(),
                     [](double count) { return count == 1; });
}

void run_auction(const Game& game, std::vector<double>& prices, Choices& guide, Control& control) {
  const Spread spread = sample_spread(*game.menu(), prices);
  if (spread.typical == 0) return;
  Auction auction(game, prices, kLargestRaise * spread.typical, control);
  const double last = std::max(kLastShare * spread.second, game.integral() ? kLastWholeEpsilon : 0);
  double epsilon = kFirstShare * spread.typical, rebate = 0;
  for (Index round = 1;; ++round) {
    const bool final = epsilon <= last || round == kMostRounds;
    if (!auction.run_round(epsilon, rebate, final ? kLastBidShare : 1) || final) break;
    rebate = kRebate * epsilon;
    epsilon /= kScaling;
  }
  if (control.stopped()) return;
  std::fill(guide.amounts.begin(), guide.amounts.end(), 0);
  for (Index g = 0; g < game.groups(); ++g) guide.amounts[auction.held(g)] = 1;
}

}  // namespace congtax
