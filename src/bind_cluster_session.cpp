// The state behind a Session of a cluster.
#include "cluster/session.hpp"
#include "cluster_fields.hpp"
#include "live.hpp"

namespace congtax::bindings {
namespace {

using ClusterSession = cluster::Session;
using Names = std::vector<Name>;

Index job_slot(const ClusterSession& s, const Name& name) {
  return s.cluster().job_names.find(name);
}
Index machine_slot(const ClusterSession& s, const Name& name) {
  return s.cluster().machine_names.find(name);
}
std::optional<Index> machine_slot(const ClusterSession& s, const std::optional<Name>& name) {
  return name ? std::optional(machine_slot(s, *name)) : std::nullopt;
}
py::list all_names(const Directory& directory) { return names_of(directory, directory.in_order()); }

cluster::Amounts amounts_of(const py::dict& given) {
  cluster::Amounts amounts;
  amounts.reserve(given.size());
  for (const auto [name, amount] : given)
    amounts.emplace_back(name.cast<Name>(), amount.cast<double>());
  return amounts;
}

// The fields of a Job, in order, with its `where`, `tolerates` and `services` as one; and of a
// Machine.
using JobFields =
    std::tuple<py::dict, double, std::optional<Names>, std::optional<double>, std::optional<double>,
               std::optional<std::tuple<std::optional<Names>, Names, Names>>>;
using MachineFields = std::tuple<py::dict, Names, double, Names, py::dict>;

cluster::JobSpec spec_of(const JobFields& fields) {
  const auto& [demand, count, on, per_machine, wait_cost, rules] = fields;
  cluster::JobSpec spec{amounts_of(demand), count, on.value_or(Names()),
                        per_machine.value_or(kInfinity), wait_cost.value_or(kInfinity)};
  if (rules) std::tie(spec.where, spec.tolerates, spec.services) = *rules;
  return spec;
}

cluster::MachineSpec spec_of(const MachineFields& fields) {
  const auto& [capacity, labels, price, taints, devices] = fields;
  return {amounts_of(capacity), labels, price, taints, amounts_of(devices)};
}

// What selects this machine alone: its name, unless another has that as a label.
Name own_label(const cluster::Cluster& all, Index m) {
  Name label = all.machine_names[m];
  if (all.tags()[all.machines()[m].tags[0]].holders.size() == 1) return label;
  for (label += "#pinned"; all.tag_names.lookup(label) != kNoIndex;) label += '#';
  return label;
}

// The dimensions, and the machines' columns of ClusterParts. Unless `as_given`, none has been
// drained.
py::dict machines_of(const ClusterSession& session, bool as_given) {
  const cluster::Cluster& all = session.cluster();
  const std::vector<Index> machines =
      as_given ? all.machine_names.in_order() : session.listed_machines();
  std::vector<double> capacities, prices;
  py::list labels, taints, devices;
  for (const Index m : machines) {
    capacities.insert(capacities.end(), all.capacity(m), all.capacity(m) + all.width());
    prices.push_back(all.machines()[m].price);
    Names own = all.labels(m);
    if (!as_given && all.machines()[m].pins > 0 && own_label(all, m) != all.machine_names[m])
      own.push_back(own_label(all, m));
    labels.append(tuple_of(own));
    taints.append(tuple_of(all.machines()[m].taint_names));
    py::list banks;
    for (const cluster::Bank& bank : all.machines()[m].banks)
      banks.append(py::make_tuple(all.dimensions[bank.dimension], bank.count));
    devices.append(py::tuple(banks));
  }
  return py::dict("dimensions"_a = all_names(all.dimensions),
                  "machines"_a = names_of(all.machine_names, machines),
                  "capacities"_a = release(capacities), "labels"_a = py::tuple(labels),
                  "prices"_a = release(prices), "taints"_a = py::tuple(taints),
                  "devices"_a = py::tuple(devices));
}

// The jobs' columns. Unless `as_given`, a pinned job must run on the machine that it names.
py::dict jobs_of(const ClusterSession& session, bool as_given) {
  const cluster::Cluster& all = session.cluster();
  std::vector<double> demands, counts, per_machine, wait_costs;
  py::list on, where, tolerates, memberships;
  for (const Index j : all.job_names.in_order()) {
    const cluster::Job& job = all.jobs()[j];
    const cluster::Shape& shape = all.shapes()[job.shape];
    demands.insert(demands.end(), shape.demand.begin(), shape.demand.end());
    counts.push_back(job.count);
    on.append(!as_given && shape.pin != kNoIndex
                  ? py::tuple(py::make_tuple(own_label(all, shape.pin)))
                  : py::tuple(names_of(all.tag_names, job.on)));
    const cluster::Wishes* wishes = shape.wishes.get();
    where.append(wishes && wishes->where ? py::object(tuple_of(*wishes->where)) : py::none());
    tolerates.append(wishes ? tuple_of(wishes->tolerates) : py::tuple());
    memberships.append(py::tuple(names_of(all.services().names, shape.services)));
    per_machine.push_back(job.per_machine);
    wait_costs.push_back(as_given ? job.wait_cost : shape.wait_cost);
  }
  return py::dict("jobs"_a = all_names(all.job_names), "demands"_a = release(demands),
                  "on"_a = py::tuple(on), "counts"_a = release(counts),
                  "per_machine"_a = release(per_machine), "wait_costs"_a = release(wait_costs),
                  "where"_a = py::tuple(where), "tolerates"_a = py::tuple(tolerates),
                  "memberships"_a = py::tuple(memberships));
}

py::dict save_cluster(ClusterSession& session) {
  const Directory &jobs = session.cluster().job_names, &machines = session.cluster().machine_names;
  const ClusterSession::Saved saved = session.save();
  py::list stays, cards, gone, gates;
  for (const auto& [j, place, reported, amount, held] : saved.stays) {
    if (place == cluster::kGone) {
      gone.append(py::make_tuple(jobs[j], reported));
      continue;
    }
    const auto machine = place == cluster::kWaiting ? std::nullopt : std::optional(machines[place]);
    stays.append(py::make_tuple(jobs[j], machine, reported, amount));
    cards.append(held);
  }
  for (const auto& [m, gate] : saved.gates)
    gates.append(py::make_tuple(machines[m], gate == live::Gate::drained));
  const auto named = [&](const std::vector<std::pair<Index, Index>>& pairs) {
    py::list rows;
    for (const auto& [j, m] : pairs) rows.append(py::make_tuple(jobs[j], machines[m]));
    return rows;
  };
  const std::map<Name, std::vector<double>> former(saved.former_demands.begin(),
                                                   saved.former_demands.end());
  return py::dict("stays"_a = stays, "cards"_a = cards, "gone"_a = gone,
                  "retiring"_a = names_of(machines, saved.retiring), "pins"_a = named(saved.pins),
                  "oversize"_a = named(saved.oversize), "cordons"_a = gates,
                  "displaced"_a = to_python(saved.displaced), "former_demands"_a = former,
                  "backlog"_a = py::make_tuple(names_of(jobs, saved.backlog->first),
                                               names_of(machines, saved.backlog->second)),
                  "policy"_a = row_of(saved.policy), "changes"_a = saved.changes);
}

// Any of the keys may be left out.
void restore_cluster(ClusterSession& s, const py::dict& fields) {
  const auto rows = [&](const char* key, auto row) {
    using Rows = std::vector<decltype(row)>;
    return fields.contains(key) ? fields[key].cast<Rows>() : Rows();
  };
  ClusterSession::Saved saved;
  for (const auto& [job, on, reported, amount] :
       rows("stays", std::tuple<Name, std::optional<Name>, double, double>()))
    saved.stays.push_back(
        {job_slot(s, job), machine_slot(s, on).value_or(cluster::kWaiting), reported, amount});
  // Beside the stays: those of a pickle, or those that a start names.
  const auto cards = rows("cards", cluster::Cards());
  const auto devices = rows("devices", std::optional<cluster::DeviceLists>());
  for (std::size_t i = 0; i < saved.stays.size(); ++i) {
    ClusterSession::Stay& stay = saved.stays[i];
    if (i < cards.size()) stay.cards = cards[i];
    if (i < devices.size() && devices[i] && cluster::is_machine(stay.place))
      stay.cards = cluster::find_devices(s.cluster(), stay.job, stay.place, *devices[i]);
  }
  for (const Name& machine : rows("retiring", Name()))
    saved.retiring.push_back(machine_slot(s, machine));
  for (const auto& [job, count] : rows("gone", std::pair<Name, double>()))
    saved.stays.push_back({job_slot(s, job), cluster::kGone, count, 0});
  for (const auto& [job, on] : rows("pins", std::pair<Name, Name>()))
    saved.pins.emplace_back(job_slot(s, job), machine_slot(s, on));
  for (const auto& [job, on] : rows("oversize", std::pair<Name, Name>()))
    saved.oversize.emplace_back(job_slot(s, job), machine_slot(s, on));
  for (const auto& [machine, drained] : rows("cordons", std::pair<Name, bool>()))
    saved.gates.emplace_back(machine_slot(s, machine), live::gate_of(true, drained));
  saved.displaced = displaced_of(rows("displaced", DisplacedRow()));
  if (fields.contains("backlog")) {
    const auto [jobs, machines] = fields["backlog"].cast<std::pair<Names, Names>>();
    saved.backlog.emplace();
    for (const Name& job : jobs) saved.backlog->first.push_back(job_slot(s, job));
    for (const Name& machine : machines) saved.backlog->second.push_back(machine_slot(s, machine));
    saved.former_demands = fields["former_demands"].cast<cluster::FormerDemands>();
    saved.policy = policy_of(fields["policy"]);
    saved.changes = fields["changes"].cast<double>();
  }
  const py::gil_scoped_release released;
  s.restore(std::move(saved));
}

py::tuple solve_cluster_session(ClusterSession& session, double moves, double penalty,
                                double effort, std::uint64_t seed, const Run& run) {
  SolveOptions options;
  options.effort = effort;
  options.seed = seed;
  live::Moves due;
  cluster::Answer answer = run([&](Context context) {
    cluster::Answer found = session.solve({moves, penalty}, options, context);
    due = session.moves();
    return found;
  });
  return py::make_tuple(to_python(std::move(answer)), std::move(due));
}

}  // namespace

void bind_cluster_session(py::module_& module) {
  using Self = ClusterSession;
  using Machine = std::optional<Name>;
  py::class_<Self>(module, "ClusterSession")
      .def(py::init<const cluster::Cluster&>(), py::call_guard<py::gil_scoped_release>())
      .def("add_job",
           [](Self& s, const Name& name, const JobFields& fields, const Machine& at) {
             return s.add_job(name, spec_of(fields), machine_slot(s, at));
           })
      .def("set_job",
           [](Self& s, const Name& name, const JobFields& fields) {
             return s.set_job(job_slot(s, name), spec_of(fields));
           })
      .def("remove_agent", [](Self& s, const Name& name) { s.remove_job(job_slot(s, name)); })
      .def("set_count",
           [](Self& s, const Name& name, double count) { s.set_count(job_slot(s, name), count); })
      .def("pin",
           [](Self& s, const Name& name, const Machine& on) {
             const Index j = job_slot(s, name);
             s.pin(j, machine_slot(s, on));
           })
      .def("unpin", [](Self& s, const Name& name) { s.unpin(job_slot(s, name)); })
      .def("add_machine", [](Self& s, const Name& name,
                             const MachineFields& fields) { s.add_machine(name, spec_of(fields)); })
      .def("set_machine",
           [](Self& s, const Name& name, const MachineFields& fields) {
             s.set_machine(machine_slot(s, name), spec_of(fields));
           })
      .def("set_service",
           [](Self& s, const Name& name, const ServiceFields& fields) {
             s.set_service(name, bindings::spec_of(fields));
           })
      .def("has_key", [](const Self& s, const Name& key) { return s.cluster().has_key(key); })
      .def("remove_machine",
           [](Self& s, const Name& name, bool lost) {
             return names_of(s.cluster().job_names, s.remove_machine(machine_slot(s, name), lost));
           })
      .def("set_capacity",
           [](Self& s, const Name& name, const Name& dimension, double capacity) {
             s.set_capacity(machine_slot(s, name), dimension, capacity);
           })
      .def("set_gate",
           [](Self& s, const Name& name, bool closed, bool drained) {
             s.set_gate(machine_slot(s, name), live::gate_of(closed, drained));
           })
      .def("agent_names", [](const Self& s) { return all_names(s.cluster().job_names); })
      .def("resource_names", [](const Self& s) { return all_names(s.cluster().machine_names); })
      .def("dimensions", [](const Self& s) { return all_names(s.cluster().dimensions); })
      .def("sizes",
           [](const Self& s) {
             return std::pair(s.cluster().job_names.size(), s.cluster().machine_names.size());
           })
      .def("machines", &machines_of)
      .def("jobs", &jobs_of)
      .def("update", &run_update<Self>)
      .def("solve", &solve_cluster_session)
      .def("acknowledge", &Self::acknowledge)
      .def("check", &Self::check)
      .def("save", &save_cluster)
      .def("restore", &restore_cluster);
}

}  // namespace congtax::bindings
