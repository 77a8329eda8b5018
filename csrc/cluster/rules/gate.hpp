// A drained machine holds nobody, and a cordoned one only those whose home it is.
#pragma once

#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

struct GateRule : Rule {
  static bool admits(const Cluster& cluster, const Shape&, Index m) {
    return cluster.in_service(m);
  }
  template <class State>
  static bool allows(const State& state, Index member, Index, Index m) {
    return state.cluster().machines()[m].gate == Gate::open || state.home(member) == m;
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key, Index) {
    key.push_back(cluster.machines()[m].gate == Gate::open ? -1.0 : m);
  }
};

}  // namespace congtax::cluster
