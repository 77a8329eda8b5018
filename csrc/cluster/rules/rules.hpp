// All the rules as one, with the hooks of rule.hpp. The search and the bound ask only this.
#pragma once

#include "cluster/rules/capacity.hpp"
#include "cluster/rules/gate.hpp"
#include "cluster/rules/per_machine.hpp"
#include "cluster/rules/price.hpp"
#include "cluster/rules/selector.hpp"

namespace congtax::cluster {

template <class... Each>
struct AllOf {
  static bool admits(const Cluster& cluster, const Shape& shape, Index m) {
    return (Each::admits(cluster, shape, m) && ...);
  }
  static bool may_admit(const Cluster& cluster, const Shape& shape, const Envelope& envelope) {
    return (Each::may_admit(cluster, shape, envelope) && ...);
  }
  template <class State>
  static bool allows(const State& state, Index member, Index shape, Index m) {
    return (Each::allows(state, member, shape, m) && ...);
  }
  static double most_on_one(const Shape& shape) { return std::min({Each::most_on_one(shape)...}); }
  static double opening_cost(const Cluster& cluster, Index m) {
    return (Each::opening_cost(cluster, m) + ...);
  }
  static bool no_freer(const Shape& one, const Shape& other) {
    return (Each::no_freer(one, other) && ...);
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key) {
    (Each::describe(cluster, m, key), ...);
  }
};

using Rules = AllOf<GateRule, CapacityRule, SelectorRule, PerMachineRule, PriceRule>;

// The machines, in lists of those that no rule tells apart.
Lists machine_kinds(const Cluster& cluster, const std::vector<Index>& machines);

// If at most `most` machines are worth a look for the shape, those.
std::optional<std::vector<Index>> few_candidates(const Cluster& cluster, const Shape& shape,
                                                 std::size_t most);

// The one machine in service that a shape which must run can name, or kNoIndex. It is never empty.
Index sole_machine(const Cluster& cluster, const Shape& shape);

// Whether two members of the shape may join a machine in one move, each having been allowed alone.
inline bool may_join_together(const Shape& shape) { return Rules::most_on_one(shape) == kInfinity; }

// How many of a shape, up to `count`, could go to open machines if they took no room. The search
// starts at `cursor`, and leaves that where it ended.
double count_slots(const Cluster& cluster, const Shape& shape, double count, Index& cursor);
// The same for every job, up to its count.
std::vector<double> count_slots(const Cluster& cluster);

// A job that must run has too few machines.
struct Misfit : InputError {
  using InputError::InputError;
};
void require_slots(const Cluster& cluster);

}  // namespace congtax::cluster
