#include "cluster/solve.hpp"

#include "base/assert.hpp"
#include "cluster/search/anneal.hpp"
#include "cluster/search/fit.hpp"
#include "cluster/search/greedy.hpp"
#include "cluster/search/listing.hpp"
#include "cluster/search/room.hpp"
#include "cluster/search/rounding.hpp"

namespace congtax::cluster {
namespace {

// Moves for each member in the last run. A small cluster gets more, up to so many in all.
constexpr double kMoves = 700, kSmallClusterMoves = 2e6, kMostMoves = 1e4;
constexpr double kRunShares[] = {1 / 32.0, 1 / 6.0, 1};
// Exchanges that the search for a fit may weigh for each member, and for a middling cluster in all.
constexpr double kFitWork = 2e4, kMiddlingFitWork = 6e7, kMiddlingMembers = 100;
constexpr double kRoomPasses = 5000;  // over the machines, after each run
constexpr double kCloseGap = 1e-5;    // at which a further run is not worth its time

class Solver {
 public:
  Solver(Placement placement, const SolveOptions& options, Context context)
      : placement_(std::move(placement)),
        cluster_(placement_.cluster()),
        options_(options),
        context_(context),
        control_(context.control),
        best_{{}, Bound::unpriced(cluster_, 1, control_)} {
    // Members on a cordoned machine start there, since no pass would put them back.
    for (Index member = 0; member < placement_.slots(); ++member) {
      const Index home = placement_.home(member);
      const bool stays = home != kNoIndex && cluster_.machines()[home].gate != Gate::open;
      start_.push_back(stays ? home : kUnplaced);
      if (!stays && placement_.holds(member)) order_.push_back(member);
    }
    sort_largest_first(placement_, order_);
  }

  Fresh run() {
    const std::vector<Index> given = placement_.places();
    may_stop_ =
        std::all_of(order_.begin(), order_.end(), [&](Index i) { return given[i] != kUnplaced; });
    if (!may_stop_ || !control_.stopped()) {
      placement_.assign(start_);
      complete();
    }
    if (best_.places.empty()) best_.places = given;
    may_stop_ = true;
    std::optional<Plan> plan;
    if (!control_.stopped() && !proven()) plan = plan_and_bound();
    if (!control_.stopped() && !proven()) improve(*plan);
    if (!control_.stopped() && score_.excess > 0 && best_.lower_bound() < kInfinity) fit(*plan);
    if (!control_.stopped() && !proven() && options_.effort > 0) search();
    return std::move(best_);
  }

 private:
  bool proven() { return is_proven(score_, best_.lower_bound()); }

  void offer() {
    if constexpr (kAssertions) placement_.check();
    const Score score = placement_.score();
    if (!best_.places.empty() && !(score < score_)) return;
    score_ = score;
    best_.places = placement_.places();
  }

  void place_the_rest() {
    std::vector<Index> rest;
    for (const Index member : order_) {
      if (!is_machine(placement_[member].at)) rest.push_back(member);
    }
    for (Index member = 0; member < start_.size(); ++member) {
      if (is_machine(start_[member]) && !is_machine(placement_[member].at)) rest.push_back(member);
    }
    place_greedily(placement_, scan_, rest, control_, may_stop_);
    placement_.clear_journal();
  }

  // Sends jobs from overfull machines to wait, the cheapest to spare first, and lets others in.
  void complete(double penalty = 0) {
    for (const Index m : placement_.overfull().list()) {
      while (placement_.weigh(m).excess > 0) {
        std::pair<double, Index> best{kInfinity, kNoIndex};
        for (const Resident& who : placement_.residents(m)) {
          if (!placement_.allows(who, kWaiting) && !placement_.lingers(who.member)) continue;
          const Change change =
              placement_.leaving(who.member) + placement_.joining(who.member, kWaiting);
          if (change.excess < 0)
            best = std::min(best, {change.cost + penalty * change.excess, who.member});
        }
        if (best.second == kNoIndex) break;
        placement_.move(best.second, kWaiting);
      }
    }
    place_the_rest();
    if (!may_stop_ || !control_.stopped()) offer();
  }

  // Annealing seldom clears a whole machine for one large job that waits.
  void make_room() {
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

  // The bound's plan ignores cordons. The one that is rounded leaves those machines out.
  std::optional<Plan> plan_and_bound() {
    std::optional<Plan> plan = make_plan(cluster_, context_);
    if (!plan) return plan;
    Bound bound(cluster_, plan->classes, plan->prices);
    if (bound.value() >= best_.bound.value()) best_.bound = std::move(bound);
    const std::vector<Index> all = cluster_.machines_in_service();
    std::vector<Index> open;
    std::copy_if(all.begin(), all.end(), std::back_inserter(open),
                 [&](Index m) { return cluster_.machines()[m].gate == Gate::open; });
    if (open.size() == all.size()) return plan;
    std::vector<double> members(cluster_.shapes().size());
    for (const Index member : order_) ++members[placement_[member].shape];
    return make_plan(cluster_, open, members, context_);
  }

  void improve(const Plan& plan) {
    const double penalty = resting_penalty(cluster_, plan), bound = best_.bound.value();
    placement_.assign(start_);
    round_plan(placement_, plan, order_, penalty, control_);
    if (control_.stopped()) return;
    place_the_rest();
    if (control_.stopped()) return;
    const std::vector<Index> rounded = placement_.places();
    const double gap = std::abs(placement_.score().cost - (bound < kInfinity ? bound : 0));
    complete(penalty);
    if (options_.effort == 0) return;

    placement_.assign(rounded);
    Index runs = 0;
    for (const double share : kRunShares) {
      const double left = score_.excess > 0 ? kInfinity : score_.cost - bound;
      control_.report({"polish", runs, score_.cost, left / score_.cost});
      if (control_.stopped() || left <= kCloseGap * score_.cost) break;
      anneal(placement_, plan, std::min(gap, left), share * moves(), options_.seed + runs++,
             context_);
      if (!control_.stopped()) complete(penalty);
      if (!control_.stopped()) make_room();
    }
  }

  double moves() const {
    return options_.effort *
           std::clamp(kSmallClusterMoves / cluster_.members(), kMoves, kMostMoves);
  }

  // Fits those that must run with no regard to the cost, and then lowers that as far as all fits.
  void fit(const Plan& plan) {
    control_.report({"polish", 0, score_.cost, NAN});
    std::vector<Index> must_run, nearest = best_.places;
    for (const Index member : order_) {
      if (!placement_.allows(member, kWaiting)) must_run.push_back(member);
    }
    for (const Index member : placement_.members()) {
      if (placement_.allows(member, kWaiting)) nearest[member] = kUnplaced;
    }
    placement_.assign(start_);
    if (!fit_first_decreasing(placement_, scan_, must_run, control_)) {
      const double members = count_of(must_run), small = std::min(members / kMiddlingMembers, 1.0);
      placement_.assign(nearest);
      search_for_fit(placement_,
                     options_.effort * (kFitWork * members + kMiddlingFitWork * small * small),
                     options_.seed, control_);
    }
    if (control_.stopped()) return;
    complete();
    if (score_.excess > 0 || options_.effort == 0 || control_.stopped() || proven()) return;
    anneal(placement_, plan, score_.cost - best_.bound.value(), moves(), options_.seed, context_,
           true);
    if (!control_.stopped()) complete();
  }

  void search() {
    const std::optional<Listed> listed = solve_listed(placement_, options_, context_);
    if (!listed) return;
    best_.searched = listed->bound;
    if (listed->places.empty()) return;
    placement_.assign(listed->places);
    offer();
  }

  Placement placement_;
  const Cluster& cluster_;
  const SolveOptions& options_;
  Context context_;
  Control& control_;
  Scan scan_{placement_};
  std::vector<Index> start_, order_;  // each member's first place, and those that have none
  Fresh best_;
  bool may_stop_ = false;  // there is an answer to fall back on
  Score score_{0, 0};      // of the best
};

}  // namespace

Fresh solve_afresh(Placement placement, const SolveOptions& options, Context context) {
  return Solver(std::move(placement), options, context).run();
}

Answer answer_of(Placement& placement, Fresh& fresh, Status ending) {
  const Cluster& cluster = placement.cluster();
  Answer answer;
  std::vector<Index> positions(cluster.machines().size()), places;
  Index position = 0, group = 0;
  for (const Index m : cluster.machines_in_service()) {
    positions[m] = position++;
    for (Index d = 0; d < cluster.width(); ++d) answer.loads.push_back(placement.load(m, d));
  }
  Picks& rows = answer.picks;
  for (const Index j : cluster.job_names.in_order()) {
    places.clear();
    for (const Index member : placement.members_of(j))
      places.push_back(is_machine(placement[member].at) ? positions[placement[member].at]
                                                        : kWaiting);
    std::sort(places.begin(), places.end());
    for (auto first = places.begin(); first != places.end();) {
      const auto end = std::upper_bound(first, places.end(), *first);
      rows.groups.push_back(group);
      rows.actions.push_back(0);
      rows.amounts.push_back(static_cast<double>(end - first));
      if (*first != kWaiting) rows.resources.push_back(*first);
      rows.starts.push_back(count_of(rows.resources));
      first = end;
    }
    ++group;
  }
  const Score score = placement.score();
  live::Update verdict{
      {}, score.cost, placement.stranded() > 0 ? kInfinity : fresh.lower_bound(), {}};
  live::judge(verdict, score.excess == 0, is_proven(score, verdict.lower_bound), ending);
  answer.cost = score.cost;
  answer.lower_bound = verdict.lower_bound;
  answer.status = verdict.status;
  answer.prices = fresh.bound.machine_prices();
  if (fresh.searched > fresh.bound.value())
    answer.price_bound = std::min(fresh.bound.value(), answer.lower_bound);
  return answer;
}

Answer solve(const Cluster& cluster, const SolveOptions& options, Context context) {
  require_slots(cluster);
  Placement placement(cluster);
  Fresh fresh = solve_afresh(placement, options, context);
  placement.assign(fresh.places);
  return answer_of(placement, fresh, context.control.status());
}

}  // namespace congtax::cluster
