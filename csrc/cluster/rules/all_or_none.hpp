// All members of a service run, or all wait. So they start, and stop, only as one larger move.
#pragma once

#include "cluster/rules/service_rule.hpp"

namespace congtax::cluster {

struct AllOrNoneRule : ServiceRule {
  static constexpr Index kSlot = 1;

  static bool binds(const Service& service) { return service.spec.all_or_none; }

  static Objection objection(const Census& census, Index s, const Transit& move) {
    const double change = (move.to != kNoIndex) - (move.from != kNoIndex),
                 running = census.running(s) + change;
    const bool keeps = !binds(census.service(s)) || move.lifted || change == 0 || running == 0 ||
                       running == census.service(s).members;
    return {keeps ? nullptr : "all_or_none", &census.name(s)};
  }
  static double breach(const Census& census, Index s) {
    return binds(census.service(s)) && census.running(s) > 0
               ? census.service(s).members - census.running(s)
               : 0;
  }
  // Starting some of those who wait is no help.
  static bool exceeds(double breach, double tolerated) {
    return breach != 0 && breach != tolerated;
  }
  static bool is_eased(const Census&, Index, Index) { return true; }
};

}  // namespace congtax::cluster
