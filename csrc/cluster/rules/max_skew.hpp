// The fullest domain of a key is at most so many members above the emptiest. Domains count if the
// members' `on` and `where` admit a machine there, and a machine without the key is closed.
#pragma once

#include "cluster/rules/service_rule.hpp"

namespace congtax::cluster {

struct MaxSkewRule : ServiceRule {
  static constexpr Index kSlot = 0;

  // The members in the emptiest domain, the fullest, and the target's, once the move is made.
  struct Outcome {
    double least, most, target;
  };
  static Outcome after(const Census& census, Index s, Tally tally, const Transit& move) {
    const Census::Extremes& now = census.extremes(s, tally);
    const Index from = census.domain(tally, move.from), to = census.domain(tally, move.to);
    if (from == to) return {now.least, now.most, 0};
    Outcome found{now.least, now.most, 0};
    bool is_last_least = now.at_least == 1;
    if (census.is_eligible(s, tally, from)) {
      const double left = census.count(tally, from) - 1;
      is_last_least &= left > now.least;
      found.least = std::min(found.least, left);
      found.most -= left + 1 == now.most && now.at_most == 1;
    }
    if (census.is_eligible(s, tally, to)) {
      found.target = census.count(tally, to) + 1;
      found.least += is_last_least && found.target - 1 == now.least;
      found.most = std::max(found.most, found.target);
    }
    return found;
  }

  // As in Kubernetes, the target must end within the skew of the emptiest, even if others are not.
  static Objection objection(const Census& census, Index s, const Transit& move) {
    for (const auto& [tally, skew] : census.service(s).max_skew) {
      if (move.to != kNoIndex && census.domain(tally, move.to) == kNoIndex)
        return {"no_key", &census.name(s), &census.key(tally)};
      const Census::Extremes& now = census.extremes(s, tally);
      const auto [least, most, target] = after(census, s, tally, move);
      if (target - least > skew || most - least > std::max(skew, now.most - now.least))
        return {"max_skew", &census.name(s), &census.key(tally)};
    }
    return {};
  }
  // A drain may force a breach, which the steps on the way may have as well.
  static bool may_pass(const Census& census, Index s, const Transit& move) {
    for (const auto& [tally, skew] : census.service(s).max_skew) {
      const Census::Extremes& now = census.extremes(s, tally);
      const Outcome next = after(census, s, tally, move);
      if (next.most - next.least >
          std::max(skew + census.tolerated(s)[kSlot], now.most - now.least))
        return false;
    }
    return true;
  }
  static double breach(const Census& census, Index s) {
    double sum = 0;
    for (const auto& [tally, skew] : census.service(s).max_skew) {
      const Census::Extremes& now = census.extremes(s, tally);
      sum += std::max(now.most - now.least - skew, 0.0) + census.without_key(s, tally);
    }
    return sum;
  }
  static bool is_eased(const Census& census, Index s, Index m) {
    for (const auto& [tally, skew] : census.service(s).max_skew) {
      const Index domain = census.domain(tally, m);
      if (domain == kNoIndex ||
          census.count(tally, domain) - census.extremes(s, tally).least > skew)
        return true;
    }
    return false;
  }
  static double most_running(const Census& census, Index s) {
    for (const auto& [tally, skew] : census.service(s).max_skew) {
      const std::vector<Index>& domains = census.eligible(s, tally);
      if (domains.empty() || domains[0] == kNoIndex) return 0;
    }
    return kInfinity;
  }
};

}  // namespace congtax::cluster
