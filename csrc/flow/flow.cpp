#include "flow/flow.hpp"

namespace congtax {

// The bits that rough prices keep: fewer without fixed costs, where whole plateaus of prices tie.
constexpr int kPlateauBits = 6, kPriceBits = 12;

std::vector<double> round_to_grid(const Game& game, std::vector<double> prices) {
  const int digits = game.menu()->fixed_costs.empty() ? kPlateauBits : kPriceBits;
  for (double& price : prices) {
    const double grid = std::ldexp(1.0, std::ilogb(price + 1e-290) - digits);
    const double step = game.integral() ? std::max(grid, 1.0) : grid;
    price = std::round(price / step) * step;
  }
  return prices;
}

}  // namespace congtax
