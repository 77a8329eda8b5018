// Balancing a group with very many actions. Moving everyone to the one cheapest action would fill
// it at once and need as many sweeps as there are actions; pairing the dearest with the cheapest,
// the second with the second and so on needs about the logarithm of that.
#pragma once

#include <algorithm>
#include <utility>

#include "base/arrays.hpp"

namespace congtax {

inline constexpr Index kManyActions = 12;  // below this, sorting costs more than it saves

using Ranking = std::vector<std::pair<double, Index>>;  // price and action

// `move(from, to)` returns whether it emptied `from`, in which case `to` has room for another.
template <class InUse, class Move>
void pair_off(Ranking& ranking, InUse in_use, Move move) {
  std::sort(ranking.begin(), ranking.end());
  for (std::size_t cheap = 0, dear = ranking.size() - 1; cheap < dear; --dear) {
    const Index from = ranking[dear].second;
    if (in_use(from) && !move(from, ranking[cheap].second)) ++cheap;
  }
}

}  // namespace congtax
