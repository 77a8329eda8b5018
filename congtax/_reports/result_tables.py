"""The tables that every kind of game has. Loads count agents, and costs are for one agent."""

from itertools import pairwise
from typing import Any

import numpy as np

from congtax._base.frozen import Floats, Integers
from congtax._files.text.csv_writer import Columns, as_words
from congtax._model.base import BaseGame
from congtax._results.allocation import Allocation
from congtax._results.solution import Solution

NEAR = 5  # the schedule runs this many agents to either side of a resource's load
ASSIGNMENTS = ("agent", "action", "count", "resources")
RESOURCES = (
    *("resource", "load", "cost_per_agent", "tax", "tax_parameter"),
    *("equilibrium_load", "equilibrium_cost_per_agent", "equilibrium_tax"),
)
TAXES = ("resource", "load", "cost_per_agent", "tax")


def under_taxes(solution: Solution) -> Allocation:
    """The taxed equilibrium, or failing that the best allocation."""
    return solution if solution.equilibrium is None else solution.equilibrium


def assignment_table(solution: Solution) -> Columns:
    picks = solution._picks
    used = as_words(picks.resource_names.texts)[picks.resources].tolist()
    columns = (
        list(map(picks.agent_names.texts.__getitem__, picks.groups.tolist())),
        picks.actions.tolist() if picks.listed else [None] * len(picks.groups),
        picks.amounts.astype(np.int64).tolist(),
        [" ".join(used[first:last]) for first, last in pairwise(picks.starts.tolist())],
    )
    return dict(zip(ASSIGNMENTS, columns, strict=True))


def resource_table(game: BaseGame, solution: Solution) -> Columns:
    everyone = np.arange(len(game._resources))

    def at(placed: Allocation | None) -> list[list[Any]]:
        if placed is None:
            return [[None] * len(everyone)] * 3
        return _charges(game, solution, everyone, placed.loads)

    names, parameters = game._resources.names.texts, solution.taxes.parameters.tolist()
    columns = names, *at(solution), parameters, *at(solution.equilibrium)
    return dict(zip(RESOURCES, columns, strict=True))


def tax_table(game: BaseGame, solution: Solution) -> Columns:
    window = under_taxes(solution).loads[:, None] + np.arange(-NEAR, NEAR + 1)
    positions, loads = np.nonzero(window > 0)[0], window[window > 0]
    names = list(map(game._resources.names.texts.__getitem__, positions.tolist()))
    return dict(zip(TAXES, (names, *_charges(game, solution, positions, loads)), strict=True))


def _charges(
    game: BaseGame, solution: Solution, positions: Integers, loads: Integers
) -> list[list[Any]]:
    """The load, cost and tax of each listed resource."""
    x = loads.astype(np.float64)
    costs = game._resources.core.taxed(positions, x, np.zeros(len(x)))
    return [loads.tolist(), _cells(costs), _cells(solution.taxes._at(positions, x))]


def _cells(values: Floats) -> list[Any]:
    """A value that overflows is left blank."""
    cells = values.astype(object)
    cells[~np.isfinite(values)] = None
    return list(cells)
