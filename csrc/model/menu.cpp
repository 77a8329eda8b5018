#include "model/menu.hpp"

namespace congtax {

std::vector<double> Choices::loads(Index resources) const {
  std::vector<double> load(resources);
  for (Index a = 0; a < amounts.size(); ++a) {
    if (amounts[a] == 0) continue;
    for (const Index r : menu->action(a)) load[r] += amounts[a];
  }
  return load;
}

double Choices::fixed_cost() const {
  Sum sum;
  for (Index a = 0; a < menu->fixed_costs.size(); ++a) sum += amounts[a] * menu->fixed_costs[a];
  return sum.value();
}

void Difference::reduce(Span<Index>& from, Span<Index>& to) {
  marked_.resize(resources_);
  left_.clear();
  joined_.clear();
  for (const Index r : from) marked_[r] = 1;
  for (const Index r : to) {
    if (!marked_[r]) joined_.push_back(r);
    marked_[r] = 0;
  }
  for (const Index r : from) {
    if (marked_[r]) left_.push_back(r);
    marked_[r] = 0;
  }
  from = left_;
  to = joined_;
}

}  // namespace congtax
