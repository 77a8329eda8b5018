// A job goes only to a machine that it would fit alone. Placement weighs what jobs do together.
#pragma once

#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

struct CapacityRule : Rule {
  static bool fits(const Shape& shape, const double* room) {
    for (const double demand : shape.demand) {
      if (demand > *room++ * (1 + kLoadTolerance)) return false;
    }
    return true;
  }

  static bool admits(const Cluster& cluster, const Shape& shape, Index m) {
    return fits(shape, cluster.capacity(m));
  }
  static bool may_admit(const Cluster&, const Shape& shape, const Envelope& envelope) {
    return fits(shape, envelope.largest.data());
  }
  template <class State>
  static Objection objection(const State& state, Index member, Index m) {
    const std::vector<double>& demand = state.shape(member).demand;
    Objection found;
    double worst = 0;  // the share of the demand that is missing
    for (Index d = 0; d < demand.size(); ++d) {
      const double missing = demand[d] > 0 ? 1 - state.room(m, d) / demand[d] : 0;
      if (missing > worst) worst = missing, found = {"capacity", &state.cluster().dimensions[d]};
    }
    return found;
  }
  static bool no_freer(const Cluster&, const Shape& one, const Shape& other) {
    return std::equal(one.demand.begin(), one.demand.end(), other.demand.begin(),
                      std::greater_equal<>());
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key, Index) {
    key.insert(key.end(), cluster.capacity(m), cluster.capacity(m) + cluster.width());
  }
};

}  // namespace congtax::cluster
