// Games with listed actions.
#include "bindings.hpp"
#include "model/game.hpp"

namespace congtax::bindings {

void bind_model(py::module_& module) {
  py::class_<Game, std::shared_ptr<Game>> type(module, "Game");
  type.def(py::init([](std::shared_ptr<Costs> costs, const Array<Index>& agent_ptr,
                       const Array<Index>& action_ptr, const Array<Index>& resources,
                       const Array<double>& fixed_costs, const Array<double>& counts) {
        Menu menu{copy(agent_ptr), copy(action_ptr), copy(resources), copy(fixed_costs), {}};
        std::vector<double> sizes = copy(counts);
        const py::gil_scoped_release released;
        return std::make_shared<Game>(std::move(costs), std::move(menu), std::move(sizes));
      }))
      .def_property_readonly("listed", &Game::listed)
      .def_property_readonly("integral", &Game::integral);
  def_array(type, "counts", [](const Game& g) -> auto& { return g.counts(); });
  def_array(type, "max_loads", [](const Game& g) -> auto& { return g.max_loads(); });
  def_array(type, "agent_ptr", [](const Game& g) -> auto& { return g.menu()->group_start; });
  def_array(type, "action_ptr", [](const Game& g) -> auto& { return g.menu()->action_start; });
  def_array(type, "resources", [](const Game& g) -> auto& { return g.menu()->resources; });
  def_array(type, "fixed_costs", [](const Game& g) -> auto& { return g.menu()->fixed_costs; });
}

}  // namespace congtax::bindings
