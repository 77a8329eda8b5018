"""What an allocation means for each link. Times and tolls are for one vehicle."""

import re
from typing import Any
from urllib.parse import quote

import numpy as np

from congtax._base.frozen import Floats
from congtax._model.network.game import NetworkGame
from congtax._model.network.link_costs import travel_times
from congtax._reports.result_tables import cells
from congtax._results.allocation import Allocation
from congtax._results.solution import Solution
from congtax._results.taxes import Taxes

_TRAFFIC = ("load", "vehicles", "travel_time", "toll")
HEADINGS: tuple[str, ...] = ("link", "from", "to", *_TRAFFIC, "tax_parameter", "surcharge")
HEADINGS += tuple("equilibrium_" + heading for heading in _TRAFFIC)
FLOW_HEADER = "From\tTo\tVolume\tCost\n"


def times_and_tolls(
    game: NetworkGame, taxes: Taxes | None, placed: Allocation
) -> tuple[Floats, Floats]:
    """Without taxes the tolls are NaN."""
    loads, size = placed.loads.astype(np.float64), game.agent_size
    tolls = loads * np.nan if taxes is None else taxes._at(np.arange(len(loads)), loads) / size
    return travel_times(game._parts.times, loads, size), tolls


def link_table(game: NetworkGame, solution: Solution) -> dict[str, list[Any]]:
    """A row for each link in the order of the resources, then one for each link closed to cars."""
    graph, taxes = game._parts.graph, solution.taxes
    table = {
        "link": list(game._resources.names.texts),
        "from": graph.node_ids(graph.tails),
        "to": graph.node_ids(graph.heads),
        **_traffic(game, taxes, solution, ""),
        "tax_parameter": [None] * len(graph.tails) if taxes is None else taxes.parameters.tolist(),
        "surcharge": game._parts.surcharges.tolist(),
        **_traffic(game, taxes, solution.equilibrium, "equilibrium_"),
    }
    empty = {"load": 0, "vehicles": 0.0}
    if solution.equilibrium is not None:
        empty |= {"equilibrium_load": 0, "equilibrium_vehicles": 0.0}
    for name, tail, head in graph.closed:
        row = {"link": name, "from": tail, "to": head, **empty}
        for heading, column in table.items():
            column.append(row.get(heading))
    return table


def _traffic(
    game: NetworkGame, taxes: Taxes | None, placed: Allocation | None, prefix: str
) -> dict[str, list[Any]]:
    headings = [prefix + heading for heading in _TRAFFIC]
    if placed is None:
        return {heading: [None] * len(game._resources) for heading in headings}
    columns = placed.loads, placed.loads * game.agent_size, *times_and_tolls(game, taxes, placed)
    return {heading: cells(column) for heading, column in zip(headings, columns, strict=True)}


def flow_file(game: NetworkGame, solution: Solution) -> bytes:
    """The best allocation in TNTP's format, whose cost is the generalised one, without taxes."""
    graph = game._parts.graph
    ids = [re.sub(r"[^\w.-]", lambda found: quote(found[0], ""), n) for n in graph.nodes.texts]
    costs = times_and_tolls(game, solution.taxes, solution)[0] + game._parts.surcharges
    columns = graph.tails, graph.heads, solution.loads * game.agent_size, costs
    rows = zip(*(column.tolist() for column in columns), strict=True)
    lines = (f"{ids[tail]}\t{ids[head]}\t{volume}\t{cost}\n" for tail, head, volume, cost in rows)
    return (FLOW_HEADER + "".join(lines)).encode()
