// Clusters of machines and jobs.
#include "cluster/model/selectors.hpp"
#include "cluster/reasons.hpp"
#include "cluster_fields.hpp"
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
  // A column of rules that nobody uses is empty.
  const auto column = [&](const char* of, std::size_t size, auto none) {
    auto found = parts.attr(of).cast<std::vector<decltype(none)>>();
    if (!found.empty()) require_size(of, found.size(), size);
    return [found = std::move(found), none](std::size_t row) {
      return found.empty() ? none : found[row];
    };
  };
  const auto taints = column("taints", machines.size(), Texts());
  const auto devices = column("devices", machines.size(), Limits());
  const auto where = column("where", jobs.size(), std::optional<Texts>());
  const auto tolerates = column("tolerates", jobs.size(), Texts()),
             memberships = column("memberships", jobs.size(), Texts());
  const auto services =
      parts.attr("service_fields")().cast<std::vector<std::pair<Name, ServiceFields>>>();

  const py::gil_scoped_release released;
  auto made = std::make_shared<Cluster>(std::move(cost), dimensions);
  const auto amounts = [&](const std::vector<double>& table, std::size_t row) {
    cluster::Amounts found;
    found.reserve(dimensions.size());
    for (std::size_t d = 0; d < dimensions.size(); ++d)
      found.emplace_back(dimensions[d], table[row * dimensions.size() + d]);
    return found;
  };
  for (const auto& [name, fields] : services) made->declare_service(name);
  for (const auto& [name, fields] : services) made->set_service(name, spec_of(fields));
  made->job_names.reserve(jobs.size());
  for (std::size_t m = 0; m < machines.size(); ++m)
    made->add_machine(std::move(machines[m]), {amounts(capacities, m), std::move(labels[m]),
                                               prices[m], taints(m), devices(m)});
  for (std::size_t j = 0; j < jobs.size(); ++j)
    made->add_job(std::move(jobs[j]),
                  {amounts(demands, j), counts[j], std::move(on[j]), per_machine[j], wait_costs[j],
                   kNoIndex, where(j), tolerates(j), memberships(j)});
  return made;
}

py::object solve_cluster(const Cluster& given, double effort, std::uint64_t seed, const Run& run) {
  SolveOptions options;
  options.effort = effort;
  options.seed = seed;
  return to_python(run([&](Context context) { return cluster::solve(given, options, context); }));
}

// The job whose demand is no whole number of devices, with the refusal; or None.
py::object first_fractional(const Cluster& all, const std::vector<Index>& jobs) {
  for (const Index j : jobs) {
    try {
      cluster::require_whole_devices(all, all.job_names[j], all.shapes()[all.jobs().at(j).shape]);
    } catch (const InputError& error) {
      return py::make_tuple(j, error.what());
    }
  }
  return py::none();
}

// Row i puts `counts[i]` of a job on a machine. For each of the `waiting` jobs, gives its place in
// a list of reasons, each a list of (machines, rule, subject, key).
py::tuple reasons_for(const Cluster& all, const std::vector<Index>& waiting,
                      const Array<Index>& jobs, const Array<Index>& machines,
                      const Array<double>& counts,
                      const std::vector<std::optional<cluster::DeviceLists>>& devices) {
  const std::vector<Index> job = copy(jobs), machine = copy(machines);
  const std::vector<double> count = copy(counts);
  require_size("machines", machine.size(), job.size());
  require_size("counts", count.size(), job.size());
  std::vector<Index> places;
  std::vector<std::vector<cluster::Reason>> reasons;
  Run{kInfinity, 1, py::none()}([&](Context context) {
    cluster::Placement placement(all);
    std::vector<Index> placed(all.jobs().size()), of_shape(all.shapes().size(), kNoIndex);
    const auto next_member = [&](Index j) {
      if (j >= placed.size() || placed[j] == placement.members_of(j).size())
        throw InputError("the placement does not fit the cluster");
      return placement.members_of(j)[placed[j]++];
    };
    for (std::size_t i = 0; i < job.size(); ++i) {
      if (machine[i] >= all.machines().size())
        throw InputError("the placement does not fit the cluster");
      for (double left = count[i]; left > 0; --left) {
        const Index member = next_member(job[i]);
        if (i < devices.size() && devices[i]) {
          placement.move_unbooked(member, machine[i],
                                  cluster::find_devices(all, job[i], machine[i], *devices[i]));
        } else {
          placement.move_unbooked(member, machine[i]);
        }
      }
    }
    for (const Index j : waiting) {
      const Index member = next_member(j);
      Index& known = of_shape[placement[member].shape];
      if (known == kNoIndex) {
        context.control.run_hooks();
        placement.move_unbooked(member, cluster::kWaiting);
        known = count_of(reasons);
        reasons.push_back(cluster::reasons_to_wait(placement, member));
      }
      places.push_back(known);
    }
    return 0;
  });
  const auto text = [](const Name* name) { return name ? std::optional(*name) : std::nullopt; };
  py::list lists;
  for (const std::vector<cluster::Reason>& each : reasons) {
    py::list rows;
    for (const auto& [objection, total] : each)
      rows.append(py::make_tuple(total, objection ? objection.rule : "", text(objection.subject),
                                 text(objection.key)));
    lists.append(rows);
  }
  return py::make_tuple(places, lists);
}

Texts selector_keys(const std::string& text) {
  Texts keys;
  for (const cluster::Requirement& requirement : cluster::parse_selector(text))
    keys.push_back(requirement.key);
  return keys;
}

}  // namespace

void bind_cluster(py::module_& module) {
  py::class_<Cluster, std::shared_ptr<Cluster>> type(module, "Cluster");
  type.def(py::init(&make_cluster)).def("solve", &solve_cluster);
  type.def("first_fractional", &first_fractional).def("reasons", &reasons_for);
  module.def("selector_keys", &selector_keys);
  type.def("slots", [](const Cluster& c) { return release(cluster::count_slots(c)); });
}

}  // namespace congtax::bindings
