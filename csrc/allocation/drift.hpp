// Large groups can trade places over a steep resource a few members at a time, for as many passes
// as they have members. Repeating the net move of the passes so far gets there in a few.
// One call takes O(entries + resources·log repeats).
#pragma once

#include "allocation/charge.hpp"
#include "model/menu.hpp"

namespace congtax {

// Repeats the move from `earlier` to `choices` as often as surely lowers the potential. Groups
// that cannot repeat their part stay put. Returns whether anything moved.
bool follow_drift(const std::vector<double>& earlier, const Charge& charge,
                  const std::vector<double>& loads, Choices& choices);

}  // namespace congtax
