// A job must tolerate every taint of its machine.
#pragma once

#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

struct TaintRule : Rule {
  static constexpr bool kSelects = true, kLetsStay = true;

  static bool tolerates(const Shape& shape, const std::vector<Index>& taints) {
    return taints.empty() || (shape.wishes && std::includes(shape.wishes->tolerated.begin(),
                                                            shape.wishes->tolerated.end(),
                                                            taints.begin(), taints.end()));
  }

  static bool admits(const Cluster& cluster, const Shape& shape, Index m) {
    return tolerates(shape, cluster.machines()[m].taints);
  }
  static bool may_admit(const Cluster&, const Shape& shape, const Envelope& envelope) {
    return tolerates(shape, envelope.shared_taints);
  }
  template <class State>
  static Objection objection(const State& state, Index member, Index m) {
    const Wishes* wishes = state.shape(member).wishes.get();
    for (const Name& taint : state.cluster().machines()[m].taint_names) {
      if (!wishes || !std::count(wishes->tolerates.begin(), wishes->tolerates.end(), taint))
        return {"taint", &taint};
    }
    return {};
  }
  static bool no_freer(const Cluster&, const Shape& one, const Shape& other) {
    return !one.wishes || tolerates(other, one.wishes->tolerated);
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key, Index common) {
    key.push_back(-3);
    for (const Index taint : cluster.machines()[m].taints) {
      if (cluster.tags()[taint].holders.size() >= common) key.push_back(taint);
    }
  }
};

}  // namespace congtax::cluster
