// Where the members of each service are: how many run, in which domains, and how many have left the
// machines where they were reported. Only domains that hold a member take any room.
#pragma once

#include <array>

#include "base/slot_queue.hpp"
#include "cluster/model/cluster.hpp"

namespace congtax::cluster {

class Census {
 public:
  using Counts = std::vector<std::pair<Index, Index>>;  // by domain, ascending
  using Breaches = std::array<double, 3>;
  // Among the eligible domains: the fewest and the most members, and how many domains have those.
  struct Extremes {
    double least = 0, most = 0;
    Index at_least = 0, at_most = 0;
  };

  explicit Census(const Cluster& cluster) : cluster_(&cluster) { follow_services(); }

  const Service& service(Index s) const { return cluster_->services()[s]; }
  const Name& name(Index s) const { return cluster_->services().names[s]; }
  const Name& key(Tally tally) const { return cluster_->services().keys[tally.key]; }

  // kNoIndex for no machine, and for one without the key.
  Index domain(Tally tally, Index m) const {
    return m == kNoIndex ? m : keys_[tally.key].domains[m];
  }
  const Counts& counts(Tally tally) const { return tallies_[tally.number].counts; }
  double count(Tally tally, Index domain) const;
  double without_key(Index s, Tally tally) const {
    return running(s) - tallies_[tally.number].total;
  }
  double running(Index s) const { return services_[s].running; }
  double departed(Index s) const { return services_[s].departed - services_[s].forgiven; }
  // The domains of the machines in service that some member's `on` and `where` admit, ascending.
  const std::vector<Index>& eligible(Index s, Tally tally) const;
  bool is_eligible(Index s, Tally tally, Index domain) const;
  const Extremes& extremes(Index s, Tally tally) const;
  const Breaches& tolerated(Index s) const { return services_[s].tolerated; }

  void add(const Shape& shape, Index m, int sign);
  void add_departure(const Shape& shape, int sign);
  void tolerate(Index s, Index slot, double breach) { services_[s].tolerated[slot] = breach; }
  // While it lives, the departures so far do not count, as they will not in the next update.
  class NextUpdate {
   public:
    explicit NextUpdate(Census& census) : census_(census) { census_.forgive_departures(true); }
    ~NextUpdate() { census_.forgive_departures(false); }

   private:
    Census& census_;
  };

  // After the cluster's edits. Members of a service, or on a machine, are taken off meanwhile.
  void follow_services();
  void follow_machine(Index m);

  SlotQueue departing;  // services that may have members who have left

 private:
  using Domains = std::shared_ptr<const std::vector<Index>>;
  struct Key {
    std::vector<Index> domains;               // of each machine
    std::unordered_map<Name, Index> numbers;  // of the values
  };
  struct Counted {
    Counts counts;
    double total = 0;
    // Made when they are asked for.
    mutable Domains eligible;
    mutable std::pair<Index, Index> revisions;  // of the service and the machines, for those
    mutable std::optional<Extremes> extremes;
  };
  struct Standing {
    double running = 0, departed = 0, forgiven = 0;
    Breaches tolerated{};
  };

  void forgive_departures(bool as_if_next);
  void find_domain(Index key, Index m);
  Domains find_eligible(Index s, Index key) const;

  const Cluster* cluster_;
  std::vector<Key> keys_;
  std::vector<Counted> tallies_;
  std::vector<Standing> services_;
  Index revision_ = 0;  // of the machines
  mutable std::unordered_map<Name, Domains>
      shared_;  // eligible domains, by a key and the selectors
};

}  // namespace congtax::cluster
