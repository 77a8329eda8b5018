#include "cluster/solve.hpp"

#include "cluster/solver.hpp"

namespace congtax::cluster {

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
  live::judge(verdict, score.excess == 0, fresh.bound.proves(verdict.lower_bound, score), ending);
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
