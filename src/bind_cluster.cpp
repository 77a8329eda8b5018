// Clusters of machines and jobs.
#include "results.hpp"

namespace congtax::bindings {
namespace {

using cluster::Cluster;

// `parts` is a ClusterParts.
std::shared_ptr<Cluster> make_cluster(std::shared_ptr<Costs> cost, const py::object& parts) {
  const auto names = [&](const char* of) {
    return parts.attr(of).attr("texts").cast<std::vector<Name>>();
  };
  const auto lists = [&](const char* of) {
    return parts.attr(of).cast<std::vector<std::vector<Name>>>();
  };
  std::vector<Name> dimensions = names("dimensions"), machines = names("machines"),
                    jobs = names("jobs");
  std::vector<std::vector<Name>> labels = lists("labels"), on = lists("on");
  const auto capacities = field<double>(parts, "capacities"),
             demands = field<double>(parts, "demands"), counts = field<double>(parts, "counts"),
             per_machine = field<double>(parts, "per_machine"),
             wait_costs = field<double>(parts, "wait_costs"),
             prices = field<double>(parts, "prices");
  require_size("prices", prices.size(), machines.size());
  require_size("capacities", capacities.size(), machines.size() * dimensions.size());
  require_size("demands", demands.size(), jobs.size() * dimensions.size());
  require_size("labels", labels.size(), machines.size());
  for (const std::size_t size : {on.size(), counts.size(), per_machine.size(), wait_costs.size()})
    require_size("a column of the jobs", size, jobs.size());

  const py::gil_scoped_release released;
  auto made = std::make_shared<Cluster>(std::move(cost), dimensions);
  const auto amounts = [&](const std::vector<double>& table, std::size_t row) {
    cluster::Amounts found;
    found.reserve(dimensions.size());
    for (std::size_t d = 0; d < dimensions.size(); ++d)
      found.emplace_back(dimensions[d], table[row * dimensions.size() + d]);
    return found;
  };
  made->job_names.reserve(jobs.size());
  for (std::size_t m = 0; m < machines.size(); ++m)
    made->add_machine(std::move(machines[m]),
                      {amounts(capacities, m), std::move(labels[m]), prices[m]});
  for (std::size_t j = 0; j < jobs.size(); ++j)
    made->add_job(std::move(jobs[j]), {amounts(demands, j), counts[j], std::move(on[j]),
                                       per_machine[j], wait_costs[j]});
  return made;
}

py::object solve_cluster(const Cluster& given, double effort, std::uint64_t seed, const Run& run) {
  SolveOptions options;
  options.effort = effort;
  options.seed = seed;
  return to_python(run([&](Context context) { return cluster::solve(given, options, context); }));
}

}  // namespace

void bind_cluster(py::module_& module) {
  py::class_<Cluster, std::shared_ptr<Cluster>> type(module, "Cluster");
  type.def(py::init(&make_cluster)).def("solve", &solve_cluster);
  type.def("slots", [](const Cluster& c) { return release(cluster::count_slots(c)); });
}

}  // namespace congtax::bindings
