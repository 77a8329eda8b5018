// Spending a budget of migrations on the moves that gain most for each.
#pragma once

#include "session/update.hpp"

namespace congtax::live {

// Takes up to `count` candidates off the queue, and makes their moves, the best first.
//
// `weigh(candidate)` gives the Change of its best move within the budget that is left. `make()`
// makes the move that was weighed last, and returns a candidate that may well do the same, or
// kNoIndex. Each move changes what the others gain, so one is weighed again before it is made.
// `spent(share)` says whether that share of the allowed work is done. Whoever could still gain at
// the end goes back on the queue, also if a hook throws. Each call gets something done.
template <class Weigh, class Make, class Spent>
void best_first(SlotQueue& queue, double count, Weigh weigh, Make make, Spent spent) {
  struct Entry {
    Change rate;
    Index candidate;
    bool operator<(const Entry& other) const {
      return std::pair(other.rate.excess, other.rate.cost) < std::pair(rate.excess, rate.cost);
    }
  };
  struct Heap {
    SlotQueue& source;
    std::vector<Entry> entries;
    ~Heap() {
      for (const Entry& entry : entries) source.add(entry.candidate);
    }
    void push(Entry entry) {
      entries.push_back(entry);
      std::push_heap(entries.begin(), entries.end());
    }
  } heap{queue, {}};
  for (double taken = 0; taken < count && !queue.empty() && !(taken > 0 && spent(0.5)); ++taken) {
    const Index candidate = queue.pop();
    if (const Change change = weigh(candidate); change.improves())
      heap.push({change.for_each_migration(), candidate});
  }
  for (bool made = false; !heap.entries.empty() && !(made && spent(1));) {
    std::pop_heap(heap.entries.begin(), heap.entries.end());
    Entry entry = heap.entries.back();
    heap.entries.pop_back();
    const Change change = weigh(entry.candidate);
    if (!change.improves()) continue;
    entry.rate = change.for_each_migration();
    if (heap.entries.empty() || !(entry < heap.entries.front())) {
      entry.candidate = make();
      made = true;
    }
    if (entry.candidate != kNoIndex) heap.push(entry);
  }
}

}  // namespace congtax::live
