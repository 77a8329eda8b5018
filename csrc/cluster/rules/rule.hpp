// What a rule may say. A rule is a plain struct that hides the hooks it needs; rules.hpp lists
// them.
#pragma once

#include "cluster/model/cluster.hpp"

namespace congtax::cluster {

// The most that any of a class of machines offers.
struct Envelope {
  std::vector<double> largest;  // capacities
  std::vector<Index> tags;      // ascending
};

struct Rule {
  // Whether a job of this shape may be on the machine, whatever else is there.
  static bool admits(const Cluster&, const Shape&, Index /*machine*/) { return true; }
  // The same for a class of machines. It is never false where one of them admits the job.
  static bool may_admit(const Cluster&, const Shape&, const Envelope&) { return true; }
  // Whether this member may join the machine as things stand, room apart.
  template <class State>
  static bool allows(const State&, Index /*member*/, Index /*shape*/, Index /*machine*/) {
    return true;
  }
  // The most members of the shape that one machine may hold. The bound counts on it.
  static double most_on_one(const Shape&) { return kInfinity; }
  // What a machine costs for holding any job at all.
  static double opening_cost(const Cluster&, Index /*machine*/) { return 0; }
  // Whether the first shape can go nowhere that the second cannot.
  static bool no_freer(const Shape&, const Shape&) { return true; }
  // Appends what the rule tells machines apart by. Machines with equal keys are interchangeable.
  static void describe(const Cluster&, Index /*machine*/, std::vector<double>& /*key*/) {}
};

}  // namespace congtax::cluster
