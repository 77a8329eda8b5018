// Services: sets of jobs that are placed under rules of their own. Each rule is a file of rules/.
#pragma once

#include "base/arrays.hpp"
#include "base/directory.hpp"

namespace congtax::cluster {

inline const Name kMachineKey = "machine";  // under which each machine is a domain by itself

struct ServiceSpec {
  std::vector<std::pair<Name, double>> at_most, max_skew;  // by key
  std::vector<std::pair<Name, Name>> apart;                // a key for each other service
  bool all_or_none = false;
  double max_moves = kInfinity;
};

// A service's members are counted in each domain of a key. Tallies are numbered across all
// services.
struct Tally {
  Index number, key;
};

struct Service {
  struct Limit {
    Tally tally;
    double most;
  };
  struct Rival {
    Index service;
    Tally own, theirs;
    bool stated;  // by this service, and not by the other
  };

  // Whether one member's move can bear on another's.
  bool ties_members() const {
    return !at_most.empty() || !max_skew.empty() || spec.max_moves < kInfinity;
  }

  ServiceSpec spec;
  std::vector<Tally> tallies;
  std::vector<Limit> at_most, max_skew;
  std::vector<Rival> rivals;
  std::vector<Index> jobs, shapes;
  double members = 0;
  Index revision = 0;  // goes up when its shapes change
};

class Services {
 public:
  // A service may be named by others before it is set, and has no rule until then.
  Index declare(const Name& name);
  // Throws InputError.
  void check(const Name& name, const ServiceSpec& spec) const;
  // The spec has passed `check`.
  Index set(const Name& name, const ServiceSpec& spec);

  void add_job(Index s, Index job, double count);
  void remove_job(Index s, Index job, double count);
  void add_shape(Index s, Index shape);
  void remove_shape(Index s, Index shape);

  const Service& operator[](Index s) const { return services_[s]; }
  Index size() const { return count_of(services_); }
  Index tallies() const { return tallies_; }

  Directory names{"service"}, keys{"key"};

 private:
  Tally tally_of(Index s, const Name& key);

  std::vector<Service> services_;
  Index tallies_ = 0;
};

}  // namespace congtax::cluster
