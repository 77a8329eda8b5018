#include "costs/bulk.hpp"

#include "base/simd.hpp"

namespace congtax {
namespace {

constexpr std::size_t kStep = 16;  // several vectors at once hide the latency of Horner's rule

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

// Vectors take what they can, and `formula(curve, i)` the rest.
template <bool Taxed, class Formula>
bool evaluate(const Curve& curve, bool vectors, const double* x, const double* v, std::size_t size,
              double* out, Formula formula) {
  std::size_t i = 0;
  if (vectors && curve.family == Curve::Family::polynomial) {
    const Polynomial cost{curve.data, curve.size};
    i = size / kStep * kStep;
    if (!(wide_vectors() ? polynomial_wide<Taxed>(cost, x, v, i, out)
                         : polynomial_lanes<2, Taxed>(cost, x, v, i, out)))
      return false;
  }
  const auto in_range = [](double value) { return value >= 0 && value <= kMaxLoad; };
  return curve.visit([&](const auto& cost) {
    for (; i < size; ++i) {
      if (!in_range(v[i]) || (Taxed && !(in_range(x[i]) && x[i] + 0x1p52 - 0x1p52 == x[i])))
        return false;
      if (!((out[i] = formula(cost, i)) < kInfinity)) return false;
    }
    return true;
  });
}

}  // namespace

bool bulk_poisson(const Curve& curve, int derivative, const double* v, std::size_t size,
                  double* out) {
  return evaluate<false>(
      curve, derivative == 0, nullptr, v, size, out, [=](const auto& cost, std::size_t i) {
        if (derivative == 0) return cost.poisson(v[i]);
        return derivative == 1 ? cost.slope(v[i]).price : cost.slope(v[i]).curvature;
      });
}

bool bulk_taxed(const Curve& curve, const double* x, const double* v, std::size_t size,
                double* out) {
  return evaluate<true>(curve, true, x, v, size, out, [=](const auto& cost, std::size_t i) {
    return x[i] > 0 ? cost.taxed(x[i], v[i]) : 0;
  });
}

}  // namespace congtax
