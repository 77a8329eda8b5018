// At most so many members of a service in each domain of a key. A machine without the key is free.
#pragma once

#include "cluster/rules/service_rule.hpp"

namespace congtax::cluster {

struct AtMostRule : ServiceRule {
  static constexpr bool kMonotone = true;

  static Objection objection(const Census& census, Index s, const Transit& move) {
    for (const auto& [tally, most] : census.service(s).at_most) {
      const Index domain = census.domain(tally, move.to);
      if (domain != kNoIndex &&
          census.count(tally, domain) - (domain == census.domain(tally, move.from)) >= most)
        return {"at_most", &census.name(s), &census.key(tally)};
    }
    return {};
  }
  static bool may_pass(const Census& census, Index s, const Transit& move) {
    return !objection(census, s, move);
  }
  static double breach(const Census& census, Index s) {
    double sum = 0;
    for (const auto& [tally, most] : census.service(s).at_most) {
      for (const auto& [domain, count] : census.counts(tally)) sum += std::max(count - most, 0.0);
    }
    return sum;
  }
  static double most_running(const Census& census, Index s) {
    double least = kInfinity;
    for (const auto& [tally, most] : census.service(s).at_most) {
      const std::vector<Index>& domains = census.eligible(s, tally);
      if (domains.empty() || domains.back() != kNoIndex)
        least = std::min(least, most * count_of(domains));
    }
    return least;
  }
  static double most_on_one(const Cluster& cluster, Index s) {
    for (const auto& [key, most] : cluster.services()[s].spec.at_most) {
      if (key == kMachineKey) return most;
    }
    return kInfinity;
  }
};

}  // namespace congtax::cluster
