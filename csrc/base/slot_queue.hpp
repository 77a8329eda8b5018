// Work that is still to do, by the slots that it concerns.
#pragma once

#include <deque>

#include "base/arrays.hpp"

namespace congtax {

// A queue of slots that holds each at most once. A slot may have been freed since it was added.
class SlotQueue {
 public:
  bool has(Index slot) const { return slot < marked_.size() && marked_[slot]; }
  bool add(Index slot) {
    if (has(slot)) return false;
    if (slot >= marked_.size()) marked_.resize(slot + 1);
    marked_[slot] = true;
    queue_.push_back(slot);
    return true;
  }
  template <class Slots>
  void add_all(const Slots& slots) {
    for (const Index slot : slots) add(slot);
  }
  Index pop() {
    const Index slot = queue_.front();
    queue_.pop_front();
    marked_[slot] = false;
    return slot;
  }
  void clear() {
    while (!empty()) pop();
  }
  // Keeps those for which `test(slot)` is true.
  template <class Test>
  void retain(Test test) {
    for (Index left = size(); left > 0; --left) {
      if (const Index slot = pop(); test(slot)) add(slot);
    }
  }

  Index front() const { return queue_.front(); }
  bool empty() const { return queue_.empty(); }
  Index size() const { return count_of(queue_); }
  std::vector<Index> list() const { return {queue_.begin(), queue_.end()}; }
  auto begin() const { return queue_.begin(); }
  auto end() const { return queue_.end(); }

 private:
  std::deque<Index> queue_;
  std::vector<char> marked_;
};

}  // namespace congtax
