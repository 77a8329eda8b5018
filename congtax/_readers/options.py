"""The options of `load`, and how messages speak of them."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from congtax._base import checks
from congtax._errors import InputError, quote, suggest
from congtax._text.source import as_path

MISSING_CAPACITY = ("closed", "unlimited")


@dataclass(frozen=True)
class NetworkOptions:
    trips: Path | None = None
    agent_size: float = 1.0
    toll_weight: float = 0.0
    distance_weight: float = 0.0
    skip_unreachable: bool = False
    missing_time: float | None = None
    missing_capacity: str | None = None


def given_options(options: Mapping[str, object]) -> dict[str, Any]:
    """The options that were set, checked. None leaves an option unset."""
    known = [field.name for field in fields(NetworkOptions)]
    for name in options:
        if name not in known:
            near, choices = suggest(name, known), ", ".join(known)
            raise InputError(f"load has no option {quote(name)}{near}; its options are {choices}")
    return {name: _check(name, value) for name, value in options.items() if value is not None}


def _check(name: str, value: object) -> object:
    if name == "trips":
        return as_path(value)
    if name == "agent_size":
        return checks.positive(spell(name), value)
    if name == "missing_capacity":
        return checks.one_of(spell(name), value, MISSING_CAPACITY)
    if name == "skip_unreachable":
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} is {quote(value)}; it must be True or False")
        return bool(value)
    return checks.number(spell(name), value, 0)


def spell(name: str, value: object = None) -> str:
    """An option as the command line and Python write it."""
    flag = "--" + name.replace("_", "-")
    return f"{flag} ({name})" if value is None else f"{flag} {value} ({name}={value!r})"


def warn(place: object, message: str) -> None:
    warnings.warn(f"{place}: {message}", stacklevel=2)
