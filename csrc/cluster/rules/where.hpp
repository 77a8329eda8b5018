// A job with `where` goes to a machine whose labels satisfy one of its selectors.
#pragma once

#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

struct WhereRule : Rule {
  static constexpr bool kSelects = true, kLetsStay = true;

  // A fact that is asked for must be among the `possible` ones, and one that is shunned not
  // `certain`.
  static bool may_hold(const Shape& shape, const std::vector<Index>& possible,
                       const std::vector<Index>& certain) {
    if (!shape.wishes || !shape.wishes->where) return true;
    const auto holds = [&](const Wishes::Condition& condition) {
      const std::vector<Index>& facts = condition.negated ? certain : possible;
      return condition.negated !=
             std::any_of(condition.facts.begin(), condition.facts.end(), [&](Index fact) {
               return std::binary_search(facts.begin(), facts.end(), fact);
             });
    };
    return std::any_of(shape.wishes->selectors.begin(), shape.wishes->selectors.end(),
                       [&](const auto& all) { return std::all_of(all.begin(), all.end(), holds); });
  }

  static bool admits(const Cluster& cluster, const Shape& shape, Index m) {
    return !shape.wishes ||
           may_hold(shape, cluster.machines()[m].facts, cluster.machines()[m].facts);
  }
  static bool may_admit(const Cluster&, const Shape& shape, const Envelope& envelope) {
    return may_hold(shape, envelope.tags, envelope.shared_facts);
  }
  template <class State>
  static Objection objection(const State& state, Index member, Index m) {
    return {admits(state.cluster(), state.shape(member), m) ? nullptr : "where"};
  }
  static bool no_freer(const Cluster&, const Shape& one, const Shape& other) {
    return !other.wishes || !other.wishes->where ||
           (one.wishes && one.wishes->where == other.wishes->where);
  }
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key, Index common) {
    key.push_back(-2);
    for (const Index fact : cluster.machines()[m].facts) {
      const Tag& tag = cluster.tags()[fact];
      if (tag.askers > 0 && tag.holders.size() >= common) key.push_back(fact);
    }
  }
};

}  // namespace congtax::cluster
