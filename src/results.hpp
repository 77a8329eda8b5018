// Kernel results as the records that the package wraps.
#pragma once

#include "allocation/charge.hpp"
#include "bindings.hpp"
#include "model/picks.hpp"
#include "solver/solve.hpp"

namespace congtax::bindings {

// A Charge together with what it borrows.
struct HeldCharge {
  std::shared_ptr<const Costs> costs;
  std::shared_ptr<const void> data;
  Charge charge;
};

// None stands for no rows.
inline Picks picks_of(const py::object& given) {
  if (given.is_none()) return {};
  Picks picks;
  picks.groups = field<Index>(given, "groups");
  picks.actions = field<Index>(given, "actions");
  picks.amounts = field<double>(given, "amounts");
  picks.starts = field<Index>(given, "starts");
  picks.resources = field<Index>(given, "resources");
  return picks;
}

inline py::object to_python(Picks picks) {
  return record("Columns", "groups"_a = release(std::move(picks.groups)),
                "actions"_a = release(std::move(picks.actions)),
                "amounts"_a = release(std::move(picks.amounts)),
                "starts"_a = release(std::move(picks.starts)),
                "resources"_a = release(std::move(picks.resources)));
}

inline py::object to_python(const Choices& choices) { return to_python(to_picks(choices)); }

inline py::object to_python(Allocation allocation) {
  return record("Placed", "picks"_a = to_python(allocation.choices),
                "loads"_a = release(std::move(allocation.loads)), "cost"_a = allocation.cost);
}

inline py::object to_python(Relaxation relaxation) {
  return record("Relaxed", "picks"_a = to_python(relaxation.choices),
                "loads"_a = release(std::move(relaxation.loads)), "ceiling"_a = relaxation.ceiling,
                "gap"_a = relaxation.gap, "status"_a = name_of(relaxation.status),
                "history"_a = release(std::move(relaxation.history)),
                "evaluations"_a = relaxation.evaluations);
}

inline py::object to_python(Solved solved) {
  py::object equilibrium = py::none();
  if (solved.equilibrium) equilibrium = to_python(std::move(*solved.equilibrium));
  return record("Solved", "relaxation"_a = to_python(std::move(solved.relaxation)),
                "equilibrium"_a = equilibrium, "revenue"_a = solved.revenue,
                "best"_a = to_python(std::move(*solved.best)),
                "bound"_a = solved.bound.value.value(),
                "prices"_a = release(std::move(solved.bound.prices)),
                "status"_a = name_of(solved.status), "evaluations"_a = solved.evaluations);
}

}  // namespace congtax::bindings
