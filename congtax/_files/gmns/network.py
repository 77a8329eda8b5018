"""GMNS networks: link.csv and node.csv, with units from config.csv."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from congtax._base.errors import suggest
from congtax._base.frozen import Floats
from congtax._files.folders import table
from congtax._files.gmns.units import minutes_per_unit
from congtax._files.gmns.uses import car_access
from congtax._files.links import USUAL_B, USUAL_POWER, Delays, build_roads, coordinates, measure
from congtax._files.options import NetworkOptions, warn
from congtax._files.text.delimited import read_rows
from congtax._files.text.numerals import BLANKS
from congtax._files.text.rows import Columns, Mask, Rows
from congtax._model.network.inputs import Roads

_PLAIN = ("directed", "dir_flag", "length", "free_speed", "capacity", "lanes", "toll")
_LINKS = Columns(
    ["link_id", "from_node_id", "to_node_id"],
    **dict.fromkeys(_PLAIN, ()),
    allowed_uses=["allowed_use"],
    VDF_fftt1=["VDF_fftt"],
    VDF_cap1=["VDF_cap"],
    VDF_alpha1=["VDF_alpha"],
    VDF_beta1=["VDF_beta"],
)
_NODES = Columns(["node_id"], zone_id=[], node_type=[], x_coord=[], y_coord=[])
_ONE_WAY = {"", "1", "true", "t", "yes", "y"}
_TWO_WAY = {"0", "false", "f", "no", "n"}
_WITH_ZEROS = re.compile(r"(-?[0-9]+)[.,]0+")


def ids(cells: Sequence[str]) -> list[str]:
    """Ids are text, but a data frame saves 7 as 7.0 in any column that has a blank."""
    names = {c: found[1] if (found := _WITH_ZEROS.fullmatch(c)) else c for c in set(cells)}
    return list(map(names.__getitem__, cells))


def read_network(file: Path, options: NetworkOptions) -> Roads:
    """`file` is the table of links, and the other tables lie beside it."""
    rows, node_file = read_rows(file, _LINKS), table(file.parent, "node")
    names = rows.keys("link_id", rows.texts("link_id"))
    tails, heads = ids(rows.texts("from_node_id")), ids(rows.texts("to_node_id"))
    allowed, for_cars = car_access(rows)
    delays = _delays(rows.select(allowed), for_cars[allowed])
    roads = build_roads(names, tails, heads, _two_way(rows), allowed, delays, options)
    if node_file is None:
        warn(file, "there is no node.csv beside it, so each node is taken as a zone")
        return roads
    node_rows = read_rows(node_file, _NODES)
    nodes = node_rows.keys("node_id", ids(node_rows.texts("node_id")))
    known = set(nodes)
    for column, ends in (("from_node_id", tails), ("to_node_id", heads)):
        if not known.issuperset(ends):
            row = next(row for row, node in enumerate(ends) if node not in known)
            mend = f"{node_file.name} has no such node{suggest(ends[row], nodes)}, so add it there"
            raise rows.refusal(row, column, mend)
    return replace(
        roads,
        zones=_zones(node_rows, nodes),
        no_through=list(compress(nodes, node_rows.says("node_type", "centroid"))),
        coordinates=coordinates(node_rows, nodes, "x_coord", "y_coord"),
    )


def _zones(rows: Rows, nodes: Sequence[str]) -> dict[str, list[str]] | None:
    zones: dict[str, list[str]] = {}
    for node, zone in zip(nodes, ids(rows.texts("zone_id", blanks=True)), strict=True):
        if zone not in ("", "0"):
            zones.setdefault(zone, []).append(node)
    if not zones:
        warn(rows.file, "no node has a zone_id, so each node is taken as a zone")
    return zones or None


def _two_way(rows: Rows) -> Mask:
    words = [word.casefold() for word in ids(rows.texts("directed", blanks=True))]
    understood = _ONE_WAY | _TWO_WAY | BLANKS
    rows.require(np.array([w in understood for w in words], bool), "directed", "use true or false")
    flags = ids(rows.cells.get("dir_flag", ()))
    for row, flag in enumerate(flags):
        if flag == "0" and words[row] in BLANKS:
            mend = "so the link is one-way; set directed to false if it is not"
            warn(rows.place(row), f"dir_flag is 0, but only orients the geometry, {mend}")
            break
    return np.array([word in _TWO_WAY for word in words], bool)


def _delays(rows: Rows, for_cars: Mask) -> Delays:
    """The VDF columns come first. The others are read only where they are needed."""
    time, capacity = measure(rows, "VDF_fftt1"), measure(rows, "VDF_cap1")
    if (blank := np.isnan(time)).any():
        time[blank] = _driving_time(rows.select(blank))
    if (blank := np.isnan(capacity)).any():
        rest = rows.select(blank)
        lanes = rest.amounts("lanes", 1)
        with np.errstate(all="ignore"):
            capacity[blank] = np.where(lanes == 0, 0, measure(rest, "capacity") * lanes)
    b, power = rows.amounts("VDF_alpha1", USUAL_B), rows.amounts("VDF_beta1", USUAL_POWER)
    return Delays(rows, time, capacity, b, power, for_cars)


def _driving_time(rows: Rows) -> Floats:
    length, speed = measure(rows, "length"), measure(rows, "free_speed")
    stated = minutes_per_unit(rows.file.parent)
    with np.errstate(all="ignore"):
        time = np.where(length == 0, 0, (stated or 60) * length / speed)
    known = time[np.isfinite(time)]
    if stated is None and known.size and np.median(known) > 60:
        mend = "if lengths are in metres or feet, give long_length and speed in config.csv"
        warn(rows.file, f"most links take over an hour to drive; {mend}")
    return time
