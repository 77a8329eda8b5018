// The moves of the annealing in anneal.hpp, on a shortlist. `curves[r].marginal(x)` is Δc.
#pragma once

#include "allocation/shortlist.hpp"
#include "base/assert.hpp"
#include "base/random.hpp"

namespace congtax {

inline constexpr Index kLongestChain = 10;  // longer ones are hardly ever kept
// For each link of a chain: the moves weighed, among so many users and actions of each at most.
inline constexpr double kTries = 12;
inline constexpr Index kUsersTried = 48, kSiblingsTried = 16;

template <class Curves>
class Annealer {
 public:
  Annealer(const Curves& curves, Shortlist& list, const Allocation& start,
           const std::vector<double>& prices, std::uint64_t seed)
      : curves_(curves),
        list_(list),
        random_(seed, 2),
        nodes_(scattered<Node>(prices.size())),
        difference_(count_of(prices)) {
    for (Index r = 0; r < prices.size(); ++r) {
      nodes_[r].price = prices[r];
      set_load(r, start.loads[r]);
    }
  }

  // Offers agents a move in turn until `work` is used up. Returns the change in cost.
  double run(const std::vector<Index>& starts, double temperature, double work, Pacer& pacer) {
    double change = 0;
    for (const double until = work_ + work; work_ < until;) {
      next_ = next_ + 1 < starts.size() ? next_ + 1 : 0;
      const Index from = starts[next_];
      const Shortlist::Action& action = list_.actions[from];
      if (action.amount == 0) continue;
      Index to = action.first_sibling + random_.below(action.siblings - 1);
      to += to >= from;
      change += attempt({from, to}, temperature * random_.exponential());
      if (pacer.stopped_after(8)) break;
    }
    return change;
  }

  double load(Index r) const { return nodes_[r].load; }
  // To be called when the curve of r has changed.
  void refresh(Index r) { set_load(r, nodes_[r].load); }

  // The largest term that has passed through the running cost, which sets its rounding error.
  double largest_change() const { return largest_change_; }

 private:
  struct alignas(32) Node {
    double last, next;  // Δc of the last agent on the resource, and of one more
    double price, load;
  };
  struct Move {
    Index from, to;
  };
  struct Mismatch {
    double size = 0;
    Index resource = kNoIndex;
  };

  void set_load(Index r, double load) {
    Node& node = nodes_[r];
    node.load = load;
    node.last = load > 0 ? curves_[r].marginal(load) : 0;
    node.next = curves_[r].marginal(load + 1);
  }
  std::pair<Span<Index>, Span<Index>> sides(Move move) {
    Span<Index> left = list_.of(move.from), joined = list_.of(move.to);
    if (list_.overlapping[move.from]) difference_.reduce(left, joined);
    return {left, joined};
  }
  double change_of(Move move) {
    const auto [left, joined] = sides(move);
    double change = list_.actions[move.to].fixed - list_.actions[move.from].fixed;
    for (const Index r : left) change -= nodes_[r].last;
    for (const Index r : joined) change += nodes_[r].next;
    if (kAssertions) largest_change_ = std::max(largest_change_, std::abs(change));
    work_ += 1;
    return change;
  }
  void apply(Move move) {
    CONGTAX_ASSERT(list_.actions[move.from].amount >= 1);
    const auto [left, joined] = sides(move);
    list_.actions[move.from].amount -= 1;
    list_.actions[move.to].amount += 1;
    for (const Index r : left) set_load(r, nodes_[r].load - 1);
    for (const Index r : joined) set_load(r, nodes_[r].load + 1);
    work_ += 1;
  }

  // The most that mending the two worst misfits of a move not yet made could win back.
  double recoverable(Move move) {
    const auto [left, joined] = sides(move);
    double over = 0, under = 0;
    for (const Index r : left) under = std::max(under, nodes_[r].price - nodes_[r].last);
    for (const Index r : joined) over = std::max(over, nodes_[r].next - nodes_[r].price);
    return over + under;
  }

  // Starts a chain, and keeps it if it comes to cost no more than `allowance`.
  double attempt(Move move, double allowance) {
    double change = change_of(move);
    if (change <= allowance) {
      apply(move);
      return change;
    }
    if (change - recoverable(move) > allowance) return 0;
    chain_.clear();
    while (true) {
      apply(move);
      chain_.push_back(move);
      if (change <= allowance) return change;
      Mismatch over, under;
      for (const Move& made : chain_) {
        for (const Index r : list_.of(made.to)) {
          const double size = nodes_[r].last - nodes_[r].price;
          if (size > over.size) over = {size, r};
        }
        for (const Index r : list_.of(made.from)) {
          const double size = nodes_[r].price - nodes_[r].next;
          if (size > under.size) under = {size, r};
        }
      }
      if (chain_.size() > kLongestChain || change - (over.size + under.size) > allowance) break;
      const bool shed = over.size > under.size;
      const double step = best_repair(shed ? over.resource : under.resource, shed, move);
      if (step == kInfinity) break;
      change += step;
    }
    for (std::size_t i = chain_.size(); i-- > 0;) apply({chain_[i].to, chain_[i].from});
    return 0;
  }

  // The best of a few moves off (or onto) `resource` by groups not yet in the chain.
  double best_repair(Index resource, bool shed, Move& best) {
    const Index first = list_.user_start[resource], users = list_.user_start[resource + 1] - first;
    double least = kInfinity;
    const double until = work_ + kTries;
    for (Index i = 0, at = random_.below(users);
         i < std::min<Index>(users, kUsersTried) && work_ < until; ++i) {
      at = at + 1 < users ? at + 1 : 0;
      const Index a = list_.users[first + at];
      const Shortlist::Action& action = list_.actions[a];
      if (shed && action.amount == 0) continue;
      if (std::any_of(chain_.begin(), chain_.end(), [&](const Move& made) {
            return made.from - action.first_sibling < action.siblings;
          })) {
        continue;
      }
      const Index tried = std::min<Index>(action.siblings, kSiblingsTried);
      const Index from = action.first_sibling +
                         (tried < action.siblings ? random_.below(action.siblings - tried + 1) : 0);
      for (Index b = from; b < from + tried; ++b) {
        if (b == a || (!shed && list_.actions[b].amount == 0)) continue;
        const Move move = shed ? Move{a, b} : Move{b, a};
        const double change = change_of(move);
        if (change < least) least = change, best = move;
      }
    }
    return least;
  }

  const Curves& curves_;
  Shortlist& list_;
  Random random_;
  std::vector<Node> nodes_;
  Difference difference_;
  std::vector<Move> chain_;    // the moves made so far, which may yet be undone
  Index next_ = 0;             // the place in `starts` whose turn it was last
  double work_ = 0;            // moves weighed or made
  double largest_change_ = 0;  // kept only for assertions
};

}  // namespace congtax
