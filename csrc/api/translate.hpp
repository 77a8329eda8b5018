// What the parts of the public interface share.
//
// In here a bare name is the public type, and the kernels' type of that name is congtax::Name.
#pragma once

#include "include/congtax/congtax.hpp"
#include "session/update.hpp"
#include "solver/solve.hpp"

namespace congtax::v1 {

void require(bool holds, const char* name, double value, const char* rule);
void check(const Options& options);
std::shared_ptr<const Costs> compile(const Cost& cost);
congtax::Game compile(const Game& game);
// Adds the agent as one more group.
void append(const Agent& agent, Menu& menu);
Status publish(congtax::Status status);

// `kernel(options, context)` under the options' limits.
template <class Kernel>
auto run(const Options& options, Kernel kernel) {
  check(options);
  Hooks hooks;
  if (options.stop) hooks.progress = [&](const Progress&) { return options.stop(); };
  Control control(options.time_limit, std::move(hooks));
  return kernel(SolveOptions{options.tol, options.effort, options.seed, options.taxes},
                Context{control, static_cast<Index>(options.threads)});
}

// `id_of(name)` is the public id of one of the session's names.
template <class Id, class Live, class IdOf>
Update<Id> run_update(Live& session, Options options, const Budget& budget, IdOf id_of) {
  const double moves = budget.max_moves ? static_cast<double>(*budget.max_moves) : kInfinity;
  require(moves >= 0, "max_moves", moves, "0 or more");
  require(budget.move_penalty >= 0 && budget.move_penalty < kInfinity, "move_penalty",
          budget.move_penalty, "finite and 0 or more");
  options.time_limit = budget.time_limit.value_or(options.time_limit);
  const live::Update found = run(options, [&](const SolveOptions& own, Context context) {
    return session.update({moves, std::min(budget.move_penalty, 1e250), budget.evict}, own,
                          context);
  });
  const auto ids = [&](live::Moves::Place place) {
    std::optional<std::vector<Id>> list;
    if (place.first == kNoIndex) return list;
    list.emplace();
    for (const Name& name : found.moves[place]) list->push_back(id_of(name));
    return list;
  };
  Update<Id> update{publish(found.status), found.cost, found.lower_bound};
  update.finished = found.finished;
  update.in_order = found.moves.in_order;
  for (const live::Moves::Row& row : found.moves.rows) {
    update.moves.push_back({id_of(found.moves.names[row.agent]),
                            static_cast<std::int64_t>(row.count), ids(row.from), ids(row.to)});
    if (row.action != kNoIndex) update.moves.back().action = row.action;
    if (const std::size_t i = update.moves.size() - 1; i < found.moves.devices.size())
      update.moves.back().devices = found.moves.devices[i].value_or(Devices());
  }
  for (const auto& [name, excess] : found.overloads) update.overloads[id_of(name)] = excess;
  return update;
}

}  // namespace congtax::v1
