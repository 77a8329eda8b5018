// How much an allocation has left to win at the bound's prices, which sets the scale of annealing.
#pragma once

#include "relaxation/bound.hpp"

namespace congtax {

class Regrets {
 public:
  Regrets(const Game& game, const Menu& menu, const Bound& bound);

  // The regret of one that has any, short of any cliff: an agent, or with sizes a resource.
  double mean(const Allocation& allocation) const;

  std::vector<double> of_actions;  // over the cheapest of each one's group
  double paid = 0;                 // by all agents on their cheapest actions

 private:
  double total(const Allocation& allocation) const;
  double held_at(double temperature) const;

  const Game& game_;
  const Menu& menu_;
  const Bound& bound_;
  double agents_ = 0;
};

}  // namespace congtax
