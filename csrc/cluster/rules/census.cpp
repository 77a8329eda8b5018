#include "cluster/rules/census.hpp"

#include "cluster/rules/selector.hpp"
#include "cluster/rules/where.hpp"

namespace congtax::cluster {
namespace {

template <class Counts>
auto find_domain_in(Counts& counts, Index domain) {
  return std::partition_point(counts.begin(), counts.end(),
                              [&](const auto& each) { return each.first < domain; });
}

Name selectors_of(const Cluster& cluster, const Shape& shape) {
  Name text = std::to_string(shape.pin);
  const auto append = [&](const Name& part) {
    text += ' ' + std::to_string(part.size()) + ':' + part;
  };
  for (const Index tag : shape.on) append(cluster.tag_names[tag]);
  if (!shape.wishes || !shape.wishes->where) return text;
  text += " where";
  for (const Name& selector : *shape.wishes->where) append(selector);
  return text;
}

}  // namespace

double Census::count(Tally tally, Index domain) const {
  const auto at = find_domain_in(counts(tally), domain);
  return at != counts(tally).end() && at->first == domain ? at->second : 0;
}

Census::Domains Census::find_eligible(Index s, Index key) const {
  std::map<Name, const Shape*> distinct;
  for (const Index shape : service(s).shapes)
    distinct[selectors_of(*cluster_, cluster_->shapes()[shape])] = &cluster_->shapes()[shape];
  Name signature = std::to_string(key);
  for (const auto& [selectors, shape] : distinct) signature += '\n' + selectors;
  if (shared_.size() > 2 * tallies_.size()) shared_.clear();  // most are of jobs that have gone
  Domains& known = shared_[signature];
  if (known) return known;
  std::vector<Index> domains;
  for (const Index m : cluster_->machines_in_service()) {
    const auto admits = [&](const auto& each) {
      return SelectorRule::admits(*cluster_, *each.second, m) &&
             WhereRule::admits(*cluster_, *each.second, m);
    };
    if (std::any_of(distinct.begin(), distinct.end(), admits))
      domains.push_back(keys_[key].domains[m]);
  }
  sort_distinct(domains);
  domains.shrink_to_fit();
  return known = std::make_shared<const std::vector<Index>>(std::move(domains));
}

const std::vector<Index>& Census::eligible(Index s, Tally tally) const {
  const Counted& own = tallies_[tally.number];
  if (const std::pair now(service(s).revision, revision_); !own.eligible || own.revisions != now) {
    own.eligible = find_eligible(s, tally.key);
    own.revisions = now;
    own.extremes.reset();
  }
  return *own.eligible;
}

bool Census::is_eligible(Index s, Tally tally, Index domain) const {
  const std::vector<Index>& domains = eligible(s, tally);
  return domain != kNoIndex && std::binary_search(domains.begin(), domains.end(), domain);
}

const Census::Extremes& Census::extremes(Index s, Tally tally) const {
  const std::vector<Index>& domains = eligible(s, tally);
  const Counted& own = tallies_[tally.number];
  if (own.extremes) return *own.extremes;
  Extremes found{kInfinity};
  const auto note = [&](double count, Index times) {
    if (count < found.least) found.least = count, found.at_least = 0;
    if (count > found.most) found.most = count, found.at_most = 0;
    found.at_least += times * (count == found.least);
    found.at_most += times * (count == found.most);
  };
  Index empty = count_of(domains) - (!domains.empty() && domains.back() == kNoIndex);
  for (const auto& [domain, count] : own.counts) {
    if (std::binary_search(domains.begin(), domains.end(), domain)) note(count, 1), --empty;
  }
  if (empty > 0 || found.least == kInfinity) note(0, empty);
  return own.extremes.emplace(found);
}

void Census::add(const Shape& shape, Index m, int sign) {
  for (const Index s : shape.services) {
    services_[s].running += sign;
    for (const Tally tally : service(s).tallies) {
      const Index own = domain(tally, m);
      if (own == kNoIndex) continue;
      Counted& counted = tallies_[tally.number];
      auto at = find_domain_in(counted.counts, own);
      if (at == counted.counts.end() || at->first != own) at = counted.counts.insert(at, {own, 0});
      if ((at->second += static_cast<Index>(sign)) == 0) counted.counts.erase(at);
      counted.total += sign;
      counted.extremes.reset();
    }
  }
}

void Census::add_departure(const Shape& shape, int sign) {
  for (const Index s : shape.services) {
    services_[s].departed += sign;
    departing.add(s);
  }
}

void Census::forgive_departures(bool as_if_next) {
  for (const Index s : departing) services_[s].forgiven = as_if_next ? services_[s].departed : 0;
  if (!as_if_next) departing.retain([&](Index s) { return services_[s].departed > 0; });
}

void Census::find_domain(Index key, Index m) {
  Key& own = keys_[key];
  const Name& name = cluster_->services().keys[key];
  const std::optional<Name> value = cluster_->value_of(m, name);
  own.domains.resize(cluster_->machines().size(), kNoIndex);
  own.domains[m] = name == kMachineKey ? m
                   : value ? own.numbers.try_emplace(*value, count_of(own.numbers)).first->second
                           : kNoIndex;
}

void Census::follow_services() {
  const Services& services = cluster_->services();
  services_.resize(services.size());
  tallies_.resize(services.tallies());
  for (Index key = count_of(keys_); key < services.keys.size(); ++key) {
    keys_.emplace_back();
    for (Index m = 0; m < cluster_->machines().size(); ++m) find_domain(key, m);
  }
}

void Census::follow_machine(Index m) {
  for (Index key = 0; key < keys_.size(); ++key) find_domain(key, m);
  ++revision_;
  shared_.clear();
}

}  // namespace congtax::cluster
