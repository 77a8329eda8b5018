#include "relaxation/lane_step.hpp"

#include <cmath>

#include "base/simd.hpp"

namespace congtax {
namespace {

template <int Width, Index Size>
CONGTAX_INLINE void step_lanes(LaneBatch& batch, Index lane, double step_factor) {
  using V = typename Vector<Width>::Doubles;
  const auto at = [lane](double* lanes) { return reinterpret_cast<V*>(lanes + lane); };
  const V zero{};
  V least = *at(batch.price[0]), flattest = *at(batch.curvature[0]), steepest = flattest;
  for (Index k = 1; k < Size; ++k) {
    const V price = *at(batch.price[k]), curvature = *at(batch.curvature[k]);
    least = price < least ? price : least;
    flattest = curvature < flattest ? curvature : flattest;
    steepest = curvature > steepest ? curvature : steepest;
  }
  V excess[Size], amount[Size], next[Size], gap = zero, slope = zero;
  for (Index k = 0; k < Size; ++k) {
    excess[k] = *at(batch.price[k]) - least;
    amount[k] = *at(batch.amount[k]);
    gap += amount[k] * excess[k];
  }
  if constexpr (Size == 2) {
    V moved = step_factor * (excess[0] - excess[1]) / (flattest + steepest);
    moved = moved < amount[0] ? moved : amount[0];
    moved = moved > -amount[1] ? moved : -amount[1];
    next[0] = amount[0] - moved, next[1] = amount[1] + moved;
    flattest += steepest;
  } else {
    V floor[Size], width[Size], filled[Size], level = zero + kInfinity;
    for (Index k = 0; k < Size; ++k) {
      const V curvature = *at(batch.curvature[k]);
      floor[k] = step_factor * excess[k] - amount[k] * curvature;
      width[k] = 1 / curvature;
      filled[k] = floor[k] * width[k];
    }
    for (Index top = 0; top < Size; ++top) {
      V volume = *at(batch.total) + filled[top], area = width[top];
      for (Index k = 0; k < Size; ++k) {
        if (k == top) continue;
        volume += floor[k] <= floor[top] ? filled[k] : zero;
        area += floor[k] <= floor[top] ? width[k] : zero;
      }
      volume /= area;
      level = volume < level ? volume : level;
    }
    for (Index k = 0; k < Size; ++k) {
      next[k] = (level - floor[k]) * width[k];
      next[k] = next[k] > zero ? next[k] : zero;
    }
  }
  for (Index k = 0; k < Size; ++k) {
    *at(batch.next[k]) = next[k] = gap > zero ? next[k] : amount[k];
    slope += (next[k] - amount[k]) * excess[k];
  }
  *at(batch.least) = least;
  *at(batch.gap) = gap;
  // The total is kept to about 1e-16 times the spread of the curvatures.
  *at(batch.slope) = flattest > 1e-3 * steepest + 1e-150 ? slope : zero + double{NAN};
}

template <Index Size>
CONGTAX_WIDE void step_wide(LaneBatch& batch, double step_factor) {
  for (Index lane = 0; lane < LaneBatch::kLanes; lane += 4)
    step_lanes<4, Size>(batch, lane, step_factor);
}

template <Index Size>
void step_portable(LaneBatch& batch, double step_factor) {
  for (Index lane = 0; lane < LaneBatch::kLanes; lane += 2)
    step_lanes<2, Size>(batch, lane, step_factor);
}

template <Index Size>
LaneStep choose(Index options) {
  if constexpr (Size < LaneBatch::kMaxOptions) {
    if (options > Size) return choose<Size + 1>(options);
  }
  return wide_vectors() ? step_wide<Size> : step_portable<Size>;
}

}  // namespace

LaneStep lane_step_for(Index options) { return choose<2>(options); }

}  // namespace congtax
