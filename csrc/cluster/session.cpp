// How a cluster's session brings its placement and its bound up to date.
#include "cluster/session.hpp"

#include <utility>

#include "base/assert.hpp"
#include "cluster/bound/plan.hpp"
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
    placement_.move(member, home != kNoIndex && placement_.allows(member, home) ? home : kUnplaced);
  }
  backlog_.take_in(placement_);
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
bool Session::adopt(std::vector<Index> places, Budget budget, double least_gain) {
  if (places == placement_.places()) return true;
  const std::vector<Index> members = placement_.members();
  const auto is_reported = [&](Index member) { return placement_[member].reported != kUnplaced; };
  if (std::any_of(members.begin(), members.end(), is_reported))
    match_to_reported(placement_, places);
  const double moved = rebalancer_.migrations();
  Score before = placement_.score();
  before.cost += budget.penalty * moved;
  for (const Index member : members) {
    if (placement_[member].at == kUnplaced) before.excess = kInfinity;
    placement_.move(member, places[member]);
  }
  if (cluster_.load_is_free()) return_home(placement_);
  const double migrations = placement_.migrations(members);
  Score after = placement_.score();
  // What costs the same is still better if it moves fewer.
  after.cost = (after.cost + budget.penalty * migrations) *
               (1 + (migrations < moved ? -kCostTie : least_gain));
  const bool better =
      before.excess == kInfinity || (after < before && migrations <= std::max(budget.moves, moved));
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

  const Score score = placement_.score();
  live::Update update{moves(), score.cost, bound_->value(), {}};
  if (proof_ && proof_->version == version_)
    update.lower_bound = std::max(update.lower_bound, proof_->bound);
  std::vector<Index> overfull = placement_.overfull().list();
  cluster_.machine_names.sort(overfull);
  for (const Index m : overfull) {
    for (Index d = 0; d < cluster_.width(); ++d) {
      if (const double excess = overload(placement_.load(m, d), cluster_.capacity(m)[d]);
          excess > 0)
        update.overloads.emplace_back(cluster_.machine_names[m] + "/" + cluster_.dimensions[d],
                                      excess);
    }
  }
  if (placement_.stranded() > 0) update.lower_bound = kInfinity;
  live::judge(update, score.excess == 0, bound_->proves(update.lower_bound, score),
              control.status());
  const auto lingers = [&](Index member) {
    return placement_[member].at == kWaiting && placement_.lingers(member);
  };
  const SlotQueue& due = backlog_.unreported;
  update.finished = (finished || update.status == Status::optimal) &&
                    control.status() == Status::converged &&
                    (budget.evict || std::none_of(due.begin(), due.end(), lingers));
  return update;
}

Answer Session::solve(Budget budget, const SolveOptions& options, Context context) {
  begin(budget);
  Fresh fresh = solve_whole(budget, options, context);
  const double sought = budget.holds_back() && budget.moves > 0 ? cluster_.members() : 0;
  rebalancer_.run(budget, 0, sought, context.control);
  return answer_of(placement_, fresh, context.control.status());
}

void Session::check() {
  backlog_.take_in(placement_);
  placement_.check();
  for (const Index member : placement_.members()) {
    const Member& own = placement_[member];
    CONGTAX_ASSERT(own.at != kUnplaced || backlog_.unplaced.has(member));
    CONGTAX_ASSERT(own.at == own.reported || backlog_.unreported.has(member));
    CONGTAX_ASSERT(!own.may_stay || may_stay(own.job, placement_.shape(member), own.reported));
  }
  const Score score = placement_.score();
  if (bound_ && score.excess == 0 && backlog_.unplaced.empty())
    CONGTAX_ASSERT(Bound(*bound_).value() <= score.cost * (1 + 1e-9));
}

}  // namespace congtax::cluster
