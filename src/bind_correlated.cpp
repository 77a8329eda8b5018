// Swap regrets and their separation oracle. The linear programme that calls them is in Python.
#include "correlated/swaps.hpp"
#include "results.hpp"

namespace congtax::bindings {

void bind_correlated(py::module_& module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  py::class_<Swaps>(module, "Swaps")
      .def(py::init([](const Game& game, const HeldCharge& held) {
        const py::gil_scoped_release released;
        return Swaps(game, held.charge);
      }))
      .def("regrets",
           [](const Swaps& swaps, const std::vector<Index>& profile) {
             return release(swaps.regrets(profile));
           })
      .def("separate", &Swaps::separate, Unlocked());
  module.def("allocation", [](const Game& game, const py::object& chosen) {
    return to_python(game, Allocation(game, from_picks(game, picks_of(chosen))));
  });
}

}  // namespace congtax::bindings
