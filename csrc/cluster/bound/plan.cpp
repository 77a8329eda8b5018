#include "cluster/bound/plan.hpp"

#include "cluster/bound/bound.hpp"
#include "cluster/bound/prices.hpp"

namespace congtax::cluster {
namespace {

constexpr std::size_t kMostPrices = 640;  // a step of the method takes their cube

void add_job_classes(ClassProblem& problem, const Cluster& cluster, const MachineClasses& classes,
                     const Lists& shapes_of, const std::vector<double>& members) {
  const std::size_t width = cluster.width();
  problem.demands.resize(shapes_of.size() * width);
  for (Index c = 0; c < shapes_of.size(); ++c) {
    const Span<Index> shapes = shapes_of[c];
    double count = 0, wait = 0;
    for (const Index s : shapes) count += members[s];
    for (const Index s : shapes) {
      const Shape& shape = cluster.shapes()[s];
      wait += members[s] / count * shape.wait_cost;
      for (Index d = 0; d < width; ++d)
        problem.demands[c * width + d] += members[s] / count * shape.demand[d];
    }
    const double most =
        shapes.size() == 1 ? Rules::most_on_one(cluster.shapes()[shapes[0]]) : kInfinity;
    for (Index k = 0; k < classes.size(); ++k) {
      const auto may_go = [&](Index s) { return classes.allows(cluster.shapes()[s], k); };
      if (std::none_of(shapes.begin(), shapes.end(), may_go)) continue;
      problem.targets.items.push_back(k);
      problem.most.push_back(most * classes.counts[k] < count ? most * classes.counts[k]
                                                              : kInfinity);
    }
    problem.targets.items.push_back(kNoIndex);
    problem.most.push_back(kInfinity);
    problem.targets.starts.push_back(count_of(problem.targets.items));
    problem.members.push_back(count);
    problem.wait_costs.push_back(wait);
  }
}

// What a class offers and some job could use there gets a price. If those are too many, the fullest
// do.
void add_machine_classes(ClassProblem& problem, const MachineClasses& classes, double spare) {
  const std::size_t width = problem.width;
  const std::vector<double> totals = classes.total_capacities();
  std::vector<double> needed(width), offered(width);
  for (std::size_t at = 0; at < problem.demands.size(); ++at)
    needed[at % width] += problem.members[at / width] * problem.demands[at];
  for (std::size_t at = 0; at < totals.size(); ++at) offered[at % width] += totals[at];
  std::vector<char> asked(totals.size());
  for (Index c = 0; c < problem.targets.size(); ++c) {
    for (const Index k : problem.targets[c]) {
      for (std::size_t d = 0; d < width && k != kNoIndex; ++d)
        asked[k * width + d] |= problem.demands[c * width + d] > 0;
    }
  }
  std::vector<std::size_t> cells;
  for (std::size_t at = 0; at < totals.size(); ++at) {
    if (totals[at] > 0 && asked[at]) cells.push_back(at);
  }
  const auto fullness = [&](std::size_t at) { return needed[at % width] / offered[at % width]; };
  std::stable_sort(cells.begin(), cells.end(),
                   [&](auto a, auto b) { return fullness(a) > fullness(b); });
  cells.resize(std::min(cells.size(), kMostPrices));
  std::sort(cells.begin(), cells.end());
  problem.machines = classes.counts;
  problem.opening_costs = classes.opening_costs;
  auto next = cells.begin();
  for (Index k = 0; k < classes.size(); ++k) {
    for (; next != cells.end() && *next / width == k; ++next) {
      problem.priced.items.push_back(static_cast<Index>(*next % width));
      problem.units.push_back((1 - spare) * totals[*next] / classes.counts[k]);
    }
    problem.priced.starts.push_back(count_of(problem.units));
  }
}

}  // namespace

double Plan::earnings(const Cluster& cluster, Index m) const {
  const Index k = classes.of_machine[m];
  return k == kNoIndex ? 0
                       : most_earned(cluster, m, prices.data() + std::size_t{k} * cluster.width());
}

std::optional<Plan> make_plan(const Cluster& cluster, const std::vector<Index>& machines,
                              const std::vector<double>& members, Context context, double spare) {
  const double begun = context.control.elapsed();
  MachineClasses classes(cluster, machines, MachineClasses::usual_number(cluster), context.control);
  if (context.control.stopped()) return std::nullopt;
  std::vector<Index> of_shape = classify_shapes(cluster, classes, members, context.control);
  if (context.control.stopped()) return std::nullopt;
  // Taking the prices to every shape takes about half as long as classifying them did.
  context.control.reserve((context.control.elapsed() - begun) / 2);
  Index job_classes = 0;
  for (const Index c : of_shape) job_classes = std::max(job_classes, c == kNoIndex ? 0 : c + 1);
  ClassProblem problem;
  problem.width = cluster.width();
  add_job_classes(problem, cluster, classes, Lists::of_owners(of_shape, job_classes), members);
  add_machine_classes(problem, classes, spare);
  ClassSolution solution = solve_classes(problem, cluster.curve(), context.control);
  std::vector<double> prices(std::size_t{classes.size()} * cluster.width());
  for (std::size_t k = 0, r = 0; k < classes.size(); ++k) {
    for (const Index d : problem.priced[static_cast<Index>(k)])
      prices[k * cluster.width() + d] = solution.prices[r++];
  }
  return Plan{std::move(classes),          std::move(of_shape), std::move(problem.targets),
              std::move(solution.amounts), std::move(prices),   std::move(solution.in_use)};
}

std::optional<Plan> make_plan(const Cluster& cluster, Context context) {
  std::vector<double> members;
  for (const Shape& shape : cluster.shapes()) members.push_back(shape.members);
  return make_plan(cluster, cluster.machines_in_service(), members, context);
}

}  // namespace congtax::cluster
