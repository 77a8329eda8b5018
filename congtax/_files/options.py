"""The options of `load`, and how messages speak of them."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from congtax._base import checks
from congtax._base.checks import as_path
from congtax._base.errors import InputError, quote, suggest
from congtax._base.names import as_name
from congtax._files.lengths import METRES, METRES_AN_HOUR, unit_choices, unit_named
from congtax._model.cluster.members import checked_wait_cost
from congtax._model.costs import Cost
from congtax._model.given_costs import as_cost
from congtax._model.network.projection import checked_crs

MISSING_CAPACITY = ("closed", "unlimited")


@dataclass(frozen=True)
class NetworkOptions:
    trips: Path | None = None
    agent_size: float = 1.0
    toll_weight: float | None = None
    distance_weight: float = 0.0
    skip_unreachable: bool = False
    missing_time: float | None = None
    missing_capacity: str | None = None
    matrix: str | None = None
    nodes: Path | None = None
    through_zones: bool | None = None
    length_unit: str | None = None
    speed_unit: str | None = None
    crs: str | None = None


@dataclass(frozen=True)
class TableOptions:
    resources: Path | None = None
    cost: Cost | None = None
    max_load: float | None = None

    def __post_init__(self) -> None:
        if self.resources is not None and self.cost is not None:
            raise InputError(f"{spell('resources')} and {spell('cost')} both give costs; drop one")


@dataclass(frozen=True)
class ClusterOptions:
    cost: Cost | None = None
    wait_cost: float | None = None
    pack: bool = False


_Options = TypeVar("_Options", NetworkOptions, TableOptions, ClusterOptions)
_KINDS = (
    (ClusterOptions, "a cluster's folder"),
    (TableOptions, "tables"),
    (NetworkOptions, "TNTP and GMNS networks"),
)
_PURPOSES = {field.name: purpose for kind, purpose in _KINDS for field in fields(kind)}


def options_for(kind: type[_Options], given: Mapping[str, Any], what: str) -> _Options:
    """Refuse the options that are for another kind of file than `what`."""
    refuse_options([name for name in given if name not in kind.__dataclass_fields__], what)
    return kind(**given)


def refuse_options(names: Iterable[str], what: str) -> None:
    for name in names:
        raise InputError(f"{spell(name)} is for {_PURPOSES[name]}, not {what}; drop it")


def given_options(options: Mapping[str, object]) -> dict[str, Any]:
    """The options that were set, checked. None leaves an option unset."""
    known = [*_PURPOSES, "encoding", "columns"]
    for name in options:
        if name not in known:
            near, choices = suggest(name, known), ", ".join(known)
            raise InputError(f"load has no option {quote(name)}{near}; its options are {choices}")
    given = {name: _check(name, value) for name, value in options.items() if value is not None}
    return {name: value for name, value in given.items() if name != "pack" or value}


def _check(name: str, value: object) -> object:
    if name in ("trips", "resources", "nodes"):
        return as_path(value)
    if name == "encoding":  # the text layer checks it
        return value
    if name == "columns":
        return _checked_columns(value)
    if name == "max_load":
        return checks.number_or_inf(spell(name), value, 0)
    if name == "cost":
        return as_cost(value)
    if name == "wait_cost":
        return checked_wait_cost(spell(name), value)
    if name == "agent_size":
        return checks.positive(spell(name), value)
    if name == "missing_capacity":
        return checks.one_of(spell(name), value, MISSING_CAPACITY)
    if name in ("length_unit", "speed_unit"):
        units = METRES if name == "length_unit" else METRES_AN_HOUR
        if not isinstance(value, str) or not (unit := unit_named(value, units)):
            raise InputError(f"{spell(name)} is {quote(value)}; {unit_choices(units)}")
        return unit
    if name == "matrix":
        return as_name("matrix", value)
    if name == "crs":
        return checked_crs(spell(name), value)
    if name in ("skip_unreachable", "through_zones", "pack"):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} is {quote(value)}; it must be True or False")
        return bool(value)
    return checks.number(spell(name), value, 0)


def _checked_columns(given: object) -> dict[str, str]:
    if not isinstance(given, Mapping) or not all(
        isinstance(text, str) for entry in given.items() for text in entry
    ):
        mend = "give a dict from a heading to what it is, such as {'time': 'fixed_cost'}"
        raise InputError(f"columns is {quote(given)}; {mend}")
    return dict(given)


def spell(name: str, value: object = None) -> str:
    """An option as the command line and Python write it."""
    flag = "--" + name.replace("_", "-")
    return f"{flag} ({name})" if value is None else f"{flag} {value} ({name}={value!r})"


def warn(place: object, message: str) -> None:
    warnings.warn(f"{place}: {message}", stacklevel=2)
