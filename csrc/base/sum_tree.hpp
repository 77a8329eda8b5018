// A sum whose terms change one at a time. Each partial sum is made afresh from its parts, so no
// rounding builds up, and a huge term leaves nothing behind when it goes.
#pragma once

#include "base/arrays.hpp"

namespace congtax {

class SumTree {
 public:
  void set(Index i, Wide term) {
    std::vector<Wide>& terms = levels_[0];
    if (term == (i < terms.size() ? terms[i] : 0)) return;
    if (i >= terms.size()) terms.resize(i + 1);
    terms[i] = term;
    stale_.push_back(i);
    if (stale_.size() > 2 * terms.size()) total();
  }

  Wide total() {
    for (std::size_t level = 0; levels_[level].size() > 1 && !stale_.empty(); ++level) {
      if (level + 1 == levels_.size()) {
        levels_.emplace_back();
        stale_.insert(stale_.begin(), 0);
      }
      const std::vector<Wide>& parts = levels_[level];
      levels_[level + 1].resize((parts.size() + kFan - 1) / kFan);
      for (Index& i : stale_) i /= kFan;
      if (!std::is_sorted(stale_.begin(), stale_.end())) std::sort(stale_.begin(), stale_.end());
      stale_.erase(std::unique(stale_.begin(), stale_.end()), stale_.end());
      for (const Index i : stale_) {
        Wide sum = 0;
        for (Index k = i * kFan; k < std::min((i + 1) * kFan, count_of(parts)); ++k)
          sum += parts[k];
        levels_[level + 1][i] = sum;
      }
    }
    stale_.clear();
    return levels_.back().empty() ? 0 : levels_.back()[0];
  }

 private:
  static constexpr Index kFan = 8;

  std::vector<std::vector<Wide>> levels_{1};
  std::vector<Index> stale_;
};

}  // namespace congtax
