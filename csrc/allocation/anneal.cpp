#include "allocation/anneal.hpp"

#include "allocation/shortlist.hpp"
#include "base/assert.hpp"
#include "base/random.hpp"

namespace congtax {
namespace {

constexpr Index kStages = 32;        // of falling temperature; the best is saved after each
constexpr Index kNearStages = 4;     // for a search near changes
constexpr Index kLongestChain = 10;  // longer ones are hardly ever kept
// For each link of a chain: the moves weighed, among so many users and actions of each at most.
constexpr double kTries = 12;
constexpr Index kUsersTried = 48, kSiblingsTried = 16;

// In units of the mean regret: the first and last temperatures, and the dearest action kept.
constexpr double kHot = 4;
constexpr double kCold = 0.4;
constexpr double kKept = 3;
constexpr double kWarm = 1;  // the first temperature of a search near changes

// Moves to weigh for each action. Where cost and bound are close, little is left to find, so the
// number grows with the squared gap. Its cap falls with the size, from a small game's to a large
// one's, so that a middling game takes about kUsualMoves in all.
constexpr double kMovesPerGap = 3e6, kLeastMoves = 10;
constexpr double kSmallGameMoves = 1200, kLargeGameMoves = 60, kUsualMoves = 1e6;
constexpr double kNearMoves = 12;  // near changes

double budget(double gap, double actions) {
  const double most = std::clamp(kUsualMoves / actions, kLargeGameMoves, kSmallGameMoves);
  return std::clamp(kMovesPerGap * gap * gap, kLeastMoves, most) * actions;
}

template <class Family>
class Annealer {
 public:
  Annealer(const std::vector<Family>& curves, Shortlist& list, const Allocation& start,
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

  const std::vector<Family>& curves_;
  Shortlist& list_;
  Random random_;
  std::vector<Node> nodes_;
  Difference difference_;
  std::vector<Move> chain_;    // the moves made so far, which may yet be undone
  Index next_ = 0;             // the place in `starts` whose turn it was last
  double work_ = 0;            // moves weighed or made
  double largest_change_ = 0;  // kept only for assertions
};

}  // namespace

Choices anneal(const Game& game, const Allocation& start, const Bound& bound,
               const std::vector<Index>* near, double effort, std::uint64_t seed,
               Control& control) {
  Choices best = start.choices;
  // The regret per group that has any sets the scale of the moves still to be found.
  const double regret = (start.exact_cost - bound.value).value();
  const Menu& menu = *best.menu;
  std::vector<double> quotes(menu.actions());
  menu.quote_all(0, menu.actions(), bound.prices.data(), quotes.data());
  const double scale =
      regret / (1 + Shortlist::count_undecided(best, quotes, regret / game.groups()));
  const double hot = (near ? kWarm : kHot) * scale, cold = kCold * scale;
  Shortlist list(game, best, quotes, kKept * scale);
  const std::vector<Index> starts = list.actions_near(near);
  if (starts.empty()) return best;
  const double work = effort * (near ? kNearMoves * count_of(starts)
                                     : budget(regret / start.cost, count_of(starts)));
  const Index stages = near ? kNearStages : kStages;
  game.costs().visit([&](const auto& curves) {
    Annealer annealer(curves, list, start, bound.prices, seed);
    Pacer pacer(control);
    double cost = start.cost, least = cost;
    for (Index stage = 0; stage < stages && least > bound.value; ++stage) {
      control.report({"polish", stage, least, 1 - bound.value.value() / least});
      if (control.stopped()) break;
      const double temperature = hot + (cold - hot) * stage / (stages - 2.0);
      cost += annealer.run(starts, stage + 1 < stages ? temperature : 0, work / stages, pacer);

      if (cost >= least) continue;
      least = cost;
      for (Index a = 0; a < list.actions.size(); ++a) {
        best.amounts[list.origin[a]] = list.actions[a].amount;
      }
      // The moves changed the cost by what they predicted.
      CONGTAX_ASSERT(std::abs(Allocation(game, best).cost - cost) <=
                     1e-9 * (start.cost + annealer.largest_change()));
    }
  });
  return best;
}

}  // namespace congtax
