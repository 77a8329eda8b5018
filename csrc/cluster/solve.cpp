#include "cluster/solve.hpp"

#include "cluster/solver.hpp"

namespace congtax::cluster {

Fresh solve_afresh(Placement placement, const SolveOptions& options, Context context) {
  return Solver(std::move(placement), options, context).run();
}

void judge(live::Update& verdict, Placement& placement, const Bound& bound, bool in_breach,
           Status ending) {
  const Score score = placement.score();
  verdict.cost = score.cost;
  if (placement.is_stranded_for_good()) verdict.lower_bound = kInfinity;
  if (in_breach && score.excess == 0)
    verdict.lower_bound = std::min(verdict.lower_bound, score.cost);
  live::judge(verdict, score.excess == 0, !in_breach && bound.proves(verdict.lower_bound, score),
              ending);
}

Answer answer_of(Placement& placement, const std::vector<Index>& machines, Fresh& fresh,
                 bool in_breach, Status ending) {
  const Cluster& cluster = placement.cluster();
  Answer answer;
  std::vector<Index> positions(cluster.machines().size());
  for (Index i = 0; i < machines.size(); ++i) {
    positions[machines[i]] = i;
    for (Index d = 0; d < cluster.width(); ++d) {
      answer.loads.push_back(placement.load(machines[i], d));
      answer.overloads.push_back(placement.overload(machines[i], d));
    }
  }
  Picks& rows = answer.picks;
  std::vector<std::pair<Index, Cards>> places;
  Index group = 0;
  for (const Index j : cluster.job_names.in_order()) {
    places.clear();
    for (const Index member : placement.members_of(j)) {
      const Index at = placement[member].at;
      places.emplace_back(is_machine(at) ? positions[at] : kWaiting, placement.cards(member));
    }
    std::sort(places.begin(), places.end());
    for (auto first = places.begin(); first != places.end();) {
      const auto end = std::upper_bound(first, places.end(), *first);
      const auto [position, cards] = *first;
      rows.groups.push_back(group);
      rows.actions.push_back(0);
      rows.amounts.push_back(static_cast<double>(end - first));
      if (position != kWaiting) rows.resources.push_back(position);
      rows.starts.push_back(count_of(rows.resources));
      if (cluster.has_devices())
        answer.devices.push_back(
            list_devices(cluster, position == kWaiting ? kNoIndex : machines[position], cards));
      first = end;
    }
    ++group;
  }
  live::Update verdict{{}, 0, fresh.lower_bound(), {}};
  judge(verdict, placement, fresh.bound, in_breach, ending);
  answer.cost = verdict.cost;
  answer.lower_bound = verdict.lower_bound;
  answer.status = verdict.status;
  answer.prices = fresh.bound.machine_prices();
  if (fresh.searched > fresh.bound.value() ||
      (fresh.bound.value() == kInfinity) != (answer.lower_bound == kInfinity))
    answer.price_bound = std::min(fresh.bound.value(), answer.lower_bound);
  // The bound counts no drained machine, so its prices prove nothing of a cluster that lists one.
  if (answer.prices.size() != answer.loads.size()) {
    answer.prices.assign(answer.loads.size(), 0);
    answer.price_bound = 0;
  }
  return answer;
}

Answer solve(const Cluster& cluster, const SolveOptions& options, Context context) {
  require_slots(cluster);
  Placement placement(cluster);
  Fresh fresh = solve_afresh(placement, options, context);
  placement.assign(fresh.places);
  return answer_of(placement, cluster.machines_in_service(), fresh, false,
                   context.control.status());
}

}  // namespace congtax::cluster
