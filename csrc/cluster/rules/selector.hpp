// A job with `on` goes to a machine that has one of those tags, and a pinned job to its machine.
#pragma once

#include "base/lists.hpp"
#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

struct SelectorRule : Rule {
  static constexpr bool kSelects = true;

  static bool holds_any(const std::vector<Index>& ascending, const std::vector<Index>& tags) {
    constexpr std::size_t kShort = 8;
    bool found = false;
    for (const Index tag : tags) {
      if (ascending.size() > kShort) {
        found |= std::binary_search(ascending.begin(), ascending.end(), tag);
      } else {
        for (const Index own : ascending) found |= own == tag;
      }
    }
    return found;
  }

  static bool admits(const Cluster& cluster, const Shape& shape, Index m) {
    return (shape.pin == kNoIndex || shape.pin == m) &&
           (shape.on.empty() || holds_any(shape.on, cluster.machines()[m].tags));
  }
  static bool may_admit(const Cluster& cluster, const Shape& shape, const Envelope& envelope) {
    if (shape.pin != kNoIndex)
      return holds_any(envelope.tags, {cluster.machines()[shape.pin].tags[0]});
    return shape.on.empty() || holds_any(envelope.tags, shape.on);
  }
  template <class State>
  static Objection objection(const State& state, Index member, Index m) {
    return {admits(state.cluster(), state.shape(member), m) ? nullptr : "on"};
  }
  static bool no_freer(const Cluster&, const Shape& one, const Shape& other) {
    return (other.pin == kNoIndex || other.pin == one.pin) &&
           (other.on.empty() || other.on == one.on);
  }
  // Tags on fewer machines than `common` are left out, and pins too unless that is 1.
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key, Index common) {
    key.push_back(common == 1 && cluster.machines()[m].pins > 0 ? m : -1.0);
    const auto first = static_cast<std::ptrdiff_t>(key.size());
    for (const Index tag : cluster.machines()[m].tags) {
      const Tag& own = cluster.tags()[tag];
      if (own.askers > 0 && own.holders.size() >= common) key.push_back(tag);
    }
    std::sort(key.begin() + first, key.end());
  }
};

}  // namespace congtax::cluster
