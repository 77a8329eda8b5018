// A job with `on` goes to a machine that has one of those tags, and a pinned job to its machine.
#pragma once

#include "base/lists.hpp"
#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

struct SelectorRule : Rule {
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
  static bool no_freer(const Shape& one, const Shape& other) {
    return (other.pin == kNoIndex || other.pin == one.pin) &&
           (other.on.empty() || other.on == one.on);
  }
  // Tags on fewer machines than `common` are left out, and pins too unless that is 1.
  static void describe(const Cluster& cluster, Index m, std::vector<double>& key,
                       Index common = 1) {
    key.push_back(common == 1 && cluster.machines()[m].pins > 0 ? m : -1.0);
    const auto first = static_cast<std::ptrdiff_t>(key.size());
    for (const Index tag : cluster.machines()[m].tags) {
      const Tag& own = cluster.tags()[tag];
      if (own.askers > 0 && own.holders.size() >= common) key.push_back(tag);
    }
    std::sort(key.begin() + first, key.end());
  }
  static void describe(const Shape& shape, std::vector<double>& key) {
    key.push_back(shape.pin);
    key.insert(key.end(), shape.on.begin(), shape.on.end());
  }

  // The machines outside which the shape need not look are so many lists, or none if it may go
  // anywhere. A machine can be in several.
  static Index candidate_lists(const Shape& shape) {
    return shape.pin != kNoIndex ? 1 : count_of(shape.on);
  }
  static Span<Index> candidates(const Cluster& cluster, const Shape& shape, Index list) {
    if (shape.pin != kNoIndex) return {&shape.pin, &shape.pin + 1};
    if (shape.on[list] == kNoIndex) return {};
    return cluster.tags()[shape.on[list]].holders;
  }
};

}  // namespace congtax::cluster
