// How a cluster's session brings its placement and its bound up to date.
#include "cluster/session.hpp"

#include <utility>

#include "base/assert.hpp"
#include "cluster/bound/plan.hpp"
#include "cluster/search/greedy.hpp"
#include "cluster/search/layout.hpp"
#include "cluster/search/matching.hpp"

namespace congtax::cluster {
namespace {

constexpr double kLeastBulk = 64, kBulkShare = 0.2;
// After changes to this share of the members, an update that may migrate buys new prices too.
constexpr double kStaleShare = 0.05;
// A tiny cluster has no more members than this, and its ways to place them no more digits.
constexpr double kTinyMembers = 20, kTinyDigits = 13;
constexpr double kSecondsPerMember = 6e-5;  // of a solve after a drift
// A fresh placement moves many, so after a drift it must gain this share of the cost.
constexpr double kLeastGain = 1e-3;
constexpr double kUnpricedPairs = 1e6;  // of a shape and a class, in the first bound

double digits(const Cluster& cluster) {
  return cluster.members() * std::log10(cluster.machine_names.size() + 1.0);
}

}  // namespace

Session::Session(Cluster cluster) : cluster_(std::move(cluster)), policy_(kLeastBulk, kBulkShare) {
  backlog_.unplaced.add_all(placement_.members());
  changes_ = cluster_.members();
}

bool Session::is_tiny() const {
  return cluster_.members() <= kTinyMembers && digits(cluster_) <= kTinyDigits;
}

// Whether anybody has a place that a budget protects.
bool Session::has_homes() const {
  for (Index member = 0; member < placement_.slots(); ++member) {
    const Member& own = placement_[member];
    if (own.may_stay || (!placement_.evicts && own.was_running())) return true;
  }
  return false;
}

live::Standing Session::standing() {
  const Score score = placement_.score();
  const double bound = std::min(bound_->value(), score.cost);
  return {score.cost > 0 ? 1 - bound / score.cost : 0, score.excess};
}

// Those who wait and may not, now that evictions are off or machines have changed, start afresh.
void Session::recall_waiting() {
  std::vector<Index> members;
  for (const Index member : placement_.evicts ? std::vector<Index>() : backlog_.unreported.list()) {
    if (placement_[member].at == kWaiting && placement_[member].was_running())
      members.push_back(member);
  }
  if (changes_ > 0 && placement_.stranded() > 0) {
    for (const Index s : placement_.waiting_shapes()) {
      if (cluster_.shapes()[s].wait_cost < kInfinity) continue;
      for (const Resident& who : placement_.waiting(s)) members.push_back(who.member);
    }
  }
  for (const Index member : members) {
    const Index home = placement_.home(member);
    placement_.move(member,
                    home != kNoIndex && placement_.admits({member, placement_[member].shape}, home)
                        ? home
                        : kUnplaced);
  }
  backlog_.take_in(placement_);
}

bool Session::overstays(Index member) const {
  const Member& own = placement_[member];
  return own.may_stay && own.at == own.reported &&
         !may_stay(own.job, placement_.shape(member), own.at);
}

// A member that lingers on a drained machine must go on counting in its services, so it overstays.
void Session::hold_lingerers() {
  for (const Index member : placement_.evicts ? std::vector<Index>() : backlog_.unreported.list()) {
    const Member& own = placement_[member];
    if (!placement_.lingers(member) || placement_.shape(member).services.empty() ||
        is_machine(own.at))
      continue;
    placement_.set_reported(member, own.reported, true);
    placement_.move(member, own.reported);
    misplaced_.add(member);
  }
}

void Session::release_overstayers() {
  for (const Index member : misplaced_) {
    if (!overstays(member)) continue;
    const std::vector<Index>& services = placement_.shape(member).services;
    if (std::any_of(services.begin(), services.end(),
                    [&](Index s) { return is_spent(placement_.census(), s); }))
      continue;
    const Index home = placement_[member].reported;
    placement_.set_reported(member, home, false);
    placement_.move(member, kUnplaced);
    backlog_.note_services(placement_.shape(member));
    if (placement_.lingers(member)) {
      const Index to = rebalancer_.scan().best(member).machine;
      placement_.set_reported(member, home, to == kNoIndex);
      placement_.move(member, to == kNoIndex ? home : to);
      if (to == kNoIndex) continue;
    }
    ++changes_;
  }
  backlog_.take_in(placement_);
}

bool Session::is_in_breach() {
  misplaced_.retain([&](Index member) {
    const Index home = placement_.home(member);
    return home != kNoIndex && !Rules::admits(cluster_, placement_.shape(member), home);
  });
  const auto is_home = [&](Index member) {
    return placement_[member].at == placement_.home(member);
  };
  const auto is_kept = [&](Index s) { return ServiceRules::are_kept(placement_.census(), s); };
  return std::any_of(misplaced_.begin(), misplaced_.end(), is_home) ||
         !std::all_of(backlog_.suspects.begin(), backlog_.suspects.end(), is_kept);
}

std::vector<Index> Session::listed_machines() const {
  std::vector<Index> found = cluster_.machine_names.in_order();
  const auto is_left = [&](Index m) {
    return !cluster_.in_service(m) && placement_.residents(m).empty();
  };
  found.erase(std::remove_if(found.begin(), found.end(), is_left), found.end());
  return found;
}

// Members that stay keep their devices, so a fresh placement's others may have to make do.
void Session::make_devices_fit() {
  for (const Index m : placement_.overfull().list()) {
    std::vector<Index> movable;
    for (const Resident& who : placement_.residents(m)) {
      if (placement_.home(who.member) != m) movable.push_back(who.member);
    }
    if (placement_.device_excess(m) > 0) lay_out(placement_, m, movable);
  }
  shed_overloads(placement_, 0, true);
  std::vector<Index> rest;
  for (const Index member : placement_.members()) {
    if (!is_machine(placement_[member].at)) rest.push_back(member);
  }
  sort_largest_first(placement_, rest);
  Control unlimited;
  place_greedily(placement_, rebalancer_.scan(), rest, unlimited);
}

void Session::take_bound(Bound bound) {
  if (!bound_ || bound.value() >= bound_->value()) bound_ = std::move(bound);
}

void Session::renew_prices(Context context) {
  Control& control = context.control;
  if (control.time_limit() < 2 * too_short_to_price_) return;
  std::optional<Plan> plan = make_plan(cluster_, context);
  if (plan) take_bound({cluster_, std::move(plan->classes), std::move(plan->prices)});
  if (control.status() == Status::converged) unpriced_ = 0;
  if (control.status() == Status::time_limit) too_short_to_price_ = control.time_limit();
}

// Takes the places if they are better by that share, penalty included, and keep to the budget.
bool Session::adopt(Places places, Budget budget, double least_gain) {
  if (const Places now = placement_.places(); places.at == now.at && places.cards == now.cards)
    return true;
  const std::vector<Index> members = placement_.members();
  const auto is_reported = [&](Index member) { return placement_[member].reported != kUnplaced; };
  const bool matches = std::any_of(members.begin(), members.end(), is_reported);
  if (matches) match_to_reported(placement_, places.at);
  const double moved = rebalancer_.migrations();
  Score before = placement_.score();
  before.cost += budget.penalty * moved;
  before.excess += placement_.wrongly_evicted();
  for (const Index member : members) {
    if (placement_[member].at == kUnplaced) before.excess = kInfinity;
    if (cluster_.has_devices()) placement_.move(member, kUnplaced);
  }
  for (const Index member : members) {
    if (matches || places.cards.empty()) {
      placement_.move(member, places.at[member]);
    } else {
      placement_.move(member, places.at[member], places.cards[member]);
    }
  }
  if (matches && cluster_.has_devices() && !placement_.overfull().empty()) make_devices_fit();
  if (cluster_.load_is_free()) return_home(placement_);
  const double migrations = placement_.migrations(members);
  Score after = placement_.score();
  // What costs the same is still better if it moves fewer.
  after.cost = (after.cost + budget.penalty * migrations) *
               (1 + (migrations < moved ? -kCostTie : least_gain));
  after.excess += placement_.wrongly_evicted();
  const auto is_tolerable = [&] {
    for (Index s = 0; s < cluster_.services().size(); ++s) {
      if (!ServiceRules::are_tolerable(placement_.census(), s)) return false;
    }
    return true;
  };
  const bool better = (before.excess == kInfinity ||
                       (after < before && migrations <= std::max(budget.moves, moved))) &&
                      is_tolerable();
  if (!better) placement_.undo_to(0);
  backlog_.take_in(placement_);
  return better;
}

Fresh Session::solve_whole(Budget budget, SolveOptions options, Context context,
                           double least_gain) {
  const bool settled = has_homes(), free = !settled || !budget.holds_back();
  if (!free && !is_tiny()) options.effort = 0;  // it is only for the prices
  // The present placement must be whole to be compared, and in a tiny cluster it may well tie.
  if (settled) rebalancer_.place_newcomers(context.control);
  if (settled && is_tiny()) rebalancer_.run(budget, 1, 0, context.control);
  Fresh fresh = solve_afresh(placement_, options, context);
  const bool ended = context.control.status() == Status::converged;
  if ((free || is_tiny()) && adopt(fresh.places, budget, std::max(least_gain, kCostTie)) && ended &&
      free)
    backlog_.clear_search();
  take_bound(fresh.bound);
  if (ended) unpriced_ = 0;
  proof_ = {version_, fresh.lower_bound()};
  policy_.note_solve(standing(), free, context.control);
  return fresh;
}

// Returns the weight of the changes since the last call.
double Session::begin(Budget budget) {
  placement_.evicts = budget.evict;
  backlog_.take_in(placement_);
  recall_waiting();
  hold_lingerers();
  release_overstayers();
  rebalancer_.tolerate_breaches();
  policy_.note_changes(changes_, cluster_.members());
  policy_.record.owed |= is_tiny() && changes_ > 0;
  unpriced_ += changes_;
  return std::exchange(changes_, 0);
}

live::Update Session::update(Budget budget, const SolveOptions& options, Context context) {
  Control& control = context.control;
  const double changes = begin(budget), members = cluster_.members();
  // Under a budget, a whole solve is of use only where it has little or nothing to move.
  const bool of_use =
      !budget.holds_back() || ((is_tiny() || !has_homes()) && (budget.moves > 0 || changes > 1));
  bool solved = policy_.record.owed && of_use && policy_.has_time(control);
  if (solved) {
    SolveOptions own = options;
    if (is_tiny() && proof_) own.effort *= live::effort_share(digits(cluster_));
    solve_whole(budget, own, context);
  }
  const double sought = budget.moves < kInfinity ? std::min(budget.moves, members) : 0;
  bool finished = rebalancer_.run(budget, solved ? 0 : changes, sought, control);
  const bool is_first = !bound_ && members > 1;
  if (!bound_) {
    const double classes = std::clamp(kUnpricedPairs / (1 + count_of(cluster_.shapes())), 1.0,
                                      1.0 * MachineClasses::usual_number(cluster_));
    bound_ =
        Bound::unpriced(cluster_, control.stopped() ? 1 : static_cast<Index>(classes), control);
  }
  if (!solved && !control.stopped()) bound_->follow_loads(placement_, changes);

  const auto has_drifted = [&] {
    return !solved && !budget.holds_back() && !control.stopped() && bound_->value() < kInfinity &&
           policy_.has_drifted(standing(), members);
  };
  const bool stale =
      (budget.moves > 0 || changes > kLeastBulk || is_first) && unpriced_ > kStaleShare * members;
  if (!solved && !control.stopped() && (stale || (unpriced_ > 0 && has_drifted())))
    renew_prices(context);
  if (has_drifted() && policy_.has_time(control, kSecondsPerMember * members)) {
    SolveOptions own = options;
    own.effort *= live::SolvePolicy::effort_after_drift(standing());
    solve_whole(budget, own, context, kLeastGain);
    finished = rebalancer_.run(budget, 0, 0, control);
  }

  live::Update update{moves(), 0, bound_->value(), {}};
  if (proof_ && proof_->version == version_)
    update.lower_bound = std::max(update.lower_bound, proof_->bound);
  std::vector<Index> overfull = placement_.overfull().list();
  cluster_.machine_names.sort(overfull);
  for (const Index m : overfull) {
    for (Index d = 0; d < cluster_.width(); ++d) {
      if (const double excess = placement_.overload(m, d); excess > 0)
        update.overloads.emplace_back(cluster_.machine_names[m] + "/" + cluster_.dimensions[d],
                                      excess);
    }
  }
  judge(update, placement_, *bound_, is_in_breach(), control.status());
  const auto lingers = [&](Index member) {
    return placement_[member].at == kWaiting && placement_.lingers(member);
  };
  const SlotQueue& due = backlog_.unreported;
  update.finished = (finished || update.status == Status::optimal) &&
                    control.status() == Status::converged &&
                    (budget.evict || std::none_of(due.begin(), due.end(), lingers)) &&
                    std::none_of(misplaced_.begin(), misplaced_.end(),
                                 [&](Index member) { return overstays(member); });
  return update;
}

Answer Session::solve(Budget budget, const SolveOptions& options, Context context) {
  const std::vector<Index> machines = listed_machines();
  begin(budget);
  Fresh fresh = solve_whole(budget, options, context);
  const double sought = budget.holds_back() && budget.moves > 0 ? cluster_.members() : 0;
  rebalancer_.run(budget, 0, sought, context.control);
  return answer_of(placement_, machines, fresh, is_in_breach(), context.control.status());
}

void Session::check() {
  backlog_.take_in(placement_);
  placement_.check();
  for (const Index member : placement_.members()) {
    const Member& own = placement_[member];
    CONGTAX_ASSERT(own.at != kUnplaced || backlog_.unplaced.has(member));
    CONGTAX_ASSERT(own.at == own.reported || backlog_.unreported.has(member));
    CONGTAX_ASSERT(!own.may_stay || may_stay(own.job, placement_.shape(member), own.reported) ||
                   misplaced_.has(member));
  }
  for (Index s = 0; s < cluster_.services().size(); ++s)
    CONGTAX_ASSERT(backlog_.suspects.has(s) || ServiceRules::are_kept(placement_.census(), s));
  const Score score = placement_.score();
  if (bound_ && score.excess == 0 && backlog_.unplaced.empty() && !is_in_breach())
    CONGTAX_ASSERT(Bound(*bound_).value() <= score.cost * (1 + 1e-9));
}

}  // namespace congtax::cluster
