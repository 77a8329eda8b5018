// The stages of a solve that choose which machines to pay for.
#include "allocation/schedule.hpp"
#include "cluster/search/anneal.hpp"
#include "cluster/search/consolidate.hpp"
#include "cluster/search/fit.hpp"
#include "cluster/search/greedy.hpp"
#include "cluster/search/rounding.hpp"
#include "cluster/solver.hpp"

namespace congtax::cluster {
namespace {

// The shares of all capacity that the first plans keep spare. The next is tried only if opening
// more machines for what did not fit has cost that many times the share.
constexpr double kSpares[] = {0.005, 0.02, 0.06}, kSpareGrowth = 3;
// As shares of the work of a search for a fit: for the first machines, for the first trial of a
// change, after a change that has paid, and for all changes.
constexpr double kStartWork = 0.2, kTrialWork = 0.01, kFurtherWork = 0.5, kMostWork = 2;
// Little is left to find close to the bound, so under this gap the work falls with it, to that
// share.
constexpr double kWideGap = 0.02, kLeastPatience = 0.25;
constexpr double kWorkOfMove = 15, kWorkOfProposal = 1e4;  // in exchanges weighed
constexpr double kTradingMembers = 70, kTradingGrowth = 3, kHeatStep = 4;
constexpr Index kIdleTrials = 32;  // in a row, with nothing to propose

}  // namespace

// Whether anything but the machines' prices is at stake.
bool Solver::has_trades(const Plan& plan) const {
  for (Index s = 0; s < cluster_.shapes().size(); ++s) {
    const Index c = plan.of_shape[s];
    if (c == kNoIndex || plan.targets[c].size() == 1) continue;  // it can only wait
    const bool some_wait = plan.amounts[plan.targets.starts[c + 1] - 1] > 0;
    if (some_wait || cluster_.shapes()[s].wait_cost < cluster_.highest_price()) return true;
  }
  return !cluster_.load_is_free();
}

// Anneals for that share of a long run, and looks for a fit if need be. Returns the work done.
double Solver::settle(const Plan& plan, double share, double work) {
  const double members = cluster_.members();
  const double moves = share * options_.effort * annealing::kCluster.moves(members, 1) * members;
  // Where a few large jobs wait, the gap says little of the heat that moves them, so runs vary it.
  const double heat = members < kTradingMembers ? std::pow(kHeatStep, runs_ % 3) : 1;
  if (moves > 0) anneal(plan, heat * (score_.cost - best_.bound.value()), share);
  if (control_.stopped() || placement_.score().excess == 0) return kWorkOfMove * moves;
  return kWorkOfMove * moves + search_for_fit(placement_, work, options_.seed + runs_++, control_);
}

void Solver::consolidate() {
  Consolidator consolidator(placement_, scan_, 0);
  SlotQueue none;
  consolidator.open_machines(control_);
  consolidator.empty_machines(none, kInfinity, kInfinity, control_);
  complete();
}

// The machines that the relaxation uses when some room is kept spare, and more for what is left
// over.
void Solver::start_packing(const Plan& priced) {
  const double penalty = resting_penalty(cluster_, priced);
  const double share = has_trades(priced) ? annealing::kShortRun : 0;
  for (const double spare : kSpares) {
    const std::optional<Plan> plan = plan_to_round(spare);
    if (control_.stopped()) return;
    placement_.assign(start_);
    placement_.choose(planned_machines(placement_, *plan));
    round_plan(placement_, *plan, order_, penalty, control_);
    if (!control_.stopped()) place_the_rest();
    if (!control_.stopped()) settle(*plan, share, kStartWork * fit_work(cluster_.members()));
    placement_.lift_choice();
    if (control_.stopped()) return;
    const Score planned = placement_.score();
    if (planned.excess == 0) offer();
    shed_overloads(placement_, penalty, true);
    place_the_rest();
    if (!control_.stopped()) consolidate();
    const bool is_near =
        score_.excess == 0 && score_.cost < (1 + kSpareGrowth * spare) * planned.cost;
    if (planned.excess == 0 || is_near || !is_open()) return;
  }
}

// Those who lose their machine go where they add least. Unless they `may_wait`, they overfill one.
void Solver::move_onto(const MachineSets::Proposal& proposal, bool may_wait) {
  std::vector<Index> leaving;
  for (const Index m : proposal.closed) {
    for (const Resident& who : placement_.residents(m)) leaving.push_back(who.member);
  }
  for (const Index member : leaving) placement_.move(member, kUnplaced);
  placement_.choose(proposal.machines);
  sort_largest_first(placement_, leaving);
  place_greedily(placement_, scan_, leaving, control_);
  for (const Index member : leaving) {
    if (may_wait || placement_[member].at != kWaiting) continue;
    for (const Index m : scan_.nearest(member, 1)) placement_.move(member, m);
  }
}

void Solver::change_machines(const Plan& plan, MachineSets& sets) {
  const bool trades = has_trades(plan);
  // Trades are many, and each takes a run to judge, so a small cluster counts as a larger one.
  const double members = cluster_.members();
  const double counted =
      trades ? std::clamp(kTradingMembers, members, kTradingGrowth * members) : members;
  const double unit = fit_work(counted), penalty = resting_penalty(cluster_, plan);
  const double share = trades ? annealing::kShortRun * annealing::kShortRun : 0;
  const auto gap = [&] { return 1 - best_.lower_bound() / score_.cost; };
  const auto patience = [&] { return unit * std::clamp(gap() / kWideGap, kLeastPatience, 1.0); };
  double done = 0, until = patience();
  for (Index trial = 0, idle = 0; done < until && idle < kIdleTrials; ++trial) {
    control_.report({"polish", runs_, score_.cost, gap()});
    if (!is_open()) return;
    placement_.assign(best_.places);
    const double before = score_.cost, left = until - done;
    done += kWorkOfProposal + kWorkOfMove * (cluster_.members() + count_of(cluster_.machines()));
    const bool is_trade = trades && trial % 2 == 1;
    // Who waits is a knapsack, which another run on the same machines may well solve better.
    const auto proposal = is_trade && trial % 4 == 3
                              ? MachineSets::Proposal{sets.kept(placement_), {}, 0}
                              : sets.propose(placement_, before - best_.lower_bound(), is_trade);
    idle = proposal ? 0 : idle + 1;
    if (!proposal) continue;
    move_onto(*proposal, is_trade);
    if (placement_.stranded() == 0) {
      done +=
          settle(plan, share, std::min(kTrialWork * unit * std::exp2(proposal->failures), left));
      if (!control_.stopped()) complete(penalty);
    }
    placement_.lift_choice();
    if (score_.cost >= before) continue;
    sets.forget_failures();
    until = std::max(until, std::min(done + kFurtherWork * patience(), kMostWork * unit));
  }
}

void Solver::pack(const Plan& plan) {
  placement_.assign(best_.places);
  consolidate();
  if (options_.effort == 0 || !is_open()) return;
  MachineSets sets(cluster_, plan, options_.seed);
  change_machines(plan, sets);
  // A long run on the machines that are left. Where they are very full, one that overfills them on
  // the way may not find its way back.
  for (const bool keep_fit : {false, true}) {
    if (!has_trades(plan) || !is_open()) return;
    placement_.assign(best_.places);
    placement_.choose(sets.kept(placement_));
    anneal(plan, score_.cost - best_.bound.value(), keep_fit ? annealing::kShortRun : 1, keep_fit);
    if (!control_.stopped()) settle(plan, 0, kTrialWork * fit_work(cluster_.members()));
    if (!control_.stopped()) complete(resting_penalty(cluster_, plan));
    if (!control_.stopped()) make_room();
    placement_.lift_choice();
    if (!control_.stopped()) consolidate();
  }
}

}  // namespace congtax::cluster
