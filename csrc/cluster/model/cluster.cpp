#include "cluster/model/cluster.hpp"

#include <utility>

#include "base/lists.hpp"
#include "cluster/model/selectors.hpp"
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

// No name that a user gives begins with these bytes, which UTF-8 lacks.
Name key_tag(const Name& key) { return "\xfd" + key; }
Name value_tag(const Name& key, const Name& value) { return "\xfe" + key + "=" + value; }
Name taint_tag(const Name& taint) { return "\xff" + taint; }

std::vector<Name> tags_of(const Requirement& requirement) {
  if (requirement.values.empty()) return {key_tag(requirement.key)};
  std::vector<Name> tags;
  for (const Name& value : requirement.values) tags.push_back(value_tag(requirement.key, value));
  return tags;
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
  append(count_of(shape.services));
  for (const Index service : shape.services) append(service);
  const auto append_texts = [&](const std::vector<Name>& texts) {
    append(count_of(texts));
    for (const Name& text : texts) append(text.size()), key += text;
  };
  append(static_cast<char>(shape.wishes ? 1 + shape.wishes->where.has_value() : 0));
  if (shape.wishes) append_texts(shape.wishes->tolerates);
  if (shape.wishes && shape.wishes->where) append_texts(*shape.wishes->where);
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
  for (const Name& service : spec.services) {
    if (services_.names.lookup(service) == kNoIndex)
      throw InputError("job " + quote_name(name) + ": unknown service " + quote_name(service));
  }
  try {
    for (const Name& text : spec.where ? Span<Name>(*spec.where) : Span<Name>())
      parse_selector(text);
  } catch (const InputError& error) {
    require(false, error.what());
  }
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
  double devices = 0;
  for (const auto& [dimension, count] : spec.devices) {
    const auto offers = [&, &wanted = dimension](const auto& each) {
      return each.first == wanted && each.second > 0;
    };
    const std::string place = "machine " + quote_name(name) + ": ";
    if (!is_count(count) || (devices += count) > kMaxDevices)
      throw InputError(place + "devices must be whole numbers, 1 or more, and at most 64 in all");
    if (std::none_of(spec.capacity.begin(), spec.capacity.end(), offers))
      throw InputError(place + "it has devices for " + quote_name(dimension) + ", but no capacity");
  }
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

std::shared_ptr<const Wishes> Cluster::wishes_for(const JobSpec& spec) const {
  if (!spec.where && spec.tolerates.empty()) return nullptr;
  Wishes wishes{spec.where, spec.tolerates, {}, {}};
  for (const Name& text : spec.where ? Span<Name>(*spec.where) : Span<Name>()) {
    std::vector<Wishes::Condition>& conditions = wishes.selectors.emplace_back();
    for (const Requirement& requirement : parse_selector(text)) {
      conditions.push_back({{}, requirement.negated});
      for (const Name& tag : tags_of(requirement))
        conditions.back().facts.push_back(tag_names.lookup(tag));
    }
  }
  for (const Name& taint : spec.tolerates)
    wishes.tolerated.push_back(tag_names.lookup(taint_tag(taint)));
  sort_distinct(wishes.tolerated);
  return std::make_shared<const Wishes>(std::move(wishes));
}

// Those of `on`, or else of each selector's narrowest condition.
std::vector<Index> Cluster::tags_sought(const Shape& shape) const {
  if (!shape.on.empty() || !shape.wishes) return shape.on;
  std::vector<Index> sought;
  for (const std::vector<Wishes::Condition>& conditions : shape.wishes->selectors) {
    std::pair<std::size_t, const Wishes::Condition*> narrowest{0, nullptr};
    for (const Wishes::Condition& condition : conditions) {
      std::size_t holders = 0;
      for (const Index tag : condition.facts)
        holders += tag == kNoIndex ? 0 : tags_[tag].holders.size();
      if (!condition.negated && (!narrowest.second || holders < narrowest.first))
        narrowest = {holders, &condition};
    }
    if (!narrowest.second) return {};
    sought.insert(sought.end(), narrowest.second->facts.begin(), narrowest.second->facts.end());
  }
  sort_distinct(sought);
  return sought;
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
  shape.wishes = wishes_for(spec);
  shape.sought = tags_sought(shape);
  for (const Name& name : spec.services) {
    const Index s = services_.names.find(name);
    if (!std::count(shape.services.begin(), shape.services.end(), s)) shape.services.push_back(s);
  }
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
  Job job{kNoIndex, spec.count, spec.per_machine, spec.wait_cost, {}, {}};
  const auto ask = [&](const Name& name, std::vector<Index>& asked) {
    asked.push_back(intern_tag(name));
    ++tags_[asked.back()].askers;
  };
  for (const Name& name : spec.on) ask(name, job.on);
  for (const Name& taint : spec.tolerates) ask(taint_tag(taint), job.wished);
  for (const Name& text : spec.where ? Span<Name>(*spec.where) : Span<Name>()) {
    for (const Requirement& requirement : parse_selector(text)) {
      for (const Name& tag : tags_of(requirement)) ask(tag, job.wished);
    }
  }
  Shape shape = shape_for(spec);
  Name key = key_of(shape, j);
  job.shape = shape_keys_.lookup(key);
  if (job.shape == kNoIndex) {
    job.shape = shape_keys_.add(std::move(key));
    shapes_.resize(shape_keys_.slots());
    shapes_[job.shape] = std::move(shape);
    for (const Index s : shapes_[job.shape].services) services_.add_shape(s, job.shape);
  }
  for (const Index s : shapes_[job.shape].services) services_.add_job(s, j, job.count);
  shapes_[job.shape].members += job.count;
  members_ += job.count;
  if (spec.pin != kNoIndex) ++machines_[spec.pin].pins;
  release(j, std::exchange(jobs_[j], std::move(job)));
}

void Cluster::release(Index j, const Job& job) {
  if (job.shape == kNoIndex) return;
  members_ -= job.count;
  if (const Index pin = shapes_[job.shape].pin; pin != kNoIndex) --machines_[pin].pins;
  shapes_[job.shape].members -= job.count;
  if (shapes_[job.shape].members == 0) shape_keys_.remove(job.shape);
  for (const Index s : shapes_[job.shape].services) {
    services_.remove_job(s, j, job.count);
    if (shapes_[job.shape].members == 0) services_.remove_shape(s, job.shape);
  }
  for (const std::vector<Index>* asked : {&job.on, &job.wished}) {
    for (const Index tag : *asked) --tags_[tag].askers, drop_if_unused(tag);
  }
}

void Cluster::remove_job(Index j) {
  release(j, std::exchange(jobs_[j], {}));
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
  Machine& machine = machines_[m];
  banked_ += !spec.devices.empty() - !machine.banks.empty();
  machine.banks.clear();
  for (const auto& [name, count] : spec.devices)
    machine.banks.push_back(
        {dimensions.find(name), 0, static_cast<Index>(count), row[dimensions.find(name)] / count});
  std::sort(machine.banks.begin(), machine.banks.end(), [&](const Bank& a, const Bank& b) {
    return dimensions[a.dimension] < dimensions[b.dimension];
  });
  for (Index i = 1; i < machine.banks.size(); ++i)
    machine.banks[i].first = machine.banks[i - 1].first + machine.banks[i - 1].count;

  std::vector<Index> before;
  for (std::vector<Index>* held : {&machine.tags, &machine.facts, &machine.taints}) {
    before.insert(before.end(), held->begin(), held->end());
    held->clear();
  }
  for (const Index tag : before) {
    std::vector<Index>& holders = tags_[tag].holders;
    holders.erase(std::remove(holders.begin(), holders.end(), m), holders.end());
  }
  const auto hold = [&](const Name& name, std::vector<Index>& held) {
    held.push_back(intern_tag(name));
    std::vector<Index>& holders = tags_[held.back()].holders;
    if (holders.empty() || holders.back() != m) holders.push_back(m);
  };
  if (machine_names.holds(m)) hold(machine_names[m], machine.tags);
  for (const Name& label : spec.labels) {
    const auto [key, value] = key_and_value(label);
    hold(label, machine.tags);
    hold(key_tag(key), machine.facts);
    hold(value_tag(key, value), machine.facts);
  }
  for (const Name& taint : spec.taints) hold(taint_tag(taint), machine.taints);
  sort_distinct(machine.facts);
  sort_distinct(machine.taints);
  machine.taint_names = spec.taints;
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
  if (shape.wishes) spec.where = shape.wishes->where, spec.tolerates = shape.wishes->tolerates;
  for (const Index s : shape.services) spec.services.push_back(services_.names[s]);
  return spec;
}

MachineSpec Cluster::machine_spec(Index m) const {
  MachineSpec spec{{}, labels(m), machines_[m].price, machines_[m].taint_names};
  for (const Bank& bank : machines_[m].banks)
    spec.devices.emplace_back(dimensions[bank.dimension], bank.count);
  for (Index d = 0; d < width(); ++d) spec.capacity.emplace_back(dimensions[d], capacity(m)[d]);
  return spec;
}

std::vector<Name> Cluster::labels(Index m) const {
  std::vector<Name> found;
  for (Index i = 1; i < machines_[m].tags.size(); ++i)
    found.push_back(tag_names[machines_[m].tags[i]]);
  return found;
}

std::optional<Name> Cluster::value_of(Index m, const Name& key) const {
  for (Index i = 1; i < machines_[m].tags.size(); ++i) {
    const Name& label = tag_names[machines_[m].tags[i]];
    if (label.compare(0, label.find('='), key) == 0) return key_and_value(label).second;
  }
  return std::nullopt;
}

bool Cluster::has_key(const Name& key) const {
  const Index tag = tag_names.lookup(key_tag(key));
  return tag != kNoIndex && !tags_[tag].holders.empty();
}

Index Cluster::set_service(const Name& name, const ServiceSpec& spec) {
  services_.check(name, spec);
  return services_.set(name, spec);
}

std::vector<Index> Cluster::machines_in_service() const {
  std::vector<Index> found;
  for (const Index m : machine_names.in_order()) {
    if (in_service(m)) found.push_back(m);
  }
  return found;
}

}  // namespace congtax::cluster
