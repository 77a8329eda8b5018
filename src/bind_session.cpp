// The state behind a Session of a listed game, and the moves of any session.
#include "live.hpp"
#include "session/listed/session.hpp"

namespace congtax::bindings {
namespace {

using live::Moves;
using live::Session;

// `names` are the resources that the one agent in `arrays` has numbered.
template <class Change>
void with_actions(const Session& session, const std::vector<Name>& names, const py::object& arrays,
                  Change change) {
  Menu actions;
  actions.action_start = field<Index>(arrays, "action_ptr");
  actions.resources = field<Index>(arrays, "resources");
  actions.fixed_costs = field<double>(arrays, "fixed_costs");
  actions.sizes = field<double>(arrays, "sizes");
  for (Index& r : actions.resources) r = session.roster.names.find(names.at(r));
  change(actions);
}

py::tuple snapshot_of(const Session& session, const std::shared_ptr<Game>& game) {
  const Directory& agents = session.roster.agents;
  return py::make_tuple(game, std::const_pointer_cast<Costs>(game->shared_costs()),
                        names_of(agents, agents.in_order()));
}

py::tuple solve_session(Session& session, double moves, double penalty, double tolerance,
                        double local_tolerance, double effort, std::uint64_t seed, const Run& run) {
  Session::Resolved resolved = run([&](Context context) {
    return session.solve({moves, penalty}, {tolerance, effort, seed}, local_tolerance, context);
  });
  return py::make_tuple(snapshot_of(session, resolved.game),
                        to_python(*resolved.game, std::move(resolved.solved)),
                        std::move(resolved.moves));
}

py::tuple save(Session& session) {
  const live::Extract all = live::extract_all(session.roster, live::View::as_given);
  const Session::Saved saved = session.save(all);
  const live::Memory& memory = saved.memory;
  const py::dict fields(
      "relaxed"_a = release(memory.amounts[0]), "linear"_a = release(memory.amounts[1]),
      "equilibrium"_a = release(memory.amounts[2]), "told"_a = release(saved.reported),
      "actual"_a = release(saved.actual), "ideal"_a = release(saved.ideal),
      "shifts"_a = release(memory.shifts), "prices"_a = release(memory.prices),
      "loads"_a = release(memory.loads), "pins"_a = release(saved.pins),
      "gates"_a = release(saved.gates), "displaced"_a = to_python(saved.displaced),
      "changes"_a = memory.changes, "distance"_a = memory.distance, "penalty"_a = memory.penalty,
      "pending"_a = saved.pending, "affected"_a = saved.affected,
      "backlog"_a = release(saved.backlog), "policy"_a = row_of(saved.policy));
  return py::make_tuple(snapshot_of(session, all.game), fields);
}

void restore(Session& session, const py::dict& fields) {
  const auto reals = [&](const char* name) { return copy(fields[name].cast<Array<double>>()); };
  const auto indices = [&](const char* name) { return copy(fields[name].cast<Array<Index>>()); };
  const auto number = [&](const char* name) { return fields[name].cast<double>(); };
  live::Memory memory{{reals("relaxed"), reals("linear"), reals("equilibrium")},
                      reals("shifts"),
                      reals("prices"),
                      reals("loads"),
                      number("changes"),
                      number("distance"),
                      number("penalty")};
  session.restore(
      {std::move(memory), reals("told"), reals("actual"), reals("ideal"), indices("pins"),
       indices("gates"), displaced_of(fields["displaced"].cast<std::vector<DisplacedRow>>()),
       number("pending"), number("affected"), indices("backlog"), policy_of(fields["policy"])});
}

// Each as (agent, count, from, to, action), and then any devices.
py::list rows_of(const Moves& moves) {
  const auto place = [&](Moves::Place where) -> py::object {
    if (where.first == kNoIndex) return py::none();
    return py::cast(std::vector<Name>(moves[where].begin(), moves[where].end()));
  };
  py::list rows;
  for (const Moves::Row& row : moves.rows) {
    const py::object action =
        row.action == kNoIndex ? py::object(py::none()) : py::int_(row.action);
    const py::tuple fields =
        py::make_tuple(moves.names[row.agent], static_cast<std::int64_t>(row.count),
                       place(row.from), place(row.to), action);
    const std::size_t i = rows.size();
    rows.append(i < moves.devices.size() && moves.devices[i]
                    ? fields + py::make_tuple(*moves.devices[i])
                    : py::object(fields));
  }
  return rows;
}

using StayRow = std::tuple<std::vector<Name>, double, std::optional<Index>>;

void pair_stays(Moves& moves, const Name& agent, const std::vector<StayRow>& left,
                const std::vector<StayRow>& joined) {
  std::vector<Moves::Stay> stays[2];
  for (int side = 0; side < 2; ++side) {
    for (const auto& [resources, count, action] : side ? joined : left)
      stays[side].push_back({moves.place(resources), count, action.value_or(kNoIndex)});
  }
  moves.pair(agent, stays[0], stays[1]);
}

}  // namespace

void bind_session(py::module_& module) {
  py::class_<Moves>(module, "Moves")
      .def(py::init<>())
      .def("pair", &pair_stays)
      .def("rows", &rows_of)
      .def_property_readonly("in_order", [](const Moves& moves) { return moves.in_order; });

  const auto agent = [](const Session& s, const Name& name) { return s.roster.agents.find(name); };
  const auto resource = [](const Session& s, const Name& name) {
    return s.roster.names.find(name);
  };
  py::class_<Session>(module, "Session")
      .def(py::init<const Game&, std::vector<Name>, std::vector<Name>>())
      .def("start_from",
           [](Session& s, const py::object& picks) { s.roster.start_from(picks_of(picks)); })
      .def("add_agent",
           [](Session& s, const Name& name, const std::vector<Name>& names,
              const py::object& arrays, double count) {
             with_actions(s, names, arrays,
                          [&](const Menu& actions) { s.roster.add_agent(name, actions, count); });
           })
      .def("set_actions",
           [=](Session& s, const Name& name, const std::vector<Name>& names,
               const py::object& arrays, std::optional<double> count) {
             const Index g = agent(s, name);
             with_actions(s, names, arrays, [&](const Menu& actions) {
               s.roster.set_actions(g, actions, count.value_or(s.roster.groups[g].count));
             });
           })
      .def("remove_agent",
           [=](Session& s, const Name& name) { s.roster.remove_agent(agent(s, name)); })
      .def("set_count", [=](Session& s, const Name& name,
                            double count) { s.roster.set_count(agent(s, name), count); })
      .def("pin", [=](Session& s, const Name& name,
                      std::optional<Index> action) { s.roster.pin(agent(s, name), action); })
      .def("unpin", [=](Session& s, const Name& name) { s.roster.unpin(agent(s, name)); })
      .def("add_resource",
           [](Session& s, const Name& name, std::shared_ptr<Costs> cost) {
             s.roster.add_resource(name, std::move(cost));
           })
      .def("remove_resource",
           [=](Session& s, const Name& name) { s.roster.remove_resource(resource(s, name)); })
      .def("set_cost",
           [=](Session& s, const Name& name, std::shared_ptr<Costs> cost) {
             s.roster.set_cost(resource(s, name), std::move(cost));
           })
      .def("set_max_load", [=](Session& s, const Name& name,
                               double limit) { s.roster.set_max_load(resource(s, name), limit); })
      .def("set_gate",
           [=](Session& s, const Name& name, bool closed, bool drained) {
             s.roster.set_gate(resource(s, name), live::gate_of(closed, drained));
           })
      .def("agent_names",
           [](const Session& s) { return names_of(s.roster.agents, s.roster.agents.in_order()); })
      .def("resource_names",
           [](const Session& s) { return names_of(s.roster.names, s.roster.names.in_order()); })
      .def(
          "sizes",
          [](const Session& s) { return std::pair(s.roster.agents.size(), s.roster.names.size()); })
      .def("snapshot", [](Session& s) { return snapshot_of(s, live::extract_all(s.roster).game); })
      .def("update", &run_update<Session>)
      .def("solve", &solve_session)
      .def("acknowledge", [](Session& s) { s.roster.acknowledge(); })
      .def("check", &Session::check)
      .def("save", &save)
      .def("restore", &restore);
}

}  // namespace congtax::bindings
