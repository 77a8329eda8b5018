// What the bindings of the two kinds of session share. The Python class holds a lock around every
// call.
#pragma once

#include "results.hpp"
#include "session/policy.hpp"

namespace congtax::bindings {

using DisplacedRow = std::tuple<Name, std::vector<Name>, double>;

inline py::list names_of(const Directory& directory, const std::vector<Index>& slots) {
  py::list names(slots.size());
  for (std::size_t i = 0; i < slots.size(); ++i)
    PyList_SET_ITEM(names.ptr(), i, py::str(directory[slots[i]]).release().ptr());
  return names;
}

inline py::list to_python(const std::vector<live::Displaced>& displaced) {
  py::list rows;
  for (const live::Displaced& each : displaced)
    rows.append(py::make_tuple(each.agent, each.resources, each.count));
  return rows;
}

inline std::vector<live::Displaced> displaced_of(const std::vector<DisplacedRow>& rows) {
  std::vector<live::Displaced> displaced;
  for (const auto& [agent, resources, count] : rows) {
    if (!(count >= 1 && count <= 1e14))
      throw InputError("the saved session is damaged: a count is not whole");
    displaced.push_back({agent, resources, count});
  }
  return displaced;
}

using PolicyRow = std::tuple<bool, double, double, double, double>;

inline PolicyRow row_of(const live::SolvePolicy::Record& record) {
  return {record.owed, record.changes, record.solved.distance, record.solved.excess,
          record.too_short};
}

inline live::SolvePolicy::Record policy_of(py::handle row) {
  const auto [owed, changes, distance, excess, too_short] = row.cast<PolicyRow>();
  return {owed, changes, {distance, excess}, too_short};
}

// An update as a tuple, since a record would cost as much as a small update itself.
template <class Session>
py::tuple run_update(Session& session, double moves, double penalty, bool evict, double effort,
                     std::uint64_t seed, const Run& run) {
  SolveOptions options;
  options.effort = effort;
  options.seed = seed;
  live::Update update = run(
      [&](Context context) { return session.update({moves, penalty, evict}, options, context); });
  const bool in_order = update.moves.in_order;
  return py::make_tuple(std::move(update.moves), in_order, update.cost, update.lower_bound,
                        update.overloads, name_of(update.status), update.finished);
}

}  // namespace congtax::bindings
