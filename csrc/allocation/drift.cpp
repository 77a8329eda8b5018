#include "allocation/drift.hpp"

#include "base/search.hpp"

namespace congtax {

bool follow_drift(const std::vector<double>& earlier, const Charge& charge,
                  const std::vector<double>& loads, Choices& choices) {
  const Menu& menu = *choices.menu;
  Choices drift{choices.menu, std::vector<double>(earlier.size())};
  double most = kInfinity;
  for (Index g = 0; g < menu.groups(); ++g) {
    const Index first = menu.group_start[g], last = menu.group_start[g + 1];
    double repeats = kInfinity;
    for (Index a = first; a < last; ++a) {
      const double fall = earlier[a] - choices.amounts[a];
      if (fall > 0) repeats = std::min(repeats, std::floor(choices.amounts[a] / fall));
    }
    if (repeats < 1) continue;
    most = std::min(most, repeats);
    for (Index a = first; a < last; ++a) drift.amounts[a] = choices.amounts[a] - earlier[a];
  }
  if (most == kInfinity) return false;
  const std::vector<double> change = drift.loads(count_of(loads));
  const double fixed = drift.fixed_cost();
  // Charges never fall, so those of the last to move bound what the whole repeat adds.
  const double repeats = last_true(0, most, 1, [&](double n) {
    double added = fixed, size = std::abs(fixed);
    for (Index r = 0; r < loads.size(); ++r) {
      if (change[r] == 0) continue;
      const double term = change[r] * charge(r, loads[r] + n * change[r] + (change[r] < 0));
      added += term, size += std::abs(term);
    }
    return added < -1e-13 * size;
  });
  for (Index a = 0; a < earlier.size(); ++a) choices.amounts[a] += repeats * drift.amounts[a];
  return repeats > 0;
}

}  // namespace congtax
