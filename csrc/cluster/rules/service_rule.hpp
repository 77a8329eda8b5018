// What a rule of services may say. Like any rule, it is a plain struct that hides the hooks it
// needs; service_rules.hpp lists them. Each hook is asked about one service.
#pragma once

#include "cluster/rules/census.hpp"
#include "cluster/rules/rule.hpp"

namespace congtax::cluster {

// One member's move. It is `lifted` if that is part of a larger one, which is checked as a whole.
struct Transit {
  const Shape& shape;
  Index from, to;         // machines, or kNoIndex
  Index home = kNoIndex;  // the machine that it could keep
  bool lifted = false;
};

struct ServiceRule {
  // Whether no member's leaving can breach it, so that members may join in any order.
  // Any other rule has a `kSlot` of its own among the breaches that a census tolerates.
  static constexpr bool kMonotone = false;

  // A move that is allowed makes no breach worse.
  static Objection objection(const Census&, Index /*service*/, const Transit&) { return {}; }
  // Whether the move keeps the rule as a step on the way to a placement that does.
  static bool may_pass(const Census&, Index /*service*/, const Transit&) { return true; }
  // How far the service is from keeping it.
  static double breach(const Census&, Index /*service*/) { return 0; }
  static bool exceeds(double breach, double tolerated) { return breach > tolerated; }
  // Whether lifting a member off that machine leads towards keeping it.
  static bool is_eased(const Census&, Index /*service*/, Index /*machine*/) { return false; }
  // The most members that can run at all, and on one machine. The bound counts on them.
  static double most_running(const Census&, Index /*service*/) { return kInfinity; }
  static double most_on_one(const Cluster&, Index /*service*/) { return kInfinity; }
};

}  // namespace congtax::cluster
