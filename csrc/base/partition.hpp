// Grouping points that are nearly alike, by cutting the most varied group in two.
#pragma once

#include "base/control.hpp"

namespace congtax {

// Items with a weight, and a row of coordinates each.
struct Points {
  Index width;
  std::vector<double> coordinates, weights;

  double at(Index i, Index d) const { return coordinates[std::size_t{i} * width + d]; }
};

// Cuts the classes in `of_item` until there are `most`, or each holds only equal points.
void refine(const Points& points, std::vector<Index>& of_item, Index most, Control& control);

}  // namespace congtax
