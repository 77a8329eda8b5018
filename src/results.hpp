// Kernel results as the plain Python values that the package wraps.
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
  const auto columns = given.cast<py::tuple>();
  const auto indices = [&](std::size_t i) { return copy(columns[i].cast<Array<Index>>()); };
  return {indices(0), indices(1), copy(columns[2].cast<Array<double>>()), indices(3), indices(4)};
}

inline py::tuple to_python(Picks picks) {
  return py::make_tuple(release(std::move(picks.groups)), release(std::move(picks.actions)),
                        release(std::move(picks.amounts)), release(std::move(picks.starts)),
                        release(std::move(picks.resources)));
}

inline py::tuple to_python(const Choices& choices) { return to_python(to_picks(choices)); }

inline py::tuple to_python(Allocation allocation) {
  return py::make_tuple(to_python(allocation.choices), release(std::move(allocation.loads)),
                        allocation.cost);
}

inline py::dict to_python(Relaxation relaxation) {
  using namespace py::literals;
  return py::dict(
      "picks"_a = to_python(relaxation.choices), "loads"_a = release(std::move(relaxation.loads)),
      "ceiling"_a = relaxation.ceiling, "gap"_a = relaxation.gap,
      "status"_a = name_of(relaxation.status), "history"_a = release(std::move(relaxation.history)),
      "evaluations"_a = relaxation.evaluations);
}

inline py::dict to_python(Solved solved) {
  using namespace py::literals;
  py::object equilibrium = py::none();
  if (solved.equilibrium) equilibrium = to_python(std::move(*solved.equilibrium));
  return py::dict("relaxation"_a = to_python(std::move(solved.relaxation)),
                  "equilibrium"_a = equilibrium, "revenue"_a = solved.revenue,
                  "best"_a = to_python(std::move(*solved.best)), "bound"_a = solved.bound.value,
                  "prices"_a = release(std::move(solved.bound.prices)),
                  "status"_a = name_of(solved.status), "evaluations"_a = solved.evaluations);
}

}  // namespace congtax::bindings
