#include "cluster/search/anneal.hpp"

#include "cluster/search/swap_moves.hpp"

namespace congtax::cluster {
namespace {

// A block has about so many members, and at least so many machines. A cluster that would make only
// a few fits the cache as it is.
constexpr double kBlockMembers = 4000, kBlockMachines = 250, kLeastBlocks = 4;
constexpr double kMovesPerDeal = 100;  // for each member

// Half the draws follow the plan's amounts, and half are even over the targets that it uses.
std::vector<Index> draw_targets(const Plan& plan, Random& random) {
  const Index classes = plan.classes.size();
  std::vector<Index> draws, used;
  for (Index c = 0; c < plan.targets.size(); ++c) {
    used.clear();
    double total = 0;
    for (Index a = plan.targets.starts[c]; a < plan.targets.starts[c + 1]; ++a) {
      if (plan.amounts[a] <= 0 || plan.targets.items[a] == kNoIndex) continue;
      used.push_back(a);
      total += plan.amounts[a];
    }
    const auto at_share = [&](double share) {
      std::size_t at = 0;
      for (double left = total * share;
           at + 1 < used.size() && (left -= plan.amounts[used[at]]) > 0;)
        ++at;
      return at;
    };
    for (Index i = 0; i < Guide::kDraws; ++i) {
      const std::size_t at =
          i % 2 ? random.below(count_of(used)) : at_share((i + 1.0) / Guide::kDraws);
      draws.push_back(!used.empty() ? plan.targets.items[used[at]]
                      : classes     ? random.below(classes)
                                    : kNoIndex);
    }
  }
  return draws;
}

// The machines and the members of each block. A member that waits goes to any.
std::pair<Lists, Lists> deal(const Placement& placement, Guide& guide, Index blocks,
                             Random& random) {
  const std::vector<Index> machines = placement.usable_machines();
  std::vector<Index> order = random.permutation(count_of(machines));
  const auto site = [&](Index i) -> Guide::Site& { return guide.sites[machines[i]]; };
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return site(a).of_class < site(b).of_class; });
  std::vector<Index> of_machine(guide.sites.size(), kNoIndex), of_member;
  for (Index i = 0; i < order.size(); ++i)
    of_machine[machines[order[i]]] = site(order[i]).block = i % blocks;
  for (const Index at : placement.places().at)
    of_member.push_back(is_machine(at)   ? of_machine[at]
                        : at == kWaiting ? random.below(blocks)
                                         : kNoIndex);
  return {Lists::of_owners(of_machine, blocks), Lists::of_owners(of_member, blocks)};
}

}  // namespace

// The dearest price of a whole capacity.
double resting_penalty(const Cluster& cluster, const Plan& plan) {
  const std::vector<double> totals = plan.classes.total_capacities();
  double dearest = cluster.curve().slope(1).price;
  for (Index r = 0; r < plan.prices.size(); ++r) {
    const double machines = plan.classes.counts[r / cluster.width()];
    dearest = std::max(dearest,
                       std::min(plan.prices[r] * totals[r] / machines, annealing::kLargestPenalty));
  }
  return dearest > 0 ? dearest : 1;
}

void anneal(Placement& placement, const Plan& plan, double gap, double effort, std::uint64_t seed,
            Context context, bool keep_fit) {
  const Cluster& cluster = placement.cluster();
  const double machines = count_of(placement.usable_machines()), members = cluster.members();
  if (machines == 0 || members == 0) return;
  Random random(seed, 4);
  const annealing::Kind& kind = annealing::kCluster;
  Guide guide(cluster, plan, draw_targets(plan, random),
              keep_fit ? annealing::kLargestPenalty : resting_penalty(cluster, plan));
  const double moves = effort * kind.moves(members, 1);
  const annealing::Schedule schedule(kind.hot * gap / members, moves);
  const double possible = std::min(members / kBlockMembers, machines / kBlockMachines);
  const auto blocks = static_cast<Index>(possible < kLeastBlocks ? 1 : possible);
  const double stride =
      std::ceil(schedule.steps() * (blocks > 1 ? std::min(kMovesPerDeal / moves, 1.0) : 1));
  for (double first = 0; first < schedule.steps() && !context.control.stopped(); first += stride) {
    const std::pair<Lists, Lists> dealt = deal(placement, guide, blocks, random);
    const std::uint64_t stream = random.bits();
    // The blocks share the counts of services.
    parallel_for(blocks, cluster.services().size() > 0 ? Context{context.control} : context,
                 [&](Index b, Index) {
                   const Span<Index> own = dealt.second[b];
                   if (own.empty() || context.control.stopped()) return;
                   SwapMoves swaps(placement, guide, dealt.first[b], own, Random(stream, b), moves);
                   schedule.follow(swaps, context.control, first, first + stride);
                 });
  }
  if (context.control.stopped()) return;
  const std::pair<Lists, Lists> all = deal(placement, guide, 1, random);
  SwapMoves swaps(placement, guide, all.first[0], all.second[0], random, moves);
  annealing::Schedule::repair(swaps, context.control);
  placement.recount();
}

}  // namespace congtax::cluster
