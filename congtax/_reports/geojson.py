"""The table of links as a map."""

from typing import Any

import numpy as np

from congtax._files.text.csv_writer import Columns
from congtax._model.network.graph import Graph


def link_features(graph: Graph, links: Columns) -> dict[str, Any]:
    """A straight line for each link, or no geometry if the place of either end is unknown."""
    known = np.flatnonzero(graph.located())
    points = dict(zip(graph.node_ids(known), graph.coordinates[known].tolist(), strict=True))
    features = []
    for cells in zip(*links.values(), strict=True):
        row = dict(zip(links, cells, strict=True))
        ends = [points.get(row["from"]), points.get(row["to"])]
        line = {"type": "LineString", "coordinates": ends} if all(ends) else None
        features.append({"type": "Feature", "geometry": line, "properties": row})
    return {"type": "FeatureCollection", "features": features}
