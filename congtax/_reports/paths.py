"""The paths that an allocation uses."""

from itertools import pairwise

import numpy as np

from congtax._files.text.csv_writer import Columns, as_words
from congtax._model.network.game import NetworkGame
from congtax._reports.links import times_and_tolls
from congtax._reports.result_tables import cells
from congtax._results.allocation import Allocation
from congtax._results.taxes import Taxes

HEADINGS = ("origin", "destination", "count", "vehicles", "travel_time", "toll", "links", "nodes")


def path_table(game: NetworkGame, taxes: Taxes | None, placed: Allocation | None) -> Columns:
    """A row for each path in use. Times and tolls are for one vehicle."""
    if placed is None:
        return dict.fromkeys(HEADINGS, ())
    graph, groups, picks = game._parts.graph, game._parts.groups, placed._picks
    used, rows = picks.resources, len(picks.groups)
    owners = np.repeat(np.arange(rows), np.diff(picks.starts))
    per_link = times_and_tolls(game, taxes, placed)
    link_ids, node_ids = as_words(picks.resource_names.texts), as_words(graph.nodes.texts)
    links, tails, heads = link_ids[used], node_ids[graph.tails[used]], node_ids[graph.heads[used]]
    spans = list(pairwise(picks.starts.tolist()))
    columns = (
        graph.zone_ids(groups.origins[picks.groups]),
        graph.zone_ids(groups.destinations[picks.groups]),
        picks.amounts.astype(np.int64).tolist(),
        (picks.amounts * game.agent_size).tolist(),
        *(cells(np.bincount(owners, values[used], rows)) for values in per_link),
        [" ".join(links[a:b].tolist()) for a, b in spans],
        [" ".join([tails[a], *heads[a:b].tolist()]) if a < b else "" for a, b in spans],
    )
    return dict(zip(HEADINGS, columns, strict=True))
