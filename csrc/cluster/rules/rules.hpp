// All the rules as one, with the hooks of rule.hpp. The search and the bound ask only this.
#pragma once

#include "cluster/rules/capacity.hpp"
#include "cluster/rules/devices.hpp"
#include "cluster/rules/gate.hpp"
#include "cluster/rules/per_machine.hpp"
#include "cluster/rules/price.hpp"
#include "cluster/rules/selector.hpp"
#include "cluster/rules/service_rules.hpp"
#include "cluster/rules/taints.hpp"
#include "cluster/rules/where.hpp"

namespace congtax::cluster {

template <class... Each>
struct AllOf {
  static bool admits(const Cluster& cluster, const Shape& shape, Index m) {
    return (Each::admits(cluster, shape, m) && ...);
  }
  // Whether a member that runs there may stay.
  static bool keeps(const Cluster& cluster, const Shape& shape, Index m) {
    return ((Each::kLetsStay || Each::admits(cluster, shape, m)) && ...);
  }
  // Whether the machine's labels and taints suit it.
  static bool selects(const Cluster& cluster, const Shape& shape, Index m) {
    return ((!Each::kSelects || Each::admits(cluster, shape, m)) && ...);
  }
  static bool may_admit(const Cluster& cluster, const Shape& shape, const Envelope& envelope) {
    return (Each::may_admit(cluster, shape, envelope) && ...);
  }
  template <class State>
  static bool allows(const State& state, Index member, Index shape, Index m) {
    return (Each::allows(state, member, shape, m) && ...);
  }
  // The first, where labels and taints come before room.
  template <class State>
  static Objection objection(const State& state, Index member, Index m) {
    Objection found;
    for (const bool selecting : {true, false}) {
      if (((Each::kSelects == selecting && (found = Each::objection(state, member, m))) || ...))
        break;
    }
    return found;
  }
  static double most_on_one(const Shape& shape) { return std::min({Each::most_on_one(shape)...}); }
  static double opening_cost(const Cluster& cluster, Index m) {
    return (Each::opening_cost(cluster, m) + ...);
  }
  static bool no_freer(const Cluster& cluster, const Shape& one, const Shape& other) {
    return (Each::no_freer(cluster, one, other) && ...);
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key) {
    (Each::describe(cluster, m, key, 1), ...);
  }
  // Only by labels and taints, and by those of at least `common` machines.
  static void describe_tags(const Cluster& cluster, Index m, std::vector<double>& key,
                            Index common) {
    ((Each::kSelects ? Each::describe(cluster, m, key, common) : void()), ...);
  }
};

using Rules = AllOf<GateRule, CapacityRule, SelectorRule, WhereRule, TaintRule, DeviceRule,
                    PerMachineRule, PriceRule, ServicesAsRule>;

// The machines outside which the shape need not look are so many lists, or none if it may go
// anywhere. A machine can be in several.
inline Index candidate_lists(const Shape& shape) {
  return shape.pin != kNoIndex ? 1 : count_of(shape.sought);
}
Span<Index> candidates(const Cluster& cluster, const Shape& shape, Index list);
// Appends what those lists are.
void describe_candidates(const Shape& shape, std::vector<double>& key);

// Adds a machine to a class. It leaves the class's tags to be sorted.
void widen(Envelope& envelope, const Cluster& cluster, Index m, bool is_first);
// How many tags of the machine that jobs mind would be new to the class.
Index count_new_tags(const Envelope& envelope, const Cluster& cluster, Index m);

// The machines, in lists of those that no rule tells apart.
Lists machine_kinds(const Cluster& cluster, const std::vector<Index>& machines);

// If at most `most` machines are worth a look for the shape, those.
std::optional<std::vector<Index>> few_candidates(const Cluster& cluster, const Shape& shape,
                                                 std::size_t most);

// The one machine in service that a shape which must run can name, or kNoIndex. It is never empty.
Index sole_machine(const Cluster& cluster, const Shape& shape);

bool share_a_rule(const Cluster& cluster, const Shape& one, const Shape& other);
// Whether members of two shapes may move at once, each having been allowed alone. `side_by_side`
// says that they join the same machine.
inline bool may_move_together(const Cluster& cluster, Index one, Index other, bool side_by_side) {
  const Shape &first = cluster.shapes()[one], &second = cluster.shapes()[other];
  if (side_by_side && one == other && Rules::most_on_one(first) < kInfinity) return false;
  return first.services.empty() || !share_a_rule(cluster, first, second);
}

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
