#include "flow/flow.hpp"
#include "relaxation/method.hpp"

namespace congtax {
namespace {

struct PoissonCurves {
  struct Poisson {
    const Curve& curve;
    double marginal(double x) const { return curve.slope(x - 0.5).price; }  // about p(x) − p(x − 1)
  };
  Poisson operator[](Index r) const { return {costs[r]}; }

  const Costs& costs;
};

}  // namespace

Choices whole_minimum(const Game& game, const std::vector<double>& prices, Choices guide,
                      Control& control) {
  const Menu& menu = *guide.menu;
  for (Index g = 0; g < menu.groups(); ++g) {  // rounds each group's running total
    const Index last = menu.group_start[g + 1];
    double wanted = 0, given = 0;
    for (Index a = menu.group_start[g]; a < last; ++a) {
      wanted += guide.amounts[a];
      const double total =
          a + 1 == last ? game.counts()[g] : std::min(std::round(wanted), game.counts()[g]);
      guide.amounts[a] = total - given;
      given = total;
    }
  }
  const PoissonCurves curves{game.costs()};
  Flow flow(game, curves, guide, control);
  flow.phase = nullptr;
  flow.solve(round_to_grid(game, prices), control);
  return flow.take_choices();
}

}  // namespace congtax
