// Jobs with a demand in each dimension, and machines with a capacity in each.
//
// A job takes a machine that the rules allow, or waits at a fixed cost. Each machine costs
// Σ_d c(load_d / capacity_d), and its price if it holds any job. Nothing here or in the kernels
// holds a row for each pair of a job and a machine. Jobs, machines, shapes and tags keep their
// slots for as long as they stay.
//
// An edit that throws InputError has changed nothing. Threads may share a cluster that none edits.
#pragma once

#include <map>
#include <optional>

#include "cluster/model/services.hpp"
#include "model/sizing.hpp"
#include "session/update.hpp"

namespace congtax::cluster {

using live::Gate;

inline constexpr double kMaxJobs = 1e8;  // each is placed by itself

// Some of a machine's devices, a bit for each, numbered on through its banks.
using Cards = std::uint64_t;
inline constexpr Index kMaxDevices = 64;

using Amounts = std::vector<std::pair<Name, double>>;  // by dimension

struct MachineSpec {
  Amounts capacity;
  std::vector<Name> labels;
  double price = 0;
  std::vector<Name> taints{};
  Amounts devices{};
};

struct JobSpec {
  Amounts demand;
  double count = 1;
  std::vector<Name> on;
  double per_machine = kInfinity, wait_cost = kInfinity;
  Index pin = kNoIndex;                      // a machine
  std::optional<std::vector<Name>> where{};  // selectors, of which one must hold
  std::vector<Name> tolerates{}, services{};
};

// What a job asks of a machine's labels and taints.
struct Wishes {
  // The machine has one of these facts; or, if `negated`, none of them.
  struct Condition {
    std::vector<Index> facts;
    bool negated;
  };
  std::optional<std::vector<Name>> where;  // as they were given, like the next
  std::vector<Name> tolerates;
  std::vector<std::vector<Condition>> selectors;
  std::vector<Index> tolerated;  // tags, ascending
};

// What equal jobs share. A job whose `per_machine` can bind has a shape of its own.
struct Shape {
  std::vector<double> demand;
  double wait_cost = kInfinity;    // infinite if it is pinned
  double per_machine = kInfinity;  // infinite unless it can bind
  std::vector<Index> on;           // tags, ascending; kNoIndex stands for one that nobody has
  Index pin = kNoIndex;
  double members = 0;                    // 0 in a free slot
  std::shared_ptr<const Wishes> wishes;  // or null for none
  std::vector<Index> sought;  // tags, of which every machine that it may take has one; or none
  std::vector<Index> services;
};

// Beside its shape, the fields as they were given.
struct Job {
  Index shape = kNoIndex;
  double count = 0, per_machine = kInfinity, wait_cost = kInfinity;
  std::vector<Index> on;
  std::vector<Index> wished;  // the tags that its wishes name
};

// So many equal devices share a dimension of a machine.
struct Bank {
  Index dimension, first, count;  // the second is the bit of its first device
  double size;
};

struct Machine {
  Gate gate = Gate::drained;  // as in a free slot
  std::vector<Index> tags;    // its name, and then its labels
  Index pins = 0;             // jobs that are pinned to it
  double price = 0;
  // Tags, ascending: the keys of its labels, and those with their values; and its taints.
  std::vector<Index> facts, taints;
  std::vector<Name> taint_names;  // as they were given
  std::vector<Bank> banks;
};

// A label, a machine's name, a fact or a taint.
struct Tag {
  std::vector<Index> holders;  // machines
  Index askers = 0;            // jobs
};

class Cluster {
 public:
  // `cost` holds one cost.
  Cluster(std::shared_ptr<const Costs> cost, const std::vector<Name>& dimension_names);

  void check_job(const Name& name, const JobSpec& spec, double replaced = 0) const;
  static void check_machine(const Name& name, const MachineSpec& spec);
  // Refuses dimensions, and a machine that may be new, if two resources would get one name.
  void check_names(const Amounts& amounts, const Name* machine) const;

  // Both kinds of edit add the dimensions that are new.
  Index add_job(Name name, const JobSpec& spec);
  void set_job(Index j, const JobSpec& spec);
  void remove_job(Index j);
  Index add_machine(Name name, const MachineSpec& spec);
  void set_machine(Index m, const MachineSpec& spec);
  void set_gate(Index m, Gate gate) { machines_[m].gate = gate; }
  void remove_machine(Index m);
  // For one that others name before it is set.
  void declare_service(const Name& name) { services_.declare(name); }
  Index set_service(const Name& name, const ServiceSpec& spec);

  JobSpec job_spec(Index j) const;
  MachineSpec machine_spec(Index m) const;
  std::vector<Name> labels(Index m) const;
  // The value of its first label with that key.
  std::optional<Name> value_of(Index m, const Name& key) const;
  // Whether any machine has a label with that key.
  bool has_key(const Name& key) const;
  // The shape that such a job would have, without the dimensions that are new.
  Shape shape_for(const JobSpec& spec) const;

  Index width() const { return dimensions.size(); }
  const double* capacity(Index m) const { return capacities_.data() + std::size_t{m} * width(); }
  const std::vector<Job>& jobs() const { return jobs_; }
  const std::vector<Machine>& machines() const { return machines_; }
  const std::vector<Shape>& shapes() const { return shapes_; }
  const std::vector<Tag>& tags() const { return tags_; }
  const Services& services() const { return services_; }
  bool has_devices() const { return banked_ > 0; }
  // Whether a placement must keep anything but loads.
  bool has_stateful_rules() const { return has_devices() || services_.size() > 0; }
  double members() const { return members_; }
  bool in_service(Index m) const { return machines_[m].gate != Gate::drained; }
  std::vector<Index> machines_in_service() const;  // in the order in which they came
  bool has_prices() const { return !prices_.empty(); }
  // Among the machines that have one; 0 if none has.
  double least_price() const { return prices_.empty() ? 0 : prices_.begin()->first; }
  double highest_price() const { return prices_.empty() ? 0 : prices_.rbegin()->first; }
  bool load_is_free() const { return curve().total(1) == 0; }
  const RealCurve& curve() const { return cost_->real()[0]; }
  // Each `amount(d)` as a share of the whole cluster's capacity, added up.
  template <class Amount>
  double bulk(Amount amount) const {
    double sum = 0;
    for (Index d = 0; d < width(); ++d) {
      if (totals_[d] > 0) sum += amount(d) / totals_[d].value();
    }
    return sum;
  }
  double bulk(const Shape& shape) const {
    return bulk([&](Index d) { return shape.demand[d]; });
  }

  // Only the edits above change these.
  Directory job_names{"job"}, machine_names{"machine"}, dimensions{"dimension"}, tag_names{"label"};

 private:
  void add_dimensions(const Amounts& amounts);
  Index intern_tag(const Name& name);
  void drop_if_unused(Index tag);
  std::shared_ptr<const Wishes> wishes_for(const JobSpec& spec) const;
  std::vector<Index> tags_sought(const Shape& shape) const;
  void release(Index j, const Job& job);

  std::shared_ptr<const Costs> cost_;
  Directory shape_keys_{"shape"};
  std::vector<Job> jobs_;
  std::vector<Machine> machines_;
  std::vector<Shape> shapes_;
  std::vector<Tag> tags_;
  std::vector<double> capacities_;  // a row for each machine
  std::vector<Wide> totals_;        // of each dimension
  Services services_;
  double members_ = 0;
  Index banked_ = 0;                // machines
  std::map<double, Index> prices_;  // how many machines have each, but for 0
};

}  // namespace congtax::cluster
