"""Costs as documents hold them: a tag, and the arguments of the type's constructor."""

import math
import operator
from dataclasses import fields
from functools import reduce
from typing import Any, ClassVar

import msgspec

from congtax._model.costs import TYPES, Cost, Table


class _Entry(msgspec.Struct, frozen=True, tag_field="type", forbid_unknown_fields=True, gc=False):
    _holds_list: ClassVar[bool]
    _width: ClassVar[int]  # the fields that belong to the cost

    def _parameters(self) -> tuple[float, ...]:
        values = msgspec.structs.astuple(self)
        if not self._holds_list:
            return values[: self._width]
        listed: tuple[Any, ...] = values[0]
        return tuple(math.inf if v is None else v for v in listed) if None in listed else listed


def _entry_type(kind: type[Cost], *extra: Any) -> type[msgspec.Struct]:
    listed: Any = tuple[float | None, ...] if kind is Table else tuple[float, ...]
    columns: list[Any] = [
        (field.name, float if field.type is float else listed)
        + ((field.default,) if isinstance(field.default, float) else ())
        for field in fields(kind)
    ]
    namespace = {"_code": kind._code, "_holds_list": kind._holds_list, "_width": len(columns)}
    return msgspec.defstruct(
        kind.__name__, [*columns, *extra], bases=(_Entry,), tag=kind._type, namespace=namespace
    )


def _any_type(*extra: Any) -> Any:
    return reduce(operator.or_, (_entry_type(kind, *extra) for kind in TYPES))


COST_ENTRY = _any_type()
RESOURCE_ENTRY = _any_type(("max_load", float | None, None))  # in a game document
