// p, its derivatives and f for one cost at many points, with the checks in the same pass.
#pragma once

#include "base/control.hpp"
#include "costs/curve.hpp"

namespace congtax {

inline constexpr double kMaxLoad = 1e13;

// Each returns false, with `out` unspecified, if an argument is not from 0 to kMaxLoad, a load is
// not whole, or a result overflows. A value does not depend on the others in the call.
bool bulk_poisson(const Curve& curve, Derivative order, const double* v, std::size_t size,
                  double* out, Control&);
bool bulk_taxed(const Curve& curve, const double* x, const double* v, std::size_t size, double* out,
                Control&);

}  // namespace congtax
