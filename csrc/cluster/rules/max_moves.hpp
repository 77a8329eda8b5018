// At most so many members of a service leave their machines in one update.
#pragma once

#include "cluster/rules/service_rule.hpp"

namespace congtax::cluster {

struct MaxMovesRule : ServiceRule {
  static constexpr Index kSlot = 2;

  static bool binds(const Service& service) { return service.spec.max_moves < kInfinity; }
  static double left(const Census& census, Index s) {
    return census.service(s).spec.max_moves - census.departed(s);
  }

  static Objection objection(const Census& census, Index s, const Transit& move) {
    if (move.home == kNoIndex || move.to == move.home || !binds(census.service(s))) return {};
    return {left(census, s) >= (move.from == move.home) ? nullptr : "max_moves", &census.name(s)};
  }
  static double breach(const Census& census, Index s) { return std::max(-left(census, s), 0.0); }
};

}  // namespace congtax::cluster
