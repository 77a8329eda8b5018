"""A network's inputs, from what a program holds in lists and arrays."""

from collections.abc import Mapping, Sized
from typing import Any

from congtax._base import checks
from congtax._base.errors import InputError, quote
from congtax._model.network.ids import as_id, as_ids
from congtax._model.network.inputs import Roads, Trips
from congtax._model.resources import flatten_given


def roads_from_arrays(
    tails: object,
    heads: object,
    costs: object,
    *,
    names: object = None,
    surcharges: object = None,
    zones: object = None,
    no_through: object = (),
    coordinates: object = None,
) -> Roads:
    starts, ends, times = as_ids("tails", tails), as_ids("heads", heads), flatten_given(costs)
    links = as_ids("names", range(len(starts)) if names is None else names)
    extra = None if surcharges is None else checks.amounts("surcharges", surcharges)
    _same_length("link", tails=starts, heads=ends, costs=times[3], names=links, surcharges=extra)
    members = None
    if zones is not None:
        given = _by_id("zones", zones).items()
        members = {zone: as_ids(f"zones[{quote(zone)}]", nodes) for zone, nodes in given}
    blocked = as_ids("no_through", no_through)
    if strays := set(blocked).difference(starts, ends, *(members or {}).values()):
        raise InputError(f"no_through holds {quote(min(strays))}, which is not a node; remove it")
    given = _by_id("coordinates", {} if coordinates is None else coordinates).items()
    points = {node: _point(f"coordinates[{quote(node)}]", point) for node, point in given}
    return Roads(links, starts, ends, times, extra, members, blocked, points)


def trips_from_arrays(origins: object, destinations: object, demand: object) -> Trips:
    starts, ends = as_ids("origins", origins), as_ids("destinations", destinations)
    volumes = checks.floats("demand", demand)
    _same_length("pair", origins=starts, destinations=ends, demand=volumes)
    return Trips(starts, ends, volumes, lambda row: f"demand[{row}]")


def _same_length(noun: str, **columns: Sized | None) -> None:
    lengths = {name: len(column) for name, column in columns.items() if column is not None}
    (first, expected), *others = lengths.items()
    for name, length in others:
        if length != expected:
            raise InputError(
                f"{name} has {length:,} entries and {first} has {expected:,}; "
                f"give one for each {noun}"
            )


def _by_id(name: str, given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{name} is {quote(given)}; it must be a dict by id")
    result = {as_id(f"a key of {name}", key): value for key, value in given.items()}
    if len(result) != len(given):
        raise InputError(f"{name} has one id both as a number and as text; keep one")
    return result


def _point(name: str, point: object) -> tuple[float, float]:
    values = checks.floats(name, point).tolist()
    if len(values) != 2:
        raise InputError(f"{name} is {quote(point)}; give x and y")
    return checks.number(name, values[0]), checks.number(name, values[1])
