#include "cluster/search/fit.hpp"

#include <numeric>
#include <utility>

#include "base/random.hpp"

namespace congtax::cluster {
namespace {

constexpr Index kMembersTried = 5;     // of each machine in an exchange, singly and in pairs
constexpr Index kPartnersTried = 128;  // machines, in one step
constexpr Index kVisitsPerSample =
    4;  // after which other members of a crowded machine get their turn
// Being over at all counts as this much more of a capacity, so that fewer machines are over. A
// weight that is stuck rises by the second share. Both are for two members to a machine: with more,
// smaller exchanges can be found, and the first falls with their square and the second with their
// number.
constexpr double kOverAtAll = 0.06, kWeightRise = 0.6;
constexpr double kWeightsKept = 0.9;                // now and then, all fall back to this share
constexpr double kWorkOfDevices = 10;               // exchanges, for weighing one on the devices
constexpr double kLongestRun = 6, kProgress = 0.9;  // times the work, while the excess falls so

class FitSearch {
 public:
  FitSearch(Placement& placement, std::uint64_t seed)
      : placement_(placement),
        cluster_(placement.cluster()),
        width_(cluster_.width()),
        random_(seed, 5),
        sides_(cluster_.machines().size()),
        has_devices_(cluster_.has_devices()),
        best_(placement.places()) {
    const std::vector<Index> usable = placement.usable_machines();
    for (const Index i : random_.permutation(count_of(usable))) machines_.push_back(usable[i]);
    for (const Index m : machines_) refresh(m);
    least_ = excess_;
    double members = 0;
    for (const Index m : machines_) members += count_of(placement.residents(m));
    const double coarseness = std::min(2 * count_of(machines_) / std::max(members, 1.0), 1.0);
    toll_ = kOverAtAll * coarseness * coarseness;
    rise_ = 1 + kWeightRise * coarseness;
  }

  double run(double work, Control& control) {
    Pacer pacer(control);
    double until = work, milestone = least_;
    for (Index steps = 1; !overfull_.empty() && work_ < until && !pacer.stopped_after(256);
         ++steps) {
      const Index m = overfull_.pop();
      if (sides_[m].excess == 0) continue;
      if (!exchange_from(m)) raise_weights(m);
      refresh(m);
      if (steps % (count_of(machines_) + 16) == 0) ease_weights();
      if (excess_ < least_) keep();
      if (least_ < kProgress * milestone) {
        milestone = least_;
        until = std::min(work_ + work, kLongestRun * work);
      }
    }
    overfull_.empty() ? placement_.recount() : placement_.assign(best_);
    return work_;
  }

 private:
  // Up to two members of one machine.
  struct Parcel {
    Index count;
    Resident members[2];

    Span<Resident> all() const { return {members, members + count}; }
  };
  struct Cell {
    double room, inverse, weight;  // the second is 1 / capacity
  };
  // A machine's parcels, the empty one first, with a row of demands for each.
  struct Side {
    std::vector<Parcel> parcels;
    std::vector<double> demands;
    std::vector<Cell> cells;
    double device_weight = 1;
    double excess = 0;      // the true one
    Index visits_left = 0;  // before the parcels are made again
  };

  void refresh(Index m) {
    const double now = placement_.weigh(m).excess;
    excess_ += now - std::exchange(sides_[m].excess, now);
    if (now > 0) overfull_.add(m);
  }

  void keep() {
    least_ = excess_;
    while (!moved_.empty()) {
      const Index member = moved_.pop();
      best_.at[member] = placement_[member].at;
      if (has_devices_) best_.cards[member] = placement_.cards(member);
    }
  }

  void raise_weights(Index m) {
    for (Cell& cell : sides_[m].cells) {
      if (cell.room < 0) cell.weight = std::min(cell.weight * rise_, 1e12);
    }
    double& weight = sides_[m].device_weight;
    if (placement_.device_excess(m) > 0) weight = std::min(weight * rise_, 1e12);
  }

  void ease_weights() {
    for (const Index m : machines_) {
      for (Cell& cell : sides_[m].cells) cell.weight = 1 + kWeightsKept * (cell.weight - 1);
      sides_[m].device_weight = 1 + kWeightsKept * (sides_[m].device_weight - 1);
    }
  }

  const Side& visit(Index m) {
    Side& side = sides_[m];
    if (side.visits_left > 0) return --side.visits_left, side;
    const std::vector<Resident>& there = placement_.residents(m);
    const Index all = count_of(there), count = std::min(all, kMembersTried);
    side.visits_left = all > count ? kVisitsPerSample : kNoIndex;
    side.parcels.assign(1, {});
    // Some from a random start, at a random stride.
    const Index first = random_.below(all),
                stride = all > count ? 1 + random_.below(all / count) : 1;
    for (Index i = 0; i < count; ++i) {
      const Resident one = there[(first + i * stride) % all];
      side.parcels.push_back({1, {one}});
      for (Index k = 0; k < i && all > 2; ++k)
        side.parcels.push_back({2, {one, there[(first + k * stride) % all]}});
    }
    side.demands.assign(side.parcels.size() * width_, 0);
    double* row = side.demands.data();
    for (const Parcel& parcel : side.parcels) {
      for (Index i = 0; i < parcel.count; ++i) {
        const double* demand = cluster_.shapes()[parcel.members[i].shape].demand.data();
        for (Index d = 0; d < width_; ++d) row[d] += demand[d];
      }
      row += width_;
    }
    side.cells.resize(width_, {0, 0, 1});
    for (Index d = 0; d < width_; ++d) {
      side.cells[d].room = placement_.room(m, d);
      side.cells[d].inverse = 1 / std::max(cluster_.capacity(m)[d], kLeastSize);
    }
    work_ += 2 * count_of(side.parcels);
    return side;
  }

  double energy(const Side& side, const double* joining, const double* leaving) const {
    double sum = 0;
    for (Index d = 0; d < width_; ++d) {
      const Cell& cell = side.cells[d];
      const double over = joining[d] - leaving[d] - cell.room;
      sum += if_positive(over, cell.weight * (toll_ + cell.inverse * over));
    }
    return sum;
  }

  double device_energy(Index m, const Parcel& leaving, const Parcel& joining) const {
    const double excess =
        has_devices_ ? placement_.device_excess(m, leaving.all(), joining.all()) : 0;
    return excess > 0 ? sides_[m].device_weight * (toll_ + excess) : 0;
  }

  bool may_go(const Parcel& parcel, Index m) const {
    const Resident* members = parcel.members;
    if (parcel.count == 2 && !may_move_together(cluster_, members[0].shape, members[1].shape, true))
      return false;
    return std::all_of(members, members + parcel.count,
                       [&](Resident who) { return placement_.allows(who, m); });
  }

  bool may_cross(const Parcel& out, const Parcel& back) const {
    for (const Resident& one : out.all()) {
      for (const Resident& other : back.all()) {
        if (!may_move_together(cluster_, one.shape, other.shape, false)) return false;
      }
    }
    return true;
  }

  // Makes the best exchange with the first partner that has one which lowers the weighted excess.
  bool exchange_from(Index m) {
    if (sides_[m].visits_left <= kVisitsPerSample) sides_[m].visits_left = 0;
    const Side& own = visit(m);
    const double* none = own.demands.data();
    const double before = energy(own, none, none) + device_energy(m, {}, {});
    reliefs_.clear();  // the most that each parcel's leaving can gain here
    for (Index a = 0; a < own.parcels.size(); ++a)
      reliefs_.push_back(energy(own, none, none + a * width_) +
                         device_energy(m, own.parcels[a], {}) - before);
    double least = -1e-9 * before;
    Parcel out{}, back{};
    Index partner = kNoIndex;
    const Index all = count_of(machines_), first = random_.below(all);
    for (Index i = 0; i < std::min(all, kPartnersTried) && partner == kNoIndex; ++i) {
      const Index k = machines_[first + i < all ? first + i : first + i - all];
      if (k == m) continue;
      const Side& other = visit(k);
      const double there =
          other.excess > 0 ? energy(other, none, none) + device_energy(k, {}, {}) : 0;
      work_ += 2;
      for (Index a = 1; a < own.parcels.size(); ++a) {
        if (reliefs_[a] - there >= least) continue;
        const double* leaving = none + a * width_;
        work_ += count_of(other.parcels);
        for (Index b = 0; b < other.parcels.size(); ++b) {
          const double* joining = other.demands.data() + b * width_;
          double change = energy(other, leaving, joining) - there;
          if (change + reliefs_[a] >= least) continue;
          change += energy(own, joining, leaving) - before;
          if (change >= least || !may_go(own.parcels[a], k) || !may_go(other.parcels[b], m))
            continue;
          if (has_devices_) {
            change += device_energy(k, other.parcels[b], own.parcels[a]) +
                      device_energy(m, own.parcels[a], other.parcels[b]);
            work_ += kWorkOfDevices;
          }
          if (change >= least || !may_cross(own.parcels[a], other.parcels[b])) continue;
          least = change;
          out = own.parcels[a];
          back = other.parcels[b];
          partner = k;
        }
      }
    }
    work_ += count_of(own.parcels);
    if (partner == kNoIndex) return false;
    for (const Resident& who : back.all()) placement_.move_unbooked(who.member, kUnplaced);
    for (const auto& [parcel, to] : {std::pair{out, partner}, {back, m}}) {
      for (Index i = 0; i < parcel.count; ++i) {
        placement_.move_unbooked(parcel.members[i].member, to);
        moved_.add(parcel.members[i].member);
      }
    }
    sides_[m].visits_left = sides_[partner].visits_left = 0;
    refresh(partner);
    return true;
  }

  Placement& placement_;
  const Cluster& cluster_;
  const std::size_t width_;
  std::vector<Index> machines_;  // shuffled
  Random random_;
  std::vector<Side> sides_;  // for each machine
  std::vector<double> reliefs_;
  SlotQueue overfull_;  // may hold some that no longer are
  double toll_, rise_;
  double excess_ = 0, least_ = 0, work_ = 0;
  const bool has_devices_;
  Places best_;      // at the least excess
  SlotQueue moved_;  // members, since then
};

}  // namespace

bool fit_first_decreasing(Placement& placement, Scan& scan, std::vector<Index> members,
                          Control& control) {
  const Cluster& cluster = placement.cluster();
  const auto size_of = [&](Index member, int measure) {
    const Shape& shape = placement.shape(member);
    if (measure == 0) return cluster.bulk(shape);
    if (measure == 1) return std::accumulate(shape.demand.begin(), shape.demand.end(), 0.0);
    return std::accumulate(shape.demand.begin(), shape.demand.end(), 0.0,
                           [](double a, double b) { return std::max(a, b); });
  };
  Pacer pacer(control);
  std::vector<double> sizes(placement.slots());
  for (int measure = 0; measure < 3; ++measure) {
    for (const Index member : members) sizes[member] = size_of(member, measure);
    std::sort(members.begin(), members.end(), [&](Index a, Index b) {
      return sizes[a] > sizes[b] || (sizes[a] == sizes[b] && a < b);
    });
    const std::size_t steps = placement.journal().size();
    const bool fits = std::all_of(members.begin(), members.end(), [&](Index member) {
      const Index m = pacer.stopped_after(64) ? kNoIndex : scan.first(member);
      if (m != kNoIndex) placement.move(member, m);
      return m != kNoIndex;
    });
    if (fits) return true;
    placement.undo_to(steps);
  }
  return false;
}

double search_for_fit(Placement& placement, double work, std::uint64_t seed, Control& control) {
  return FitSearch(placement, seed).run(work, control);
}

}  // namespace congtax::cluster
