// Kernel results as the records that the package wraps.
#pragma once

#include "allocation/charge.hpp"
#include "bindings.hpp"
#include "cluster/solve.hpp"
#include "model/picks.hpp"
#include "solver/solve.hpp"

namespace congtax::bindings {

// A Charge together with what it borrows.
struct HeldCharge {
  std::shared_ptr<const Costs> costs;
  std::shared_ptr<const void> data;
  Charge charge;
};

// A row for each resource, whose cost must be a polynomial that needs no more of them.
inline Cumulants cumulants_of(const Costs& costs, const Array<double>& given) {
  bool fits = given.ndim() == 2 && given.shape(0) == costs.size() && given.shape(1) >= 1 &&
              given.shape(1) <= kMaxDegree;
  for (Index r = 0; fits && r < costs.size(); ++r) {
    const py::ssize_t terms = count_of(costs.real()[r].coefficients());
    fits = terms > 0 && terms - 1 <= given.shape(1);
  }
  if (!fits) throw InputError("the cumulants do not fit the costs");
  return {copy(given), static_cast<Index>(given.shape(1))};
}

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

inline py::object to_python(const Game& game, const Choices& choices) {
  return to_python(to_picks(game, choices));
}

inline py::object to_python(const Game& game, Allocation allocation) {
  return record("Placed", "picks"_a = to_python(game, allocation.choices),
                "loads"_a = release(std::move(allocation.loads)),
                "cost"_a = game.true_cost(allocation.exact_cost));
}

inline py::object to_python(const Game& game, Relaxation relaxation) {
  py::object prices = py::none();
  if (relaxation.own_prices) prices = release(std::move(relaxation.prices));
  py::object cumulants = py::none();
  if (game.traits().sized) cumulants = release(tax_cumulants(game, relaxation.choices).values());
  return record("Relaxed", "cumulants"_a = cumulants,
                "picks"_a = to_python(game, relaxation.choices),
                "loads"_a = release(std::move(relaxation.loads)),
                "ceiling"_a = game.true_cost(relaxation.ceiling), "gap"_a = relaxation.gap,
                "prices"_a = prices, "status"_a = name_of(relaxation.status),
                "history"_a = release(std::move(relaxation.history)),
                "evaluations"_a = relaxation.evaluations);
}

inline py::object to_python(const Game& game, Solved solved) {
  py::object relaxation = py::none(), equilibrium = py::none(), price_bound = py::none();
  if (solved.taxed) relaxation = to_python(game, std::move(solved.relaxation));
  if (solved.equilibrium) equilibrium = to_python(game, std::move(*solved.equilibrium));
  if (solved.searched_bound) price_bound = py::float_(game.true_cost(solved.bound.value));
  return record("Solved", "relaxation"_a = relaxation, "equilibrium"_a = equilibrium,
                "revenue"_a = solved.revenue, "best"_a = to_python(game, std::move(*solved.best)),
                "bound"_a = game.true_cost(solved.lower_bound()), "price_bound"_a = price_bound,
                "prices"_a = release(std::move(solved.bound.prices)),
                "status"_a = name_of(solved.status), "evaluations"_a = solved.evaluations);
}

inline py::object to_python(cluster::Answer solved) {
  const py::object best =
      record("Placed", "picks"_a = to_python(std::move(solved.picks)),
             "loads"_a = release(std::move(solved.loads)), "cost"_a = solved.cost,
             "overloads"_a = release(std::move(solved.overloads)), "devices"_a = solved.devices);
  return record("Solved", "relaxation"_a = py::none(), "equilibrium"_a = py::none(),
                "revenue"_a = 0.0, "best"_a = best, "bound"_a = solved.lower_bound,
                "price_bound"_a = solved.price_bound,
                "prices"_a = release(std::move(solved.prices)), "status"_a = name_of(solved.status),
                "evaluations"_a = 0.0);
}

}  // namespace congtax::bindings
