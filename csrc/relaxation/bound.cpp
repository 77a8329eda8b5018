#include "relaxation/bound.hpp"

#include "base/search.hpp"
#include "relaxation/descent.hpp"

namespace congtax {
namespace {

// The price Δc is a staircase, on which a descent jams. So a ramp is let into each step: along
// t = load + shift, a tread of length 1 at Δc(k + 1) is followed by a ramp up to Δc(k + 2).
// `recentre` then picks the shift that keeps the price and calls all ramps crossed free. That is
// the proximal method of multipliers, and it tends to the linear programme's exact dual with no
// need to narrow the ramps, which would make the descent ever stiffer.
constexpr double kRamp = 1.5;
constexpr Index kRecentrings = 2;  // in each pass
constexpr Index kSweeps = 3;       // after each of them

constexpr double kStretch = 1.5;  // of the Newton step
constexpr double kTarget = 0.2;   // for the sweeps, as a share of the pass's gap

template <class Family>
struct Staircase {
  Family curve;
  double shift;

  struct Place {
    double tread, climbed;
  };
  Place locate(double load) const {
    const double t = load + shift;
    const double tread = static_cast<double>(static_cast<std::int64_t>(t * (1 / (1 + kRamp))));
    return {tread, std::max(t - tread * (1 + kRamp) - 1, 0.0)};
  }
  Slope slope(double load) const {
    const Place place = locate(load);
    const double price = curve.marginal(place.tread + 1);
    const double steepness = (curve.marginal(place.tread + 2) - price) * (1 / kRamp);
    return {price + place.climbed * steepness, steepness};
  }
  void recentre(double load) {
    const Place place = locate(load);
    shift = place.tread * kRamp + place.climbed;
  }
};

// c interpolated between whole loads.
template <class Family>
double interpolated(const Family& curve, double load) {
  const double whole = std::floor(load);
  return curve.total(whole) + (load - whole) * curve.marginal(whole + 1);
}

template <class Family>
LinearRelaxation search_with(const Game& game, const std::vector<Family>& curves,
                             LinearRelaxation state, double tolerance, Index passes,
                             Context context) {
  const bool cold = state.shifts.empty();
  const auto staircase = [&](Index r) {
    return Staircase<Family>{curves[r], cold ? 0 : state.shifts[r]};
  };
  Descent<Staircase<Family>> descent(game, std::move(state.choices), staircase, context);
  for (auto& node : descent.nodes) {
    if (!cold) break;
    node.rule.shift = kRamp * std::max(node.load - 0.5, 0.0);
    node.set_load(node.load);
  }
  const StepPolicy policy{kStretch, 0.8, false};

  std::vector<double> loads(game.resources());
  for (Index pass = 0;; ++pass) {
    const Pricing pricing = descent.price_all();
    double primal = pricing.fixed;
    for (Index r = 0; r < loads.size(); ++r) {
      loads[r] = descent.nodes[r].load;
      primal += interpolated(curves[r], loads[r]);
    }
    const double value = bound_at(game, descent.prices, pricing.cheapest, loads);
    if (value > state.bound.value || state.bound.prices.empty()) {
      state.bound.value = value;
      state.bound.prices = descent.prices;
    }
    const double gap = primal > 0 ? std::max(1 - state.bound.value / primal, 0.0) : 0;
    context.control.report({"bound", pass, state.bound.value, gap});
    state.gap = gap;
    if (gap <= tolerance || pass >= passes) break;
    Sweeps outcome = Sweeps::reached;
    for (Index round = 0; round < kRecentrings && outcome != Sweeps::stopped; ++round) {
      for (auto& node : descent.nodes) {
        node.rule.recentre(node.load);
        node.set_load(node.load);
      }
      outcome = descent.improve({policy, kTarget * pricing.gap, kSweeps});
    }
    if (outcome == Sweeps::stopped) break;
  }
  descent.keep_progress();
  state.shifts.resize(loads.size());
  for (Index r = 0; r < loads.size(); ++r) state.shifts[r] = descent.nodes[r].rule.shift;
  state.choices = std::move(descent.choices);
  state.evaluations += descent.evaluations;
  return state;
}

}  // namespace

double bound_at(const Game& game, const std::vector<double>& prices, double cheapest,
                const std::vector<double>& loads) {
  Sum value;
  value += cheapest;
  double size = cheapest;
  game.costs().visit([&](const auto& curves) {
    for (Index r = 0; r < prices.size(); ++r) {
      const double best = last_true(0, game.max_loads()[r], std::floor(loads[r]),
                                    [&](double x) { return curves[r].marginal(x) < prices[r]; });
      value += curves[r].total(best) - prices[r] * best;
      size += prices[r] * best;
    }
  });
  const double safe = std::max(value.value() - 1e-14 * size, 0.0);
  return game.integral() ? std::ceil(safe) : safe;
}

Bound bound_for(const Game& listed, std::vector<double> prices, const std::vector<double>& loads) {
  const Menu& menu = *listed.menu();
  std::vector<double> quotes;
  Sum cheapest;
  for (Index first = 0, last = 0; first < menu.groups(); first = last) {
    last = std::min(first + 1024, menu.groups());
    const Index base = menu.group_start[first];
    quotes.resize(menu.group_start[last] - base);
    menu.quote_all(base, menu.group_start[last], prices.data(), quotes.data());
    for (Index g = first; g < last; ++g) {
      double least = kInfinity;
      for (Index a = menu.group_start[g]; a < menu.group_start[g + 1]; ++a)
        least = std::min(least, quotes[a - base]);
      cheapest += listed.counts()[g] * least;
    }
  }
  const double value = bound_at(listed, prices, cheapest.value(), loads);
  return {value, std::move(prices)};
}

LinearRelaxation search_bound(const Game& game, LinearRelaxation start, double tolerance,
                              Index passes, Context context) {
  return game.costs().visit([&](const auto& curves) {
    return search_with(game, curves, std::move(start), tolerance, passes, context);
  });
}

}  // namespace congtax
