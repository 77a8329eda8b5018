// The paper's Assumption 1: ℓ is non-negative and non-decreasing, and x·ℓ(x) is convex, at every
// whole load. Each check throws an InputError that names the first load at which it fails.
#pragma once

#include "base/arrays.hpp"

namespace congtax {

// Negative coefficients are fine where the assumption still holds, as in x² − x + 1.
void check_polynomial(Span<double> coefficients);
void check_table(Span<double> values);

}  // namespace congtax
