// No domain of a key holds members of both of two services. A machine without the key is free.
#pragma once

#include "cluster/rules/service_rule.hpp"

namespace congtax::cluster {

struct ApartRule : ServiceRule {
  static constexpr bool kMonotone = true;

  static Objection objection(const Census& census, Index s, const Transit& move) {
    for (const Service::Rival& rival : census.service(s).rivals) {
      const Index domain = census.domain(rival.theirs, move.to);
      const std::vector<Index>& own = move.shape.services;
      if (domain != kNoIndex && (census.count(rival.theirs, domain) > 0 ||
                                 std::count(own.begin(), own.end(), rival.service)))
        return {"apart", &census.name(rival.service), &census.key(rival.own)};
    }
    return {};
  }
  static bool may_pass(const Census& census, Index s, const Transit& move) {
    return !objection(census, s, move);
  }
  static double breach(const Census& census, Index s) {
    double sum = 0;
    for (const Service::Rival& rival : census.service(s).rivals) {
      for (const auto& [domain, count] : census.counts(rival.own))
        sum += census.count(rival.theirs, domain) > 0;
    }
    return sum;
  }
};

}  // namespace congtax::cluster
