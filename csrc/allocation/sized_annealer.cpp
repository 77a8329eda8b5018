#include "allocation/sized_annealer.hpp"

#include <utility>

#include "base/assert.hpp"

namespace congtax {
namespace {

constexpr double kLongestSizedChain = 8;
// For each link of a chain: the users tried on either side of the best size, and their actions.
constexpr double kUsersEachSide = 24, kCheapestTried = 16;
// At the start of a run, a misfit of one mean agent costs this many temperatures at most.
constexpr double kSoftMisfit = 3;
// A later link may win something back, so a chain starts at up to this many allowances.
constexpr double kHope = 2;
constexpr double kHardShare = 0.1;  // of a run, at its end, in which no regret is softened
constexpr double kWorkOfTurn = 6;   // a pass over the movers counts as this many moves for each
// Without limits or cliffs nothing has to fit exactly, and this share of the moves does as well.
constexpr double kSmoothShare = 0.15;
constexpr double kFewMovers = 100;  // with fewer, the moves for each fall with their square

}  // namespace

SizedAnnealer::SizedAnnealer(const Game& game, Shortlist& list, const Allocation& start,
                             const Bound& bound, double paid, double temperature, double penalty,
                             std::uint64_t seed)
    : game_(game),
      list_(list),
      random_(seed, 2),
      difference_(game.resources()),
      nodes_(game.resources()),
      users_(list.users.size()),
      regrets_(list.actions.size()),
      by_regret_(list.actions.size()),
      has_moved_(list.actions.size()) {
  const std::vector<double>& prices = bound.prices;
  std::vector<Index> ends(list.user_start.begin(), list.user_start.end() - 1);
  for (Index a = 0; a < list.actions.size(); ++a) {
    regrets_[a] = list.actions[a].fixed;
    for (const auto [r, size] : list.uses<true>(a)) {
      regrets_[a] += size * prices[r];
      users_[ends[r]++] = {size, a};
    }
    best_amounts_.push_back(list.actions[a].amount);
    // Members of a large group are alike, so a few count for all.
    movers_ += std::min(list.actions[a].amount, 2.0);
  }
  std::iota(by_regret_.begin(), by_regret_.end(), Index{0});
  for (Index first = 0; first < list.actions.size(); first += list.actions[first].siblings) {
    const auto begin = by_regret_.begin() + first, end = begin + list.actions[first].siblings;
    std::stable_sort(begin, end, [&](Index a, Index b) { return regrets_[a] < regrets_[b]; });
    const double least = regrets_[*begin];
    for (auto a = begin; a != end; ++a) regrets_[*a] -= least;
  }
  for (Index r = 0; r < game.resources(); ++r) {
    if (ends[r] == list.user_start[r]) continue;
    open_.push_back(r);
    std::stable_sort(users_.begin() + list.user_start[r], users_.begin() + ends[r],
                     [](const User& a, const User& b) { return a.size < b.size; });
    const RealCurve& curve = game.real(r);
    Node& node = nodes_[r];
    node.load = start.loads[r];
    node.price = prices[r];
    const Span<double> terms = curve.coefficients();
    const auto term = [&](std::size_t j) { return j < terms.size() ? terms[j] : 0; };
    node.curve = terms.empty() || terms.size() > 3 ? &curve : nullptr;
    node.linear = term(0) - node.price;
    node.square = term(1);
    node.cube = term(2);
    node.favourite = curve.favourite(node.price, game.capacity(r), game.sizing().grains[r]);
    node.least = curve.total(node.favourite) - node.price * node.favourite;
    node.penalty = node.first_penalty = penalty / game.sizing().units[r];
    const double unit = game.sizing().units[r];
    const double below = node.favourite - std::min(unit, node.favourite);
    const double misfit = curve.total(below) - node.price * below - node.least;
    node.log_first_scale =
        std::log(std::clamp(kSoftMisfit * temperature / std::max(misfit, 1e-300), 1e-6, 1.0));
  }
  adapt(annealing::Penalties::unchanged());
  const double target = regret_ - (start.exact_cost - bound.value).value();
  enough_ = over_ == 0 ? target + kLoadTolerance * paid : paid > 0 ? -kInfinity : 0;
}

double SizedAnnealer::share_of_effort() const {
  const double small = std::clamp(movers_ / kFewMovers, 0.1, 1.0);
  const bool smooth = game_.limits().empty() && !game_.costs().tabulated();
  return (smooth ? kSmoothShare : 1) * small * small;
}

void SizedAnnealer::reshape(Index r, double hardness) {
  Node& node = nodes_[r];
  const RealCurve& curve = game_.real(r);
  node.scale = std::exp(node.log_first_scale * std::max(1 - hardness, 0.0));
  node.unscale = 1 / node.scale;
  node.cap = game_.capacity(r);
  if (curve.tabulated())
    node.cap = curve.favourite(node.price + node.penalty * node.unscale, node.cap, 0);
  node.at_cap = node.scale * (curve.total(node.cap) - node.price * node.cap - node.least);
  node.regret = node.regret_at(node.load);
}

// It also counts everything afresh, so that rounding cannot build up.
bool SizedAnnealer::adapt(const annealing::Penalties& penalties) {
  const bool fitted = over_ == 0;
  over_ = 0;
  regret_ = 0;
  for (const Index r : open_) {
    Node& node = nodes_[r];
    node.penalty = penalties.next(node.penalty, node.first_penalty, node.over());
    reshape(r, penalties.progress() / (1 - kHardShare));
    regret_ += node.true_regret();
    over_ += node.over();
  }
  in_use_.clear();
  for (Index a = 0; a < regrets_.size(); ++a) {
    if (list_.actions[a].amount == 0) continue;
    in_use_.push_back(a);
    regret_ += list_.actions[a].amount * regrets_[a];
  }
  chain_.clear();
  accept();
  return fitted;
}

bool SizedAnnealer::write_best(Choices& choices) const {
  for (Index a = 0; a < best_amounts_.size(); ++a)
    choices.amounts[list_.origin[a]] = best_amounts_[a];
  return best_regret_ < kInfinity;
}

inline SizedAnnealer::Weighed SizedAnnealer::weigh(Move move) {
  Entries<true> left = list_.uses<true>(move.from), joined = list_.uses<true>(move.to);
  if (list_.overlapping[move.from]) difference_.reduce(left, joined);
  Weighed found{regrets_[move.to] - regrets_[move.from], 0};
  for (const auto [r, size] : left)
    found.change += nodes_[r].regret_at(nodes_[r].load - size) - nodes_[r].regret;
  for (const auto [r, size] : joined) {
    const double regret = nodes_[r].regret_at(nodes_[r].load + size);
    found.change += regret - nodes_[r].regret;
    found.open += regret;
  }
  work_ += 1;
  return found;
}

inline void SizedAnnealer::apply(Move move) {
  CONGTAX_ASSERT(list_.actions[move.from].amount >= 1);
  const auto add = [&](Index a, double sign) {
    list_.actions[a].amount += sign;
    regret_ += sign * regrets_[a];
    for (const auto [r, size] : list_.uses<true>(a)) {
      Node& node = nodes_[r];
      over_ -= node.over();
      node.load += sign * size;
      const double before = std::exchange(node.regret, node.regret_at(node.load));
      regret_ += (node.regret - before) * node.unscale;
      over_ += node.over();
    }
  };
  add(move.from, -1);
  add(move.to, 1);
  work_ += 1;
}

inline double SizedAnnealer::regret_on(Index action) const {
  double sum = 0;
  for (const Index r : list_.of(action)) sum += nodes_[r].regret;
  return sum;
}

inline bool SizedAnnealer::shares_first(Index one, Index other) const {
  return !list_.of(one).empty() && !list_.of(other).empty() &&
         list_.of(one)[0] == list_.of(other)[0];
}

// Another action of the same group that takes up the gap which the chain's first move left.
Index SizedAnnealer::way_back(Index action) const {
  const Span<Index> gap = list_.of(chain_.front().from);
  if (gap.empty()) return kNoIndex;
  const Index first = list_.actions[action].first_sibling,
              end = first + list_.actions[action].siblings;
  const Index *users = list_.users.data(), *last = users + list_.user_start[gap[0] + 1];
  const Index* found = std::partition_point(users + list_.user_start[gap[0]], last,
                                            [&](Index a) { return a >= end; });
  return found != last && *found >= first ? *found : kNoIndex;
}

// The next move of the chain: the best that closes it, or else the one that leaves most hope.
bool SizedAnnealer::find_link(double change, double allowance, Move& move, Weighed& weighed) {
  Index fullest = kNoIndex;
  for (const Index r : list_.of(chain_.back().to)) {
    const Node& node = nodes_[r];
    if (node.load > node.favourite && (fullest == kNoIndex || node.regret > nodes_[fullest].regret))
      fullest = r;
  }
  if (fullest == kNoIndex) return false;
  const Node& node = nodes_[fullest];
  const double gap = regret_on(chain_.front().from);
  const double slack = allowance - (change - gap - regret_on(chain_.back().to));
  if (slack < 0) return false;
  double best = allowance;  // of change − gap − open; a move that closes the chain beats any other
  bool found = false, closed = false;
  const auto try_user = [&](const User& user) {
    const double left = node.regret_at(node.load - user.size);
    if (left > slack + allowance) return false;
    const Shortlist::Action& action = list_.actions[user.action];
    if (action.amount == 0 || user.action == chain_.back().to) return true;
    const double room = slack - left + regrets_[user.action];
    const Index tried = std::min<Index>(action.siblings, kCheapestTried);
    // Among more actions than are tried, a swap would hardly ever be met.
    for (Index k = 0; k < tried + (tried < action.siblings); ++k) {
      const Index to = k < tried ? by_regret_[action.first_sibling + k] : way_back(user.action);
      if (to == kNoIndex || regrets_[to] > room) break;
      if (to == user.action) continue;
      const Weighed next = weigh({user.action, to});
      const bool closes = change + next.change <= allowance;
      const double score = change + next.change - (closes ? 0 : gap + next.open);
      if (closes < closed || (closes == closed && score > best)) continue;
      // A move back into the gap cannot also be mended there.
      if (!closes && score + gap > allowance && shares_first(to, chain_.front().from)) continue;
      best = score;
      found = true;
      closed = closes;
      move = {user.action, to};
      weighed = next;
    }
    return true;
  };
  const User* const first = users_.data() + list_.user_start[fullest];
  const User* const last = users_.data() + list_.user_start[fullest + 1];
  const double surplus = node.load - node.favourite;
  const User* middle =
      std::partition_point(first, last, [&](const User& u) { return u.size < surplus; });
  for (const User* u = middle; u < last && u - middle < kUsersEachSide && try_user(*u);) ++u;
  for (const User* u = middle; u > first && middle - u < kUsersEachSide && try_user(u[-1]);) --u;
  work_ += 2;
  return found;
}

// Starts a chain, and keeps it if it comes to cost no more than `allowance`.
void SizedAnnealer::attempt(Move move, double allowance) {
  chain_.clear();
  double change = 0;
  Weighed weighed = weigh(move);
  do {
    apply(move);
    chain_.push_back(move);
    change += weighed.change;
    if (change <= allowance) return accept();
  } while (chain_.size() < kLongestSizedChain && find_link(change, allowance, move, weighed));
  for (std::size_t i = chain_.size(); i-- > 0;) apply({chain_[i].to, chain_[i].from});
}

void SizedAnnealer::accept() {
  for (const Move& made : chain_) {
    for (const Index a : {made.from, made.to}) {
      if (!std::exchange(has_moved_[a], 1)) moved_.push_back(a);
    }
  }
  if (over_ > 0 || regret_ >= best_regret_) return;
  best_regret_ = regret_;
  for (const Index a : moved_) {
    best_amounts_[a] = list_.actions[a].amount;
    has_moved_[a] = 0;
  }
  moved_.clear();
}

void SizedAnnealer::descend(Pacer& pacer) { run(0, kWorkOfTurn * annealing::kMovesPerStep, pacer); }

void SizedAnnealer::run(double temperature, double moves, Pacer& pacer) {
  moves_weighed += moves * movers_;
  for (const double until = work_ + moves * movers_; work_ < until && !pacer.stopped_after(8);) {
    work_ += 1;
    next_ = next_ + 1 < in_use_.size() ? next_ + 1 : 0;
    const Index from = in_use_[next_];
    const Shortlist::Action& action = list_.actions[from];
    if (action.amount == 0) continue;
    // The cheaper actions are tried more often.
    const Index rank = random_.below(random_.below(action.siblings) + 2);
    const Index to = by_regret_[action.first_sibling + std::min(rank, action.siblings - 1)];
    if (to == from) continue;
    const double allowance = temperature * random_.exponential();
    const double least = regrets_[to] - regrets_[from] - regret_on(to) - regret_on(from);
    if (least <= kHope * allowance) attempt({from, to}, allowance);
  }
}

}  // namespace congtax
