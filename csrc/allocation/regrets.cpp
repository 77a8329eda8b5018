#include "allocation/regrets.hpp"

#include "allocation/shortlist.hpp"

namespace congtax {

Regrets::Regrets(const Game& game, const Menu& menu, const Bound& bound)
    : of_actions(menu.actions()), game_(game), menu_(menu), bound_(bound) {
  menu.quote_all(0, menu.actions(), bound.prices.data(), of_actions.data());
  for (Index g = 0; g < menu.groups(); ++g) {
    double *first = of_actions.data() + menu.group_start[g],
           *last = of_actions.data() + menu.group_start[g + 1];
    const double least = *std::min_element(first, last);
    paid += game.counts()[g] * least;
    agents_ += game.counts()[g];
    for (; first < last; ++first) *first -= least;
  }
}

double Regrets::total(const Allocation& allocation) const {
  const Traits& traits = game_.traits();
  if (!traits.sized && !traits.steep) return (allocation.exact_cost - bound_.value).value();
  double regret = 0;
  allocation.choices.for_each_used(
      [&](Index a) { regret += allocation.choices.amounts[a] * of_actions[a]; });
  const LimitedCurves curves(game_);
  for (Index r = 0; r < game_.resources(); ++r) {
    const double price = bound_.prices[r], load = allocation.loads[r];
    if (!traits.sized) {
      regret += std::max(price - curves[r].marginal(load + 1), 0.0);
      if (load > 0) regret += std::clamp(curves[r].marginal(load) - price, 0.0, price);
      continue;
    }
    const RealCurve& curve = game_.real(r);
    const double favourite = curve.favourite(price, game_.capacity(r), game_.sizing().grains[r]);
    const double own = curve.total(load) - curve.total(favourite) - price * (load - favourite);
    const bool steep = load > favourite && (curve.tabulated() || load > game_.limit(r));
    regret += steep ? std::min(std::abs(own), price * (load - favourite)) : own;
  }
  // Where everything ties, only fitting is left to do, and any small scale starts that.
  return std::max(regret, paid > 0 ? 1e-7 * paid : 1e-7);
}

// The regret of all agents, were each to choose on its own at this temperature.
double Regrets::held_at(double temperature) const {
  constexpr double kNegligible = 40;  // temperatures
  double held = 0;
  for (Index g = 0; g < menu_.groups(); ++g) {
    double odds = 0, sum = 0;
    for (Index a = menu_.group_start[g]; a < menu_.group_start[g + 1]; ++a) {
      if (of_actions[a] > kNegligible * temperature) continue;
      const double weight = std::exp(-of_actions[a] / temperature);
      odds += weight;
      sum += weight * of_actions[a];
    }
    held += game_.counts()[g] * sum / odds;
  }
  return held;
}

double Regrets::mean(const Allocation& allocation) const {
  const double regret = total(allocation);
  if (!game_.traits().sized)
    return regret / (1 + Shortlist::count_undecided(allocation.choices, of_actions,
                                                    regret / menu_.groups()));
  // Where many actions nearly tie, it is lowered until agents who ignored each other would hold no
  // more than a share of the regret, at a temperature of that many means. That grows with the
  // square.
  constexpr double kHeldShare = 0.25, kTemperature = 0.08;
  double mean = regret / std::min<double>(game_.resources(), agents_);
  for (int step = 0; step < 4; ++step) {
    const double excess = held_at(kTemperature * mean) / (kHeldShare * regret);
    if (excess <= 1) break;
    mean /= std::sqrt(excess);
  }
  return std::max(mean, 1e-249);
}

}  // namespace congtax
