#include "base/partition.hpp"

#include <queue>

#include "base/lists.hpp"

namespace congtax {
namespace {

struct Cut {
  double spread = 0;  // the weighted sum of squares along the coordinate that has most
  Index coordinate = 0;
  double mean = 0;
};

Cut widest(const Points& points, const std::vector<Index>& members) {
  Cut best;
  for (Index d = 0; d < points.width; ++d) {
    const double origin = points.at(members[0], d);  // so that equal points have no spread at all
    double weight = 0, sum = 0, spread = 0;
    for (const Index i : members) {
      weight += points.weights[i];
      sum += points.weights[i] * (points.at(i, d) - origin);
    }
    const double mean = origin + sum / weight;
    for (const Index i : members)
      spread += points.weights[i] * (points.at(i, d) - mean) * (points.at(i, d) - mean);
    if (spread > best.spread) best = {spread, d, mean};
  }
  return best;
}

}  // namespace

void refine(const Points& points, std::vector<Index>& of_item, Index most, Control& control) {
  std::vector<std::vector<Index>> classes(count_numbers(of_item));
  for (Index i = 0; i < of_item.size(); ++i) classes[of_item[i]].push_back(i);
  std::priority_queue<std::pair<double, Index>> queue;
  const auto enter = [&](Index c) {
    if (const double spread = widest(points, classes[c]).spread; spread > 0)
      queue.emplace(spread, c);
  };
  for (Index c = 0; c < classes.size(); ++c) enter(c);
  while (!queue.empty() && classes.size() < most && !control.stopped()) {
    const Index c = queue.top().second;
    queue.pop();
    const Cut cut = widest(points, classes[c]);
    std::vector<Index> low, high;
    for (const Index i : classes[c])
      (points.at(i, cut.coordinate) > cut.mean ? high : low).push_back(i);
    if (low.empty() || high.empty()) continue;  // they differ only by rounding
    for (const Index i : high) of_item[i] = count_of(classes);
    classes[c] = std::move(low);
    classes.push_back(std::move(high));
    enter(c);
    enter(count_of(classes) - 1);
  }
}

}  // namespace congtax
