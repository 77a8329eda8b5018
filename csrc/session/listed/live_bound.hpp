// The lower bound of a roster as a running sum, with a term for each group and each resource.
//
// It is the bound of relaxation/bound.hpp, and true at any prices. Those near a change are set, one
// at a time, to the best for the others as they stand (coordinate ascent). That changes the terms
// of the resource's users alone, and is paid for out of a fixed allowance for each change.
#pragma once

#include "session/listed/roster.hpp"

namespace congtax::live {

// An option's fixed cost, and its sizes at the roster's prices.
inline double quote(const Roster& roster, const Option& option) {
  double sum = option.fixed;
  for (const Use& use : option) sum += use.size * roster.prices[use.resource];
  return sum;
}

class LiveBound {
 public:
  explicit LiveBound(Roster& roster) : roster_(roster) {}

  // Makes every term afresh at the roster's prices. The second also takes its changes as seen.
  void remake();
  void restart();
  // Takes in the roster's changes, and reprices for about `work` entries of actions.
  void catch_up(double work, Control& control);
  Wide value();

 private:
  struct Bid {
    double price, load;  // up to this price, a user would bring so much
    const Option *option, *rival;
  };

  double group_term(Index g) const;
  double resource_term(Index r) const;
  double slope(Index r, double load, bool above) const;
  double reprice(Index r);

  Roster& roster_;
  SumTree of_groups_, of_resources_;
  SlotQueue stale_groups_, stale_resources_, due_;  // the last are to be repriced
  std::vector<Bid> bids_;
  double credit_ = 0;
};

}  // namespace congtax::live
