"""Immutability for games, results and what they hand out."""

from functools import cached_property
from typing import Any, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]
Integers = NDArray[np.int64]
_Array = TypeVar("_Array", bound=NDArray[Any])
_Item = TypeVar("_Item")


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def _refuse(self: object, *args: object, **kwargs: object) -> NoReturn:
    raise TypeError("this belongs to an immutable result; change a copy, or use to_dict()")


class Frozen:
    """An object whose annotated attributes are set once. Only they are pickled, not caches.

    A pickle from an earlier release lacks the attributes added since. Give each of those a default
    in the class body, as in `note: str | None = None`, and such an object reads it from there.
    """

    def _set(self, **fields: object) -> None:
        for value in fields.values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)  # faster than through `flags`
        self.__dict__.update(fields)

    @classmethod
    def _of(cls, **fields: object) -> Self:
        made = object.__new__(cls)
        made._set(**fields)
        return made

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; cannot set {name!r}")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; cannot delete {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        kind = type(self)
        return {
            name: value
            for name, value in self.__dict__.items()
            if not isinstance(getattr(kind, name, None), cached_property)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)


class FrozenList(list[_Item]):
    """Compares and serialises as a list."""

    append = extend = insert = remove = pop = clear = sort = reverse = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self),)


class FrozenDict(dict[str, _Item]):
    """Compares and serialises as a dict."""

    update = setdefault = pop = popitem = clear = _refuse
    __setitem__ = __delitem__ = __ior__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)
