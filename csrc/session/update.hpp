// What every session is asked, and what it answers.
//
// A session knows where its caller was last told that each agent is. Moves are the difference from
// that, and stay due until the caller acknowledges them, so an interrupted call loses none.
#pragma once

#include <map>
#include <optional>

#include "base/control.hpp"
#include "base/directory.hpp"
#include "base/slot_queue.hpp"

namespace congtax::live {

struct Budget {
  // Both count the agents that leave a non-empty action which they could have kept.
  double moves = kInfinity, penalty = 0;
  bool evict = true;  // whether an agent that runs may be sent to wait

  bool holds_back() const { return moves < kInfinity || penalty > 0 || !evict; }
};

// What some moves would do. The cost includes their penalty.
struct Change {
  double excess = 0, cost = 0, migrations = 0;
  double size = 0;  // of the cost's terms, which sets its rounding

  Change& operator+=(const Change& other) {
    excess += other.excess, cost += other.cost, migrations += other.migrations, size += other.size;
    return *this;
  }
  friend Change operator+(Change one, const Change& other) { return one += other; }

  // Less excess comes first.
  bool operator<(const Change& other) const {
    return std::abs(excess - other.excess) > kTie ? excess < other.excess : cost < other.cost;
  }
  bool improves() const { return excess < -kTie || (excess <= kTie / 1000 && cost < -kTie * size); }
  // What it gains for each migration, so that a budget goes to the best first.
  Change for_each_migration() const {
    const double share = 1 / std::max(migrations, 1e-3);
    return {std::abs(excess) > kTie ? excess * share : 0, cost * share, migrations, size};
  }

  static constexpr double kTie = 1e-12;
};

enum class Gate : std::uint8_t { open, cordoned, drained };

inline Gate gate_of(bool closed, bool drained) {
  return drained ? Gate::drained : closed ? Gate::cordoned : Gate::open;
}

// So many of an agent were told to be on resources that it can no longer name.
struct Displaced {
  Name agent;
  std::vector<Name> resources;
  double count;
};

using DeviceLists = std::map<Name, std::vector<Index>>;  // a member's, by dimension

class Moves {
 public:
  // Some of `names`. `first` is kNoIndex before an arrival and after a departure.
  struct Place {
    Index first = kNoIndex, size = 0;
    std::uint64_t cards = 0;  // on a cluster, the devices that are used there
  };
  struct Stay {
    Place place;
    double count;
    Index action;  // kNoIndex if it was displaced
  };
  struct Row {
    Index agent;  // in `names`
    double count;
    Place from, to;
    Index action;  // that of `to`, or kNoIndex
  };

  template <class Items, class NameOf>
  Place place(const Items& items, NameOf name_of) {
    const Index first = count_of(names);
    for (const auto& item : items) names.push_back(name_of(item));
    return {first, count_of(names) - first};
  }
  Place place(const std::vector<Name>& resources) {
    return place(resources, [](const Name& name) -> const Name& { return name; });
  }
  Span<Name> operator[](Place p) const {
    return {names.data() + p.first, names.data() + p.first + p.size};
  }

  // Adds the rows that lead an agent from what it left to what it joined.
  void pair(const Name& agent, std::vector<Stay>& left, std::vector<Stay>& joined);

  // The moves of all agents. `differences(slot, left, joined)` adds those of one that is present.
  using Differences = std::function<void(Index, std::vector<Stay>&, std::vector<Stay>&)>;
  void collect(const Directory& agents, std::vector<Index> moved,
               const std::vector<Displaced>& displaced, const Differences& differences);

  std::vector<Name> names;
  std::vector<Row> rows;
  std::vector<std::optional<DeviceLists>> devices;  // of each row's target; empty if none has any
  bool in_order =
      true;  // on a cluster: made one by one, they overfill no machine and break no rule on the way
};

struct Update {
  Moves moves;
  double cost = 0, lower_bound = 0;
  std::vector<std::pair<Name, double>> overloads;
  Status status = Status::converged;
  bool finished = true;  // no budget, time limit or callback left work for the next call
};

// Sets the status, and raises a bound that is `proven` to the cost. `ending` is the run's own.
void judge(Update& update, bool fits, bool proven, Status ending);

}  // namespace congtax::live
