#include "cluster/solver.hpp"

#include "allocation/schedule.hpp"
#include "base/assert.hpp"
#include "cluster/bound/conflicts.hpp"
#include "cluster/search/anneal.hpp"
#include "cluster/search/exhaustive.hpp"
#include "cluster/search/fit.hpp"
#include "cluster/search/greedy.hpp"
#include "cluster/search/rebuild.hpp"
#include "cluster/search/room.hpp"
#include "cluster/search/rounding.hpp"

namespace congtax::cluster {
namespace {

// Exchanges that the search for a fit may weigh for each member, and for a middling cluster in all.
constexpr double kFitWork = 2e4, kMiddlingFitWork = 6e7, kMiddlingMembers = 100;
constexpr double kRoomPasses = 5000;  // over the machines, after each run
constexpr double kCloseGap = 1e-5;    // at which a further run is not worth its time

}  // namespace

Solver::Solver(Placement placement, const SolveOptions& options, Context context)
    : placement_(std::move(placement)),
      cluster_(placement_.cluster()),
      options_(options),
      context_(context),
      control_(context.control),
      best_{{}, Bound::unpriced(cluster_, 1, control_)} {
  // Members on a cordoned machine start there, since no pass would put them back. So do those of
  // which only a few may leave.
  for (Index member = 0; member < placement_.slots(); ++member) {
    const Index home = placement_.home(member);
    const bool stays = home != kNoIndex && (cluster_.machines()[home].gate != Gate::open ||
                                            is_rationed(cluster_, placement_.shape(member)));
    start_.at.push_back(stays ? home : kUnplaced);
    if (!stays && placement_.holds(member)) order_.push_back(member);
  }
  sort_largest_first(placement_, order_);
}

Fresh Solver::run() {
  const Places given = placement_.places();
  may_stop_ =
      std::all_of(order_.begin(), order_.end(), [&](Index i) { return given.at[i] != kUnplaced; });
  if (!may_stop_ || !control_.stopped()) {
    placement_.assign(start_);
    complete();
  }
  if (best_.places.at.empty()) best_.places = given;
  may_stop_ = true;
  std::optional<Plan> plan;
  if (is_open()) plan = plan_and_bound();
  const bool may_fit = best_.lower_bound() < kInfinity, packs = may_fit && cluster_.has_prices();
  if (is_open()) packs ? start_packing(*plan) : improve(*plan);
  if (is_open() && may_fit && score_.excess > 0) fit(*plan);
  const bool rebuilds = cluster_.has_stateful_rules() && options_.effort > 0;
  if (is_open() && rebuilds && packs && score_.excess > 0) rebuild(*plan);
  if (is_open() && packs && score_.excess == 0) pack(*plan);
  if (is_open() && rebuilds) rebuild(*plan);
  if (is_open() && options_.effort > 0) search();
  return std::move(best_);
}

void Solver::offer() {
  if constexpr (kAssertions) placement_.check();
  Score score = placement_.score();
  score.excess += placement_.wrongly_evicted();
  for (Index s = 0; s < cluster_.services().size(); ++s)
    score.excess += !ServiceRules::are_tolerable(placement_.census(), s);
  if (!best_.places.at.empty() && !(score < score_)) return;
  score_ = score;
  best_.places = placement_.places();
}

SlotQueue Solver::all_services() const {
  SlotQueue services;
  for (Index s = 0; s < cluster_.services().size(); ++s) services.add(s);
  return services;
}

// It also mends what has been done to services by lifting their members.
void Solver::place_the_rest() {
  lift_breaches(placement_, all_services());
  std::vector<Index> rest;
  for (const Index member : order_) {
    if (!is_machine(placement_[member].at)) rest.push_back(member);
  }
  for (Index member = 0; member < start_.at.size(); ++member) {
    if (is_machine(start_.at[member]) && !is_machine(placement_[member].at)) rest.push_back(member);
  }
  place_greedily(placement_, scan_, rest, control_, may_stop_);
  for (const Index member : lift_breaches(placement_, all_services()))
    placement_.move(member, kWaiting);
  placement_.clear_journal();
}

// Sends jobs from overfull machines to wait, and lets others in.
void Solver::complete(double penalty) {
  shed_overloads(placement_, penalty);
  place_the_rest();
  if (!may_stop_ || !control_.stopped()) offer();
}

// Annealing seldom clears a whole machine for one large job that waits.
void Solver::make_room() {
  MoveFinder finder(placement_, scan_, 0);
  const double last_pass = scan_.passes + kRoomPasses * options_.effort;
  for (const Index s : placement_.waiting_shapes().list()) {
    while (!placement_.waiting(s).empty() && scan_.passes < last_pass && !control_.stopped()) {
      const Move& move = finder.best(placement_.waiting(s).back().member);
      if (move.steps.empty()) break;
      for (const Step& step : move.steps) placement_.move(step.member, step.to);
    }
  }
  if (!placement_.journal().empty()) complete();
}

std::vector<Index> Solver::open_machines() const {
  std::vector<Index> open;
  for (const Index m : cluster_.machines_in_service()) {
    if (cluster_.machines()[m].gate == Gate::open) open.push_back(m);
  }
  return open;
}

// The bound's plan ignores cordons.
std::optional<Plan> Solver::plan_and_bound() {
  std::optional<Plan> plan = make_plan(cluster_, context_);
  if (!plan) return plan;
  Bound bound(cluster_, plan->classes, plan->prices);
  if (bound.value() >= best_.bound.value()) best_.bound = std::move(bound);
  if (cluster_.has_prices()) best_.searched = conflict_bound(cluster_);
  if (cluster_.services().size() > 0)
    best_.searched = std::max(best_.searched, shortage_bound(placement_, best_.bound));
  const bool all_open = open_machines().size() == cluster_.machines_in_service().size();
  return all_open || cluster_.has_prices() ? std::move(plan) : plan_to_round(0);
}

// It leaves out the cordoned machines, and those who stay there.
std::optional<Plan> Solver::plan_to_round(double spare) {
  std::vector<double> members(cluster_.shapes().size());
  for (const Index member : order_) ++members[placement_[member].shape];
  return make_plan(cluster_, open_machines(), members, context_, spare);
}

// `share` is of a long run.
void Solver::anneal(const Plan& plan, double gap, double share, bool keep_fit) {
  cluster::anneal(placement_, plan, gap, share * options_.effort, options_.seed + runs_++, context_,
                  keep_fit);
}

void Solver::improve(const Plan& plan) {
  const double penalty = resting_penalty(cluster_, plan), bound = best_.bound.value();
  placement_.assign(start_);
  round_plan(placement_, plan, order_, penalty, control_);
  if (control_.stopped()) return;
  place_the_rest();
  if (control_.stopped()) return;
  const Places rounded = placement_.places();
  const double rounded_gap = std::abs(placement_.score().cost - (bound < kInfinity ? bound : 0));
  complete(penalty);
  if (options_.effort == 0) return;

  placement_.assign(rounded);
  // An overload that the first long run leaves is for the search for a fit.
  const auto gap = [&] { return annealing::Gap{0, score_.excess > 0 ? 0 : score_.cost, bound}; };
  const auto run = [&](double share) {
    const double left = score_.excess > 0 ? kInfinity : score_.cost - bound;
    control_.report({"polish", runs_, score_.cost, left / score_.cost});
    if (control_.stopped() || left <= kCloseGap * score_.cost) return gap();
    anneal(plan, std::min(rounded_gap, left), share);
    if (!control_.stopped()) complete(penalty);
    if (!control_.stopped()) make_room();
    return gap();
  };
  annealing::make_runs(annealing::kCluster, gap(), run, control_);
}

double Solver::fit_work(double members) const {
  const double small = std::min(members / kMiddlingMembers, 1.0);
  return options_.effort * (kFitWork * members + kMiddlingFitWork * small * small);
}

// Fits those that must run with no regard to the cost, and then lowers that as far as all fits.
void Solver::fit(const Plan& plan) {
  control_.report({"polish", runs_, score_.cost, NAN});
  std::vector<Index> must_run;
  Places nearest = best_.places;
  for (const Index member : order_) {
    if (!placement_.may_wait(member)) must_run.push_back(member);
  }
  for (const Index member : placement_.members()) {
    if (placement_.may_wait(member)) nearest.at[member] = kUnplaced;
  }
  placement_.assign(start_);
  if (!fit_first_decreasing(placement_, scan_, must_run, control_)) {
    placement_.assign(nearest);
    search_for_fit(placement_, fit_work(count_of(must_run)), options_.seed, control_);
  }
  if (control_.stopped()) return;
  complete();
  if (score_.excess > 0 || options_.effort == 0 || !is_open() || cluster_.has_prices()) return;
  anneal(plan, score_.cost - best_.bound.value(), 1, true);
  if (!control_.stopped()) complete();
}

// What it changes it places greedily, so annealing follows.
void Solver::rebuild(const Plan& plan) {
  control_.report({"polish", runs_, score_.cost, NAN});
  placement_.assign(best_.places);
  const Score before = score_;
  cluster::rebuild(placement_, scan_, options_.effort, options_.seed + runs_++, control_);
  if (!control_.stopped()) complete();
  if (!is_open() || score_.excess > 0 || !(score_ < before) || cluster_.load_is_free()) return;
  if (cluster_.has_prices()) placement_.choose(placement_.machines_in_use());
  anneal(plan, std::min(std::abs(before.cost - score_.cost), score_.cost - best_.bound.value()),
         annealing::kShortRun, true);
  placement_.lift_choice();
  if (!control_.stopped()) complete();
}

void Solver::search() {
  placement_.assign(best_.places);
  const double proved = search_exhaustively(placement_, best_.bound, options_.effort, control_);
  best_.searched = std::max(best_.searched, proved);
  offer();
}

}  // namespace congtax::cluster
