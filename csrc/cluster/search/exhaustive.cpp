#include "cluster/search/exhaustive.hpp"

#include <numeric>
#include <utility>

#include "allocation/search.hpp"
#include "cluster/search/greedy.hpp"

namespace congtax::cluster {
namespace {

constexpr double kMostMembers = 20, kMostPairs = 4000;  // the second are of a member and a machine

class Exhaustive {
 public:
  Exhaustive(Placement& placement, Bound& bound, Control& control)
      : placement_(placement),
        cluster_(placement.cluster()),
        bound_(bound),
        width_(cluster_.width()),
        pacer_(control),
        members_(placement.members()),
        best_(placement.score()),
        best_places_(placement.places()) {
    sort_largest_first(placement, members_);
    placement.assign({std::vector<Index>(placement.slots(), kUnplaced), {}});
    for (const Index member : members_) services_.add_all(placement.shape(member).services);
    for (const Index s : services_)
      narrowed_ |= placement.census().tolerated(s) != Census::Breaches{};
    list_sites();
    list_turns();
  }

  double run(double nodes) {
    nodes_ = 1.0 * count_of(sites_) * count_of(turns_) <= kMostPairs ? nodes : 0;
    double promised = turns_.empty() ? 0 : turns_[0].paid_from_here;
    for (const Site& site : sites_) promised += site.promise;
    const bool finished = visit(0, {0, 0}, promised);
    placement_.assign(best_places_);
    return !finished || narrowed_ ? 0 : best_.excess > 0 ? kInfinity : best_.cost;
  }

 private:
  struct Site {
    Index machine;
    bool follows_equal;
    std::vector<double> prices, favourites;  // of a unit of each dimension, and its best share
    Score score;
    double promise;  // its cost less what more members would pay, at the least
  };
  struct Turn {
    Index member;
    bool follows_equal;
    double paid_from_here;  // by it and the later ones, each where the prices are least
    Index site = 0;         // where it is; past the last for waiting
  };

  // No placement uses more machines of a kind than there are members.
  void list_sites() {
    const std::vector<Index> machines = cluster_.machines_in_service();
    std::vector<double> prices = bound_.machine_prices();
    // Prices that show that nothing fits are so high that the costs would be lost in their
    // rounding.
    if (bound_.value() == kInfinity) prices.assign(prices.size(), 0);
    std::vector<Index> rows(cluster_.machines().size());
    for (Index i = 0; i < machines.size(); ++i) rows[machines[i]] = i;
    const Lists kinds = machine_kinds(cluster_, machines);
    for (Index kind = 0; kind < kinds.size(); ++kind) {
      const double* row = prices.data() + rows[kinds[kind][0]] * width_;
      for (Index i = 0; i < std::min(kinds[kind].size(), members_.size()); ++i) {
        Site site{kinds[kind][i], i > 0, {row, row + width_}, {}, {0, 0}, 0};
        for (Index d = 0; d < width_; ++d) {
          const double capacity = cluster_.capacity(site.machine)[d];
          site.favourites.push_back(cluster_.curve().favourite(row[d] * capacity, capacity > 0, 0));
        }
        site.promise = std::min(price_of(site) - most_earned(cluster_, site.machine, row), 0.0);
        sites_.push_back(std::move(site));
      }
    }
  }

  void list_turns() {
    std::vector<char> before;  // where the last member may go
    for (const Index member : members_) {
      const Shape& shape = placement_.shape(member);
      std::vector<char> allowed{placement_.may_wait(member)};
      narrowed_ |= allowed[0] != (shape.wait_cost < kInfinity);
      narrowed_ |= placement_.home(member) != kNoIndex &&
                   (cluster_.has_devices() || is_rationed(cluster_, shape));
      double paid = shape.wait_cost;
      for (const Site& site : sites_) {
        allowed.push_back(placement_.admits({member, placement_[member].shape}, site.machine));
        narrowed_ |= allowed.back() != Rules::admits(cluster_, shape, site.machine);
        if (allowed.back())
          paid = std::min(paid, std::inner_product(shape.demand.begin(), shape.demand.end(),
                                                   site.prices.begin(), 0.0));
      }
      const bool equal =
          !turns_.empty() && allowed == before && &placement_.shape(turns_.back().member) == &shape;
      turns_.push_back({member, equal, paid < kInfinity ? paid : 0});
      before = std::move(allowed);
    }
    for (Index t = count_of(turns_); t-- > 1;)
      turns_[t - 1].paid_from_here += turns_[t].paid_from_here;
    rounding_ = turns_.empty() ? 0 : 4 * kLoadTolerance * turns_[0].paid_from_here;
  }

  double price_of(const Site& site) const { return Rules::opening_cost(cluster_, site.machine); }

  double promise_with(const Site& site, const Shape& shape) const {
    double promise = price_of(site);
    for (Index d = 0; d < width_; ++d) {
      const double capacity = cluster_.capacity(site.machine)[d];
      if (capacity == 0) continue;
      const double load = placement_.load(site.machine, d) + shape.demand[d];
      const double best = std::max(load, site.favourites[d] * capacity);
      promise += cluster_.curve().total(best / capacity) - site.prices[d] * (best - load);
    }
    return promise;
  }

  // Calls `visit(cards, excess)` until that returns false.
  template <class Visit>
  bool for_each_layout(Index member, Index m, Visit visit) const {
    const Rack rack = placement_.rack(m);
    const Shape& shape = placement_.shape(member);
    const Cards reported = placement_.reported_cards(member);
    const bool stays = placement_.home(member) == m && rack.suit(shape, reported);
    for (const Cards cards : stays ? std::vector{reported} : rack.choices(shape)) {
      Rack after = rack;
      after.add(shape, cards, 1);
      if (!visit(cards, after.excess())) return false;
    }
    return true;
  }

  // The prices say nothing of placements that do not fit.
  bool may_improve(Score score, double promised) const {
    if (best_.excess > 0) return score < best_;
    return score.excess == 0 && bound_.rounded_up(std::max(score.cost, promised - rounding_)) <
                                    best_.cost - bound_.tie(best_.cost) / 4;
  }

  // `promised` is the bound, given the turns so far. Returns false once the budget is spent.
  bool visit(Index t, Score score, double promised) {
    if (t == turns_.size()) {
      const auto is_tolerable = [&](Index s) {
        return ServiceRules::are_tolerable(placement_.census(), s);
      };
      if (!std::all_of(services_.begin(), services_.end(), is_tolerable)) return true;
      best_ = score;
      best_places_ = placement_.places();
      return true;
    }
    Turn& turn = turns_[t];
    const Shape& shape = placement_.shape(turn.member);
    promised -= turn.paid_from_here - (t + 1 < turns_.size() ? turns_[t + 1].paid_from_here : 0);
    const auto go_on = [&](Index place, Cards cards, Score next, double promise) {
      if (--nodes_ < 0 || pacer_.stopped_after(4)) return false;
      if (!may_improve(next, promise) ||
          !placement_.admits({turn.member, placement_[turn.member].shape}, place) ||
          !ServiceRules::allow_in_any_order(placement_.census(),
                                            placement_.transit(turn.member, place)))
        return true;
      placement_.move_unbooked(turn.member, place, cards);
      const bool finished = visit(t + 1, next, promise);
      placement_.move_unbooked(turn.member, kUnplaced);
      return finished;
    };
    for (turn.site = turn.follows_equal ? turns_[t - 1].site : 0; turn.site < sites_.size();
         ++turn.site) {
      Site& site = sites_[turn.site];
      if (site.follows_equal && placement_.residents(sites_[turn.site - 1].machine).empty())
        continue;
      Score own = placement_.weigh(site.machine, [&](Index d) { return shape.demand[d]; });
      own.cost += price_of(site);
      if (own.excess > 0 && best_.excess == 0) continue;
      const Score was = site.score;
      const double before = std::exchange(site.promise, promise_with(site, shape));
      const auto on_devices = [&](Cards cards, double excess) {
        site.score = {own.excess + excess, own.cost};
        const Score next{score.excess + (site.score.excess - was.excess),
                         score.cost + (own.cost - was.cost)};
        return go_on(site.machine, cards, next, promised + (site.promise - before));
      };
      const bool finished = cluster_.has_devices()
                                ? for_each_layout(turn.member, site.machine, on_devices)
                                : on_devices(0, 0);
      site.score = was;
      site.promise = before;
      if (!finished) return false;
    }
    return shape.wait_cost == kInfinity ||
           go_on(kWaiting, 0, {score.excess, score.cost + shape.wait_cost},
                 promised + shape.wait_cost);
  }

  Placement& placement_;
  const Cluster& cluster_;
  Bound& bound_;
  const std::size_t width_;
  Pacer pacer_;
  std::vector<Index> members_;
  SlotQueue services_;  // of any member
  std::vector<Site> sites_;
  std::vector<Turn> turns_;
  Score best_;
  Places best_places_;
  double nodes_ = 0, rounding_ = 0;  // those that are left; of a promise
  bool narrowed_ = false;
};

}  // namespace

double search_exhaustively(Placement& placement, Bound& bound, double effort, Control& control) {
  const double members = placement.cluster().members();
  if (members > kMostMembers) return 0;
  control.report({"search", 0, placement.score().cost, NAN});
  return Exhaustive(placement, bound, control).run(search_budget(members, kMostPairs, effort));
}

}  // namespace congtax::cluster
