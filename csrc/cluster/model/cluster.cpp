#include "cluster/model/cluster.hpp"

#include <utility>

#include "base/lists.hpp"
#include "model/game.hpp"

namespace congtax::cluster {
namespace {

constexpr double kLargestCost = 1e100;  // of waiting, of a full machine, and of its price
constexpr char kOverflows[] = "the cost overflows; scale it down, or lower its degree";

bool is_count(double x) { return x >= 1 && x == std::floor(x); }

void check_amounts(const Amounts& amounts, const char* kind, const Name& name) {
  for (const auto& [dimension, amount] : amounts) {
    if (amount != 0 && !(amount >= kLeastSize && amount <= kLargestSize))
      throw InputError(kind + quote_name(name) + ": its amount of " + quote_name(dimension) +
                       " must be 0, or from 1e-18 to 1e18");
  }
}

// What is left of `text` without a slash and `end`, if it ends so.
std::optional<Name> before_suffix(const Name& text, const Name& end) {
  const std::size_t cut = text.size() - end.size() - 1;
  if (text.size() <= end.size() || text.compare(cut, Name::npos, "/" + end) != 0) return {};
  return text.substr(0, cut);
}

// Zeros are left out, so that a key outlives new dimensions.
Name key_of(const Shape& shape, Index job) {
  Name key;
  const auto append = [&](auto x) { key.append(reinterpret_cast<const char*>(&x), sizeof x); };
  append(shape.wait_cost);
  append(shape.per_machine);
  append(shape.per_machine < kInfinity ? job : kNoIndex);
  append(shape.pin);
  append(count_of(shape.on));
  for (const Index tag : shape.on) append(tag);
  for (Index d = 0; d < shape.demand.size(); ++d) {
    if (shape.demand[d] > 0) append(d), append(shape.demand[d]);
  }
  return key;
}

}  // namespace

Cluster::Cluster(std::shared_ptr<const Costs> cost, const std::vector<Name>& dimension_names)
    : cost_(std::move(cost)), totals_(dimension_names.size()) {
  if (cost_->size() != 1) throw InputError("a cluster has one cost");
  if (!curve().sound())
    throw InputError(
        "the cost has a negative term, so it does not hold at every utilisation from 0 to 1");
  if (!cost_->limits().empty() && cost_->limits()[0] < 1)
    throw InputError("the cost is infinite at every utilisation");
  if (!(curve().total(1) <= kLargestCost)) throw InputError(kOverflows);
  for (const Name& name : dimension_names) dimensions.add(name);
}

void Cluster::check_job(const Name& name, const JobSpec& spec, double replaced) const {
  const auto require = [&](bool holds, const char* cause) {
    if (!holds) throw InputError("job " + quote_name(name) + ": " + cause);
  };
  check_amounts(spec.demand, "job ", name);
  require(is_count(spec.count) && is_count(spec.per_machine),
          "a count and a per_machine must be whole numbers, 1 or more");
  require((spec.wait_cost >= 0 && spec.wait_cost <= kLargestCost) || spec.wait_cost == kInfinity,
          "a wait_cost must be from 0 to 1e100");
  const double members = members_ + spec.count - replaced;
  require(members <= kMaxJobs,
          "the cluster would have over 100,000,000 jobs, which is the limit; let one job stand for "
          "several");
  // An overfull machine has a cost too, and may hold every job.
  if (!(curve().total(2 * (members + 1)) <= kMaxValue / kLastExactWhole))
    throw InputError(kOverflows);
}

void Cluster::check_machine(const Name& name, const MachineSpec& spec) {
  check_amounts(spec.capacity, "machine ", name);
  if (!(spec.price >= 0 && spec.price <= kLargestCost))
    throw InputError("machine " + quote_name(name) + ": a price must be from 0 to 1e100");
}

// Machine a with dimension b/c, and machine a/b with dimension c, would both give a/b/c.
void Cluster::check_names(const Amounts& amounts, const Name* machine) const {
  std::vector<Name> all;
  for (const auto& [name, amount] : amounts) {
    if (amount != 0 && dimensions.lookup(name) == kNoIndex) all.push_back(name);
  }
  if (all.empty() && !machine) return;
  const std::vector<Index> others = all.empty() ? std::vector<Index>() : machine_names.in_order();
  for (Index d = 0; d < width(); ++d) all.push_back(dimensions[d]);
  const auto exists = [&](const Name& name) {
    return (machine && name == *machine) || machine_names.lookup(name) != kNoIndex;
  };
  for (const Name& longer : all) {
    for (std::size_t i = 0; i < all.size() && longer.find('/') != Name::npos; ++i) {
      const std::optional<Name> infix = before_suffix(longer, all[i]);
      if (!infix) continue;
      const auto check = [&](const Name& first) {
        if (exists(first) && exists(first + "/" + *infix))
          throw InputError("two resources would be named " + quote_name(first + "/" + longer) +
                           "; rename a machine or a dimension");
      };
      for (const Index m : others) check(machine_names[m]);
      if (!machine) continue;
      check(*machine);
      if (const std::optional<Name> first = before_suffix(*machine, *infix)) check(*first);
    }
  }
}

void Cluster::add_dimensions(const Amounts& amounts) {
  const std::size_t before = width();
  for (const auto& [name, amount] : amounts) {
    if (amount != 0 && dimensions.lookup(name) == kNoIndex) dimensions.add(name);
  }
  if (width() == before) return;
  std::vector<double> wider(machines_.size() * width());
  for (std::size_t at = 0; at < capacities_.size(); ++at)
    wider[at / before * width() + at % before] = capacities_[at];
  capacities_ = std::move(wider);
  totals_.resize(width());
  for (Shape& shape : shapes_) shape.demand.resize(width());
}

Index Cluster::intern_tag(const Name& name) {
  if (const Index known = tag_names.lookup(name); known != kNoIndex) return known;
  const Index tag = tag_names.add(name);
  tags_.resize(tag_names.slots());
  return tag;
}

void Cluster::drop_if_unused(Index tag) {
  if (tag_names.holds(tag) && tags_[tag].askers == 0 && tags_[tag].holders.empty())
    tag_names.remove(tag);
}

Shape Cluster::shape_for(const JobSpec& spec) const {
  Shape shape;
  shape.demand.resize(width());
  for (const auto& [name, amount] : spec.demand) {
    if (const Index d = dimensions.lookup(name); d != kNoIndex) shape.demand[d] = amount;
  }
  for (const Name& name : spec.on) shape.on.push_back(tag_names.lookup(name));
  sort_distinct(shape.on);
  shape.pin = spec.pin;
  if (spec.pin == kNoIndex) shape.wait_cost = spec.wait_cost;
  if (spec.per_machine < spec.count) shape.per_machine = spec.per_machine;
  return shape;
}

Index Cluster::add_job(Name name, const JobSpec& spec) {
  check_job(name, spec);
  const Index j = job_names.add(std::move(name));
  jobs_.resize(job_names.slots());
  set_job(j, spec);
  return j;
}

// The spec has passed `check_job`.
void Cluster::set_job(Index j, const JobSpec& spec) {
  add_dimensions(spec.demand);
  Job job{kNoIndex, spec.count, spec.per_machine, spec.wait_cost, {}};
  for (const Name& name : spec.on) {
    job.on.push_back(intern_tag(name));
    ++tags_[job.on.back()].askers;
  }
  Shape shape = shape_for(spec);
  Name key = key_of(shape, j);
  job.shape = shape_keys_.lookup(key);
  if (job.shape == kNoIndex) {
    job.shape = shape_keys_.add(std::move(key));
    shapes_.resize(shape_keys_.slots());
    shapes_[job.shape] = std::move(shape);
  }
  shapes_[job.shape].members += job.count;
  members_ += job.count;
  if (spec.pin != kNoIndex) ++machines_[spec.pin].pins;
  release(std::exchange(jobs_[j], std::move(job)));
}

void Cluster::release(const Job& job) {
  if (job.shape == kNoIndex) return;
  members_ -= job.count;
  if (const Index pin = shapes_[job.shape].pin; pin != kNoIndex) --machines_[pin].pins;
  shapes_[job.shape].members -= job.count;
  if (shapes_[job.shape].members == 0) shape_keys_.remove(job.shape);
  for (const Index tag : job.on) {
    --tags_[tag].askers;
    drop_if_unused(tag);
  }
}

void Cluster::remove_job(Index j) {
  release(std::exchange(jobs_[j], {}));
  job_names.remove(j);
}

Index Cluster::add_machine(Name name, const MachineSpec& spec) {
  check_machine(name, spec);
  const Index m = machine_names.add(std::move(name));
  machines_.resize(machine_names.slots());
  capacities_.resize(machines_.size() * width());
  machines_[m].gate = Gate::open;
  set_machine(m, spec);
  return m;
}

// The spec has passed `check_machine`.
void Cluster::set_machine(Index m, const MachineSpec& spec) {
  add_dimensions(spec.capacity);
  if (const double old = std::exchange(machines_[m].price, spec.price);
      old > 0 && --prices_[old] == 0)
    prices_.erase(old);
  if (spec.price > 0) ++prices_[spec.price];
  double* row = capacities_.data() + std::size_t{m} * width();
  for (Index d = 0; d < width(); ++d) totals_[d] -= std::exchange(row[d], 0);
  for (const auto& [name, amount] : spec.capacity) {
    if (amount == 0) continue;
    row[dimensions.lookup(name)] = amount;
    totals_[dimensions.lookup(name)] += amount;
  }
  const std::vector<Index> before = std::exchange(machines_[m].tags, {});
  for (const Index tag : before) {
    std::vector<Index>& holders = tags_[tag].holders;
    holders.erase(std::remove(holders.begin(), holders.end(), m), holders.end());
  }
  const auto hold = [&](const Name& name) {
    machines_[m].tags.push_back(intern_tag(name));
    std::vector<Index>& holders = tags_[machines_[m].tags.back()].holders;
    if (holders.empty() || holders.back() != m) holders.push_back(m);
  };
  if (machine_names.holds(m)) hold(machine_names[m]);
  for (const Name& label : spec.labels) hold(label);
  for (const Index tag : before) drop_if_unused(tag);
}

void Cluster::remove_machine(Index m) {
  machine_names.remove(m);
  set_machine(m, {});
  machines_[m].gate = Gate::drained;
}

JobSpec Cluster::job_spec(Index j) const {
  const Job& job = jobs_[j];
  const Shape& shape = shapes_[job.shape];
  JobSpec spec{{}, job.count, {}, job.per_machine, job.wait_cost, shape.pin};
  for (Index d = 0; d < width(); ++d) spec.demand.emplace_back(dimensions[d], shape.demand[d]);
  for (const Index tag : job.on) spec.on.push_back(tag_names[tag]);
  return spec;
}

MachineSpec Cluster::machine_spec(Index m) const {
  MachineSpec spec{{}, labels(m), machines_[m].price};
  for (Index d = 0; d < width(); ++d) spec.capacity.emplace_back(dimensions[d], capacity(m)[d]);
  return spec;
}

std::vector<Name> Cluster::labels(Index m) const {
  std::vector<Name> found;
  for (Index i = 1; i < machines_[m].tags.size(); ++i)
    found.push_back(tag_names[machines_[m].tags[i]]);
  return found;
}

std::vector<Index> Cluster::machines_in_service() const {
  std::vector<Index> found;
  for (const Index m : machine_names.in_order()) {
    if (in_service(m)) found.push_back(m);
  }
  return found;
}

}  // namespace congtax::cluster
