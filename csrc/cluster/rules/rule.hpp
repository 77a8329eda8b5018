// What a rule may say. A rule is a plain struct that hides the hooks it needs; rules.hpp lists
// them.
#pragma once

#include "cluster/model/cluster.hpp"

namespace congtax::cluster {

// The most that any of a class of machines offers, and what all of them have.
struct Envelope {
  std::vector<double> largest;  // capacities
  std::vector<Index> tags;      // with facts; ascending, like the others
  std::vector<Index> shared_facts, shared_taints;
};

// Why a machine does not take a job: the rule, and the names that say more. No rule is no
// objection.
struct Objection {
  const char* rule = nullptr;
  const Name *subject = nullptr, *key = nullptr;

  explicit operator bool() const { return rule != nullptr; }
};

struct Rule {
  // Whether the rule picks machines by their labels or taints.
  static constexpr bool kSelects = false;
  // Whether a job that already runs against it may stay.
  static constexpr bool kLetsStay = false;

  // Whether a job of this shape may be on the machine, whatever else is there.
  static bool admits(const Cluster&, const Shape&, Index /*machine*/) { return true; }
  // The same for a class of machines. It is never false where one of them admits the job.
  static bool may_admit(const Cluster&, const Shape&, const Envelope&) { return true; }
  // Whether this member may join the machine as things stand, room apart.
  template <class State>
  static bool allows(const State&, Index /*member*/, Index /*shape*/, Index /*machine*/) {
    return true;
  }
  // What it has against that, room included.
  template <class State>
  static Objection objection(const State&, Index /*member*/, Index /*machine*/) {
    return {};
  }
  // The most members of the shape that one machine may hold. The bound counts on it.
  static double most_on_one(const Shape&) { return kInfinity; }
  // What a machine costs for holding any job at all.
  static double opening_cost(const Cluster&, Index /*machine*/) { return 0; }
  // Whether the first shape can go nowhere that the second cannot.
  static bool no_freer(const Cluster&, const Shape&, const Shape&) { return true; }
  // Appends what the rule tells machines apart by. Machines with equal keys are interchangeable.
  // A rule that selects leaves out the tags of fewer machines than `common`.
  static void describe(const Cluster&, Index /*machine*/, std::vector<double>& /*key*/,
                       Index /*common*/) {}
};

}  // namespace congtax::cluster
