#include "costs/bulk.hpp"

#include "base/simd.hpp"
#include "costs/interpolant.hpp"

namespace congtax {
namespace {

constexpr std::size_t kStep = 16;  // several vectors at once hide the latency of Horner's rule
// The work between two looks for Ctrl-C, about a millisecond of either kind.
constexpr std::size_t kSliceSteps = 8192, kScalarSlice = 2048;

// Without `x` it gives p. `size` is a multiple of kStep.
template <int Width, bool Taxed>
CONGTAX_INLINE bool polynomial_lanes(Polynomial cost, const double* x, const double* v,
                                     std::size_t size, double* out) {
  using V = typename Vector<Width>::Doubles;
  constexpr int kVectors = 4;
  const V zero{};
  auto good = zero == zero;
  for (std::size_t i = 0; i < size; i += kVectors * Width) {
    const V* mean = reinterpret_cast<const V*>(v + i);
    const V* load = Taxed ? reinterpret_cast<const V*>(x + i) : nullptr;
    V partial[kVectors], sum[kVectors];
    for (int k = 0; k < kVectors; ++k) sum[k] = partial[k] = zero + cost.b[cost.terms - 1];
    for (Index j = cost.terms - 1; j-- > 0;) {
      const double b = cost.b[j], below = j + 1.0;
      for (int k = 0; k < kVectors; ++k) {
        partial[k] = partial[k] * mean[k] + b;
        if constexpr (Taxed) {
          const V factor = load[k] - below;
          sum[k] = sum[k] * (factor > zero ? factor : zero) + partial[k];
        }
      }
    }
    for (int k = 0; k < kVectors; ++k) {
      V result = partial[k] * mean[k];
      if constexpr (Taxed) {
        result = load[k] > zero ? sum[k] : zero;
        good &= (load[k] >= zero) & (load[k] <= kMaxLoad) & (load[k] + 0x1p52 - 0x1p52 == load[k]);
      }
      good &= (mean[k] >= zero) & (mean[k] <= kMaxLoad) & (result < kInfinity);
      reinterpret_cast<V*>(out + i)[k] = result;
    }
  }
  for (int lane = 1; lane < Width; ++lane) good[0] &= good[lane];
  return good[0] != 0;
}

template <bool Taxed>
CONGTAX_WIDE bool polynomial_wide(Polynomial cost, const double* x, const double* v,
                                  std::size_t size, double* out) {
  return polynomial_lanes<4, Taxed>(cost, x, v, size, out);
}

template <bool Taxed>
bool polynomial_portable(Polynomial cost, const double* x, const double* v, std::size_t size,
                         double* out) {
  return polynomial_lanes<2, Taxed>(cost, x, v, size, out);
}

bool in_range(double value) { return value >= 0 && value <= kMaxLoad; }

// Vectors take what they can, and `formula(i)` the rest.
template <bool Taxed, class Formula>
bool evaluate(const Curve& curve, bool vectors, const double* x, const double* v, std::size_t size,
              double* out, Control& control, Formula formula) {
  std::size_t i = 0;
  while (vectors && curve.family == Curve::Family::polynomial && size - i >= kStep) {
    const auto lanes = wide_vectors() ? polynomial_wide<Taxed> : polynomial_portable<Taxed>;
    const std::size_t slice = std::min<std::size_t>((size - i) / kStep, kSliceSteps) * kStep;
    if (!lanes({curve.data, curve.size}, Taxed ? x + i : nullptr, v + i, slice, out + i))
      return false;
    i += slice;
    control.run_hooks();
  }
  for (; i < size; control.run_hooks()) {
    for (const std::size_t last = std::min(size, i + kScalarSlice); i < last; ++i) {
      if (!in_range(v[i]) || (Taxed && !(in_range(x[i]) && x[i] + 0x1p52 - 0x1p52 == x[i])))
        return false;
      if (!((out[i] = formula(i)) < kInfinity)) return false;
    }
  }
  return true;
}

}  // namespace

bool bulk_poisson(const Curve& curve, Derivative order, const double* v, std::size_t size,
                  double* out, Control& control) {
  const auto exact = [&](double mean) { return curve.poisson(mean, order); };
  if (curve.family != Curve::Family::power) {
    return evaluate<false>(curve, order == Derivative::none, nullptr, v, size, out, control,
                           [&](std::size_t i) { return exact(v[i]); });
  }
  Interpolant quick(exact);
  return evaluate<false>(curve, false, nullptr, v, size, out, control,
                         [&](std::size_t i) { return quick(v[i]); });
}

bool bulk_taxed(const Curve& curve, const double* x, const double* v, std::size_t size, double* out,
                Control& control) {
  return evaluate<true>(curve, true, x, v, size, out, control,
                        [&](std::size_t i) { return x[i] > 0 ? curve.taxed(x[i], v[i]) : 0; });
}

}  // namespace congtax
