// Nesterov's momentum between symmetric sweeps, for the narrow valleys that long chains of agents
// make, or a steep resource among flat ones. It starts afresh whenever a sweep pushes against it.
#pragma once

#include "relaxation/working_set.hpp"

namespace congtax {

class Momentum {
 public:
  void restart() { streak_ = 0; }

  template <class Nodes>
  void coast(std::vector<Block>& blocks, Nodes& nodes) {
    double agreement = 0;
    std::size_t i = 0;
    for (const Block& block : blocks) {
      for (const Option& option : block.options) {
        if (i == trail_.size()) trail_.emplace_back();
        const Trail& trail = trail_[i++];
        agreement += (option.amount - trail.coasted) * (option.amount - trail.swept);
      }
    }
    if (agreement < 0) streak_ = 0;
    const double weight = streak_ / (streak_ + 3.0);
    ++streak_;
    Trail* trail = trail_.data();
    for (Block& block : blocks) {
      for (const auto& groups : block.groups) {
        for (const Block::Group& group : groups) coast(nodes, block, group, weight, trail);
      }
      trail += block.options.size();
    }
  }

 private:
  struct Trail {
    double swept = 0, coasted = 0;
  };

  template <class Nodes>
  static void coast(Nodes& nodes, Block& block, const Block::Group& group, double weight,
                    Trail* trail) {
    Index largest = group.first;
    for (Index o = group.first; o < group.last; ++o) {
      const double amount = block.options[o].amount, change = amount - trail[o].swept;
      if (change < 0) weight = std::min(weight, amount / -change);
      if (amount > block.options[largest].amount) largest = o;
    }
    const auto push = [&](Index o, double change) {
      Option& option = block.options[o];
      change = std::max(change, -option.amount);
      trail[o] = {option.amount, option.amount + change};
      option.amount += change;
      if (change == 0) return change;
      for (const Index r : block.resources_of(option)) nodes[r].set_load(nodes[r].load + change);
      return change;
    };
    // The largest share takes up the rest, or momentum would amplify rounding in the group's total.
    double pushed = 0;
    for (Index o = group.first; o < group.last; ++o) {
      if (o != largest) pushed += push(o, weight * (block.options[o].amount - trail[o].swept));
    }
    push(largest, -pushed);
  }

  std::vector<Trail> trail_;
  Index streak_ = 0;
};

}  // namespace congtax
