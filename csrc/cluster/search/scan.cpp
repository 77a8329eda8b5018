#include "cluster/search/scan.hpp"

#include "base/random.hpp"
#include "base/simd.hpp"

namespace congtax::cluster {

double Scan::leaning(Index m) const {
  constexpr double kTinyShare = 1e-11;  // of the price
  const Cluster& cluster = placement_.cluster();
  if (cluster.least_price() == 0) return 0;
  const double room =
      cluster.machine_names.size() * cluster.bulk([&](Index d) { return placement_.room(m, d); });
  const double filled = 1 / (1 + std::max(room, 0.0));
  return kTinyShare * cluster.least_price() *
         (placement_.residents(m).empty() ? 1 + filled : 1 - filled);
}

// The columns come in whole blocks, and a slot without a machine has a barrier.
void Scan::prepare(const Shape& shape) {
  const Cluster& cluster = placement_.cluster();
  if (columns_.size() != cluster.width() || shuffled_.size() != blocks()) {
    shuffled_ = Random(0).permutation(blocks());
    barriers_.resize(blocks() * kBlock, kInfinity);
    leanings_.resize(barriers_.size());
    columns_.resize(cluster.width());
    for (Column& column : columns_) {
      for (auto* values : {&column.rooms, &column.slopes, &column.bends, &column.inverses})
        values->resize(barriers_.size());
    }
  }
  const RealCurve& curve = cluster.curve();
  while (!placement_.changed.empty()) {
    const Index m = placement_.changed.pop();
    const bool open = cluster.machines()[m].gate == Gate::open && placement_.is_usable(m);
    const double price = placement_.residents(m).empty() ? placement_.opening_cost(m) : 0;
    leanings_[m] = leaning(m);
    barriers_[m] = open ? price + leanings_[m] : kInfinity;
    for (Index d = 0; d < columns_.size(); ++d) {
      const double capacity = cluster.capacity(m)[d], inverse = capacity > 0 ? 1 / capacity : 0;
      const Slope slope = curve.slope(placement_.load(m, d) * inverse);
      columns_[d].rooms[m] = placement_.room(m, d);
      columns_[d].inverses[m] = inverse;
      columns_[d].slopes[m] = inverse * slope.price;
      columns_[d].bends[m] = curve.affine() ? inverse * inverse * slope.curvature / 2 : 0;
    }
  }
  terms_.clear();
  for (Index d = 0; d < columns_.size(); ++d) {
    const Column& column = columns_[d];
    if (shape.demand[d] > 0)
      terms_.push_back({shape.demand[d], column.slopes.data(), column.bends.data(),
                        column.rooms.data(), column.inverses.data()});
  }
  ++passes;
}

// The first block from `m` on in which a machine has room and gets less than `least` added, with
// what each of them gets; or `end`.
template <int Width>
CONGTAX_INLINE Index Scan::next_block(Index m, Index end, double least, double* added) const {
  using Doubles = typename Vector<Width>::Doubles;
  constexpr int kParts = kBlock / Width;
  for (; m < end; m += kBlock) {
    Doubles sums[kParts];
    for (int i = 0; i < kParts; ++i)
      sums[i] = *reinterpret_cast<const Doubles*>(barriers_.data() + m + i * Width);
    for (const Term& term : terms_) {
      for (int i = 0, k = static_cast<int>(m); i < kParts; ++i, k += Width) {
        const Doubles slope = *reinterpret_cast<const Doubles*>(term.slopes + k),
                      bend = *reinterpret_cast<const Doubles*>(term.bends + k),
                      room = *reinterpret_cast<const Doubles*>(term.rooms + k);
        const Doubles sum = sums[i] + term.demand * (slope + term.demand * bend);
        sums[i] = term.demand > room ? Doubles{} + kInfinity : sum;
      }
    }
    auto lower = sums[0] < least;
    for (int i = 1; i < kParts; ++i) lower |= sums[i] < least;
    bool any = false;
    for (int lane = 0; lane < Width; ++lane) any |= lower[lane] != 0;
    if (!any) continue;
    for (int i = 0; i < kParts; ++i) *reinterpret_cast<Doubles*>(added + i * Width) = sums[i];
    break;
  }
  return m;
}

CONGTAX_WIDE Index Scan::next_wide(Index m, Index end, double least, double* added) const {
  return next_block<4>(m, end, least, added);
}

bool Scan::is_open_to(Index member, Index m) const {
  return m != placement_[member].at && !std::count(reserved.begin(), reserved.end(), m) &&
         placement_.allows(member, m);
}

template <class Visit>
void Scan::for_each_range(Index count, Visit visit) {
  if (count >= blocks()) return visit(0, blocks() * kBlock);
  for (Index i = 0; i < count; ++i) {
    cursor_ = cursor_ + 1 < blocks() ? cursor_ + 1 : 0;
    visit(shuffled_[cursor_] * kBlock, (shuffled_[cursor_] + 1) * kBlock);
  }
}

Scan::Found Scan::best(Index member, double limit, Index count) {
  const Cluster& cluster = placement_.cluster();
  const Shape& shape = placement_.shape(member);
  prepare(shape);
  Found found{kNoIndex, limit};
  const auto consider = [&](Index m, bool exact, double added) {
    if (!placement_.has_devices_for(m, member) || !is_open_to(member, m)) return;
    if (!opens_ && placement_.residents(m).empty() && placement_.opening_cost(m) > 0) return;
    if (!exact) added = placement_.joining(member, m).cost + leanings_[m];
    if (added < found.added) found = {m, added};
  };
  if (const auto few = few_candidates(cluster, shape, blocks() / 2)) {
    for (const Index m : *few) {
      if (barriers_[m] < kInfinity && placement_.has_room(m, shape.demand)) consider(m, false, 0);
    }
    return found;
  }
  const bool wide = wide_vectors(), affine = cluster.curve().affine();
  for_each_range(count, [&](Index first, Index end) {
    for (double added[kBlock]; first < end; first += kBlock) {
      first = wide ? next_wide(first, end, found.added, added)
                   : next_block<2>(first, end, found.added, added);
      for (Index i = 0; i < kBlock && first < end; ++i) {
        if (added[i] < found.added) consider(first + i, affine, added[i]);
      }
    }
  });
  return found;
}

Scan::Found Scan::best_in_use(Index member, double limit) {
  opens_ = false;
  const Found found = best(member, limit);
  opens_ = true;
  return found;
}

Index Scan::first(Index member) {
  prepare(placement_.shape(member));
  const Index end = blocks() * kBlock;
  double added[kBlock];
  for (Index m = 0; (m = next_block<2>(m, end, kInfinity, added)) < end; m += kBlock) {
    for (Index i = 0; i < kBlock; ++i) {
      if (added[i] < kInfinity && placement_.has_devices_for(m + i, member) &&
          is_open_to(member, m + i))
        return m + i;
    }
  }
  return kNoIndex;
}

std::vector<Index> Scan::nearest(Index member, std::size_t count, Index sample) {
  prepare(placement_.shape(member));
  passes += 3;  // it has no vector loop
  const Index machines = count_of(placement_.cluster().machines());
  std::vector<std::tuple<double, double, Index>> best;
  const auto consider = [&](Index m) {
    double lack = 0, added = 0;
    for (const Term& term : terms_) {
      lack += std::max(term.demand - term.rooms[m], 0.0) * term.inverses[m];
      added += term.demand * (term.slopes[m] + term.demand * term.bends[m]);
    }
    if (best.size() == count && std::tuple(lack, added, m) > best.back()) return;
    lack += placement_.device_excess(m, {}, only({member, placement_[member].shape}));
    const std::tuple entry{lack, added, m};
    if ((best.size() == count && entry > best.back()) || !is_open_to(member, m)) return;
    best.insert(std::upper_bound(best.begin(), best.end(), entry), entry);
    if (best.size() > count) best.pop_back();
  };
  if (const auto few = few_candidates(placement_.cluster(), placement_.shape(member), blocks())) {
    for (const Index m : *few) consider(m);
  } else {
    for_each_range(sample, [&](Index first, Index end) {
      for (Index m = first; m < std::min(end, machines); ++m) consider(m);
    });
  }
  std::vector<Index> found;
  for (const auto& entry : best) found.push_back(std::get<Index>(entry));
  return found;
}

}  // namespace congtax::cluster
