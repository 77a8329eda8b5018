// Lists of indices that lie back to back, and numbering things by what makes them equal.
#pragma once

#include <functional>

#include "base/arrays.hpp"

namespace congtax {

struct Lists {
  std::vector<Index> starts{0}, items;

  Index size() const { return count_of(starts) - 1; }
  Span<Index> operator[](Index i) const {
    return {items.data() + starts[i], items.data() + starts[i + 1]};
  }
  // List k holds each i whose owner is k, in order. An owner of kNoIndex leaves i out.
  static Lists of_owners(const std::vector<Index>& owners, Index size);
};

// Numbers the distinct keys in order of appearance. `fill(i, key)` appends item i's numbers.
std::vector<Index> number_keys(Index items,
                               const std::function<void(Index, std::vector<double>&)>& fill);

inline Index count_numbers(const std::vector<Index>& numbers) {
  return numbers.empty() ? 0 : *std::max_element(numbers.begin(), numbers.end()) + 1;
}

inline void sort_distinct(std::vector<Index>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace congtax
