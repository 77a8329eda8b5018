// At most so many of a job on one machine.
#pragma once

#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

struct PerMachineRule : Rule {
  template <class State>
  static bool allows(const State& state, Index, Index shape, Index m) {
    double left = state.cluster().shapes()[shape].per_machine;
    if (left == kInfinity) return true;
    for (const auto& resident : state.residents(m)) left -= resident.shape == shape;
    return left > 0;
  }
  template <class State>
  static Objection objection(const State& state, Index member, Index m) {
    return {allows(state, member, state[member].shape, m) ? nullptr : "per_machine"};
  }
  static double most_on_one(const Shape& shape) { return shape.per_machine; }
  static bool no_freer(const Cluster&, const Shape& one, const Shape& other) {
    return other.per_machine == kInfinity || &one == &other;
  }
};

}  // namespace congtax::cluster
