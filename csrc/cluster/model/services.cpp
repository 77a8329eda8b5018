#include "cluster/model/services.hpp"

#include <cmath>

namespace congtax::cluster {
namespace {

// The order does not matter.
void erase_one(std::vector<Index>& items, Index item) {
  *std::find(items.rbegin(), items.rend(), item) = items.back();
  items.pop_back();
}

}  // namespace

Index Services::declare(const Name& name) {
  if (const Index known = names.lookup(name); known != kNoIndex) return known;
  services_.emplace_back();
  return names.add(name);
}

void Services::check(const Name& name, const ServiceSpec& spec) const {
  const auto require = [&](bool holds, const std::string& cause) {
    if (!holds) throw InputError("service " + quote_name(name) + ": " + cause);
  };
  const auto is_whole = [](double x, double least) { return x >= least && x == std::floor(x); };
  for (const auto* limits : {&spec.at_most, &spec.max_skew}) {
    for (const auto& [key, most] : *limits)
      require(is_whole(most, 1), "an at_most and a max_skew must be whole numbers, 1 or more");
  }
  require(is_whole(spec.max_moves, 0), "max_moves must be a whole number, 0 or more");
  for (const auto& [other, key] : spec.apart) {
    require(other != name, "it cannot be apart from itself; give it an at_most of 1");
    require(names.lookup(other) != kNoIndex,
            "it is to be apart from the unknown service " + quote_name(other));
  }
}

Tally Services::tally_of(Index s, const Name& name) {
  const Index known = keys.lookup(name), key = known == kNoIndex ? keys.add(name) : known;
  for (const Tally& tally : services_[s].tallies) {
    if (tally.key == key) return tally;
  }
  return services_[s].tallies.emplace_back(Tally{tallies_++, key});
}

Index Services::set(const Name& name, const ServiceSpec& spec) {
  const Index s = declare(name);
  Service& service = services_[s];
  const auto drop_rivals = [](std::vector<Service::Rival>& rivals, auto test) {
    rivals.erase(std::remove_if(rivals.begin(), rivals.end(), test), rivals.end());
  };
  for (const Service::Rival& rival : service.rivals)
    drop_rivals(services_[rival.service].rivals,
                [&](const auto& back) { return back.service == s && !back.stated; });
  drop_rivals(service.rivals, [](const auto& rival) { return rival.stated; });
  service.spec = spec;
  service.at_most.clear();
  service.max_skew.clear();
  ++service.revision;
  for (const auto& [key, most] : spec.at_most) service.at_most.push_back({tally_of(s, key), most});
  for (const auto& [key, most] : spec.max_skew)
    service.max_skew.push_back({tally_of(s, key), most});
  for (const auto& [other_name, key] : spec.apart) {
    const Index other = names.find(other_name);
    const Tally own = tally_of(s, key), theirs = tally_of(other, key);
    service.rivals.push_back({other, own, theirs, true});
    services_[other].rivals.push_back({s, theirs, own, false});
  }
  return s;
}

void Services::add_job(Index s, Index job, double count) {
  services_[s].jobs.push_back(job);
  services_[s].members += count;
}

void Services::remove_job(Index s, Index job, double count) {
  erase_one(services_[s].jobs, job);
  services_[s].members -= count;
}

void Services::add_shape(Index s, Index shape) {
  services_[s].shapes.push_back(shape);
  ++services_[s].revision;
}

void Services::remove_shape(Index s, Index shape) {
  erase_one(services_[s].shapes, shape);
  ++services_[s].revision;
}

}  // namespace congtax::cluster
