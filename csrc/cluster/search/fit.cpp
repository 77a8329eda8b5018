#include "cluster/search/fit.hpp"

#include <numeric>

#include "base/random.hpp"

namespace congtax::cluster {
namespace {

constexpr Index kMembersTried = 5;     // of each machine in an exchange, singly and in pairs
constexpr Index kPartnersTried = 100;  // machines, in one step
// Being over at all counts as this much more of a capacity, so that fewer machines are over.
constexpr double kOverAtAll = 0.01;
// A weight that is stuck rises by this share, and all fall back by the other now and then.
constexpr double kWeightRise = 0.2, kWeightsKept = 0.9;
constexpr double kLongestRun = 6, kProgress = 0.9;  // times the work, while the excess falls so

class FitSearch {
 public:
  FitSearch(Placement& placement, std::uint64_t seed)
      : placement_(placement),
        cluster_(placement.cluster()),
        width_(cluster_.width()),
        machines_(cluster_.machines_in_service()),
        random_(seed, 5),
        weights_(cluster_.machines().size() * width_, 1),
        excesses_(cluster_.machines().size()),
        best_(placement.places()) {
    for (const Index m : machines_) refresh(m);
    least_ = excess_;
  }

  void run(double work, Control& control) {
    Pacer pacer(control);
    double until = work, milestone = least_;
    for (Index steps = 1; !overfull_.empty() && work_ < until && !pacer.stopped_after(256);
         ++steps) {
      const Index m = overfull_.pop();
      if (excesses_[m] == 0) continue;
      if (!exchange_from(m)) raise_weights(m);
      refresh(m);
      if (steps % (count_of(machines_) + 16) == 0) {
        for (double& weight : weights_) weight = 1 + kWeightsKept * (weight - 1);
      }
      if (excess_ < least_) keep();
      if (least_ < kProgress * milestone) {
        milestone = least_;
        until = std::min(work_ + work, kLongestRun * work);
      }
    }
    if (!overfull_.empty()) return placement_.assign(best_);
    placement_.recount();
  }

 private:
  // Up to two members of one machine.
  struct Parcel {
    Index count;
    Resident members[2];
  };
  // A machine's parcels, the empty one first, with a row of demands for each.
  struct Side {
    Index machine;
    std::vector<Parcel> parcels;
    std::vector<double> demands, rooms, weights;  // the last for a unit of excess
    std::vector<double> tolls;                    // for being over at all
  };

  void refresh(Index m) {
    const double now = placement_.weigh(m).excess;
    excess_ += now - excesses_[m];
    excesses_[m] = now;
    if (now > 0) overfull_.add(m);
  }

  void keep() {
    least_ = excess_;
    while (!moved_.empty()) {
      const Index member = moved_.pop();
      best_[member] = placement_[member].at;
    }
  }

  void raise_weights(Index m) {
    for (Index d = 0; d < width_; ++d) {
      double& weight = weights_[m * width_ + d];
      if (placement_.room(m, d) < 0) weight = std::min(weight * (1 + kWeightRise), 1e12);
    }
  }

  void describe(Index m, Side& side) {
    const std::vector<Resident>& there = placement_.residents(m);
    const Index all = count_of(there), count = std::min(all, kMembersTried);
    side.machine = m;
    side.parcels.assign(1, {});
    // Some from a random start, at a random stride.
    const Index first = random_.below(all),
                stride = all > count ? 1 + random_.below(all / count) : 1;
    for (Index i = 0; i < count; ++i) {
      const Resident one = there[(first + i * stride) % all];
      side.parcels.push_back({1, {one}});
      for (Index k = 0; k < i; ++k)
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
    for (auto* values : {&side.rooms, &side.weights, &side.tolls}) values->resize(width_);
    for (Index d = 0; d < width_; ++d) {
      side.rooms[d] = placement_.room(m, d);
      side.weights[d] = weights_[m * width_ + d] / std::max(cluster_.capacity(m)[d], kLeastSize);
      side.tolls[d] = weights_[m * width_ + d] * kOverAtAll;
    }
  }

  double energy(const Side& side, const double* joining, const double* leaving) const {
    double sum = 0;
    for (Index d = 0; d < width_; ++d) {
      const double over = joining[d] - leaving[d] - side.rooms[d];
      sum += if_positive(over, side.tolls[d] + side.weights[d] * over);
    }
    return sum;
  }

  bool may_go(const Parcel& parcel, Index m) const {
    const Resident* members = parcel.members;
    if (parcel.count == 2 && members[0].shape == members[1].shape &&
        Rules::most_on_one(cluster_.shapes()[members[0].shape]) < kInfinity)
      return false;
    return std::all_of(members, members + parcel.count,
                       [&](Resident who) { return placement_.allows(who, m); });
  }

  // Returns whether an exchange lowered the weighted excess.
  bool exchange_from(Index m) {
    describe(m, own_);
    const double* none = own_.demands.data();
    const double before = energy(own_, none, none);
    double least = -1e-9 * before;
    Parcel out{}, back{};
    Index partner = kNoIndex;
    const Index all = count_of(machines_), first = random_.below(all);
    for (Index i = 0; i < std::min(all, kPartnersTried) && least > -before; ++i) {
      const Index other = machines_[all > kPartnersTried ? random_.below(all) : (first + i) % all];
      if (other == m) continue;
      describe(other, other_);
      const double both = before + energy(other_, none, none);
      work_ += count_of(own_.parcels) * count_of(other_.parcels);
      for (Index a = 1; a < own_.parcels.size(); ++a) {
        const double* leaving = own_.demands.data() + a * width_;
        for (Index b = 0; b < other_.parcels.size(); ++b) {
          const double* joining = other_.demands.data() + b * width_;
          const double change =
              energy(own_, joining, leaving) + energy(other_, leaving, joining) - both;
          if (change >= least || !may_go(own_.parcels[a], other) || !may_go(other_.parcels[b], m))
            continue;
          least = change;
          out = own_.parcels[a];
          back = other_.parcels[b];
          partner = other;
        }
      }
    }
    work_ += 1;
    if (partner == kNoIndex) return false;
    for (const auto& [parcel, to] : {std::pair{out, partner}, {back, m}}) {
      for (Index i = 0; i < parcel.count; ++i) {
        placement_.move_unbooked(parcel.members[i].member, to);
        moved_.add(parcel.members[i].member);
      }
    }
    refresh(partner);
    return true;
  }

  Placement& placement_;
  const Cluster& cluster_;
  const std::size_t width_;
  const std::vector<Index> machines_;
  Random random_;
  std::vector<double> weights_, excesses_;  // a row for each machine, and its true excess
  SlotQueue overfull_;                      // may hold some that no longer are
  Side own_, other_;
  double excess_ = 0, least_ = 0, work_ = 0;
  std::vector<Index> best_;  // the places at the least excess
  SlotQueue moved_;          // members, since then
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

void search_for_fit(Placement& placement, double work, std::uint64_t seed, Control& control) {
  FitSearch(placement, seed).run(work, control);
}

}  // namespace congtax::cluster
