// The public clusters, and their sessions.
#include "api/translate.hpp"
#include "cluster/session.hpp"

namespace congtax::v1 {
namespace {

cluster::JobSpec spec_of(const Job& job) {
  return {{job.demand.begin(), job.demand.end()},
          static_cast<double>(job.count),
          job.on,
          job.per_machine ? static_cast<double>(*job.per_machine) : kInfinity,
          job.wait_cost.value_or(kInfinity),
          kNoIndex,
          job.where,
          job.tolerates,
          job.services};
}

cluster::MachineSpec spec_of(const Machine& machine) {
  return {{machine.capacity.begin(), machine.capacity.end()},
          machine.labels,
          machine.price,
          machine.taints,
          {machine.devices.begin(), machine.devices.end()}};
}

cluster::ServiceSpec spec_of(const Service& service) {
  return {{service.at_most.begin(), service.at_most.end()},
          {service.max_skew.begin(), service.max_skew.end()},
          {service.apart.begin(), service.apart.end()},
          service.all_or_none,
          service.max_moves ? static_cast<double>(*service.max_moves) : kInfinity};
}

cluster::Cluster compile_cluster(const Cluster& given) {
  const bool untouched = given.cost.is_default && given.cost.type == Cluster().cost.type &&
                         given.cost.parameters == Cluster().cost.parameters;
  const bool priced = std::any_of(given.machines.begin(), given.machines.end(),
                                  [](const Machine& machine) { return machine.price > 0; });
  cluster::Cluster made(compile(untouched && priced ? polynomial({0}) : given.cost), {});
  for (const Machine& machine : given.machines) made.add_machine(machine.name, spec_of(machine));
  for (const auto& [name, service] : given.services) made.declare_service(name);
  for (const auto& [name, service] : given.services) made.set_service(name, spec_of(service));
  for (const Job& job : given.jobs) {
    const Index j = made.add_job(job.name, spec_of(job));
    cluster::require_whole_devices(made, job.name, made.shapes()[made.jobs()[j].shape]);
  }
  cluster::require_slots(made);
  return made;
}

}  // namespace

struct ClusterSession::State {
  State(const Cluster& given, const Options& own) : kept(compile_cluster(given)), options(own) {}

  Index job(const std::string& name) const { return kept.cluster().job_names.find(name); }
  Index machine(const std::string& name) const { return kept.cluster().machine_names.find(name); }

  cluster::Session kept;
  Options options;
};

ClusterSession::ClusterSession(const Cluster& given, const Options& options,
                               const std::vector<JobsOn>& start)
    : state_(std::make_unique<State>(given, options)) {
  check(options);
  cluster::Session::Saved saved;
  for (const JobsOn& row : start) {
    const auto count = static_cast<double>(row.count);
    const Index place = row.machine ? state_->machine(*row.machine) : cluster::kWaiting;
    saved.stays.push_back({state_->job(row.job), place, count, count});
    if (row.machine && !row.devices.empty())
      saved.stays.back().cards =
          cluster::find_devices(state_->kept.cluster(), state_->job(row.job), place, row.devices);
  }
  if (!start.empty()) state_->kept.restore(std::move(saved));
}

ClusterSession::ClusterSession(ClusterSession&&) noexcept = default;
ClusterSession& ClusterSession::operator=(ClusterSession&&) noexcept = default;
ClusterSession::~ClusterSession() = default;

bool ClusterSession::add_job(const Job& job) {
  return !state_->kept.add_job(job.name, spec_of(job));
}

bool ClusterSession::add_job(const Job& job, const std::string& at) {
  return !state_->kept.add_job(job.name, spec_of(job), state_->machine(at));
}

bool ClusterSession::set_job(const Job& changed) {
  return !state_->kept.set_job(state_->job(changed.name), spec_of(changed));
}

void ClusterSession::remove_job(const std::string& job) {
  state_->kept.remove_job(state_->job(job));
}

void ClusterSession::set_count(const std::string& job, std::int64_t count) {
  state_->kept.set_count(state_->job(job), static_cast<double>(count));
}

void ClusterSession::pin(const std::string& job, const std::optional<std::string>& machine) {
  state_->kept.pin(state_->job(job),
                   machine ? std::optional(state_->machine(*machine)) : std::nullopt);
}

void ClusterSession::unpin(const std::string& job) { state_->kept.unpin(state_->job(job)); }

void ClusterSession::add_machine(const Machine& machine) {
  state_->kept.add_machine(machine.name, spec_of(machine));
}

void ClusterSession::set_machine(const Machine& changed) {
  state_->kept.set_machine(state_->machine(changed.name), spec_of(changed));
}

void ClusterSession::remove_machine(const std::string& machine) { remove_machine(machine, false); }

void ClusterSession::remove_machine(const std::string& machine, bool lost) {
  state_->kept.remove_machine(state_->machine(machine), lost);
}

void ClusterSession::set_capacity(const std::string& machine, const std::string& dimension,
                                  double capacity) {
  state_->kept.set_capacity(state_->machine(machine), dimension, capacity);
}

void ClusterSession::cordon(const std::string& machine, bool drain) {
  state_->kept.set_gate(state_->machine(machine), live::gate_of(true, drain));
}

void ClusterSession::uncordon(const std::string& machine) {
  state_->kept.set_gate(state_->machine(machine), live::Gate::open);
}

void ClusterSession::set_service(const std::string& name, const Service& service) {
  state_->kept.set_service(name, spec_of(service));
}

Update<std::string> ClusterSession::update(const Budget& budget) {
  Update<std::string> found = run_update<std::string>(state_->kept, state_->options, budget,
                                                      [](const Name& name) { return name; });
  state_->kept.acknowledge();
  return found;
}

// A session's first update solves the whole, and lists everyone as an arrival.
Placement place(const Cluster& cluster, const Options& options) {
  Update<std::string> first = ClusterSession(cluster, options).update();
  Placement placement{first.status, first.cost, first.lower_bound, {}, std::move(first.overloads)};
  for (const Move<std::string>& move : first.moves) {
    placement.assignments.push_back({move.agent, {}, move.count, move.devices});
    if (!move.to->empty()) placement.assignments.back().machine = move.to->front();
  }
  return placement;
}

}  // namespace congtax::v1
