"""The parts of a game from the arguments of `Game.from_table`."""

from collections.abc import Mapping

from congtax._errors import InputError
from congtax._model.costs import Cost
from congtax._model.resources import Resources
from congtax._tables.actions import Parts, read_actions
from congtax._tables.frames import frame_rows
from congtax._tables.given import as_cost
from congtax._tables.headers import ACTIONS, RESOURCES
from congtax._tables.resources import read_resources


def frame_parts(actions: object, resources: object, cost: object) -> Parts:
    if (resources is None) == (cost is None):
        raise InputError("give either resources, a table of their costs, or cost, one for them all")
    rows = frame_rows("actions", actions, ACTIONS)
    costs: Resources | Cost
    if resources is None:
        costs = as_cost(cost)
    elif isinstance(resources, Mapping) and any(isinstance(c, Cost) for c in resources.values()):
        costs = Resources.from_mapping(resources)
    else:
        costs = read_resources(frame_rows("resources", resources, RESOURCES))
    return read_actions(rows, costs, "resources")
