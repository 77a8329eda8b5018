"""The names of resources, agents or nodes, by position."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from congtax._base.errors import InputError, quote, suggest
from congtax._base.frozen import Frozen

_Value = TypeVar("_Value")


class Names(Frozen):
    """Distinct texts. When they are just the positions, they are not made until asked for."""

    kind: str
    _size: int
    _given: tuple[str, ...] | None

    def __init__(self, kind: str, names: Iterable[str] | int) -> None:
        if isinstance(names, int):
            self._set(kind=kind, _size=names, _given=None)
            return
        given = tuple(names)
        try:
            "".join(given).encode()
        except (TypeError, UnicodeError):
            bad = next(n for n in given if not isinstance(n, str) or _has_surrogate(n))
            raise InputError(f"the {kind} name {quote(bad)} must be text") from None
        if set(map(type, given)) - {str}:  # NumPy's strings, say, which JSON encoders refuse
            given = tuple(map(str.__str__, given))
        self._set(kind=kind, _size=len(given), _given=given)

    @classmethod
    def trusted(cls, kind: str, names: Iterable[str]) -> "Names":
        """Names that have each been checked before."""
        given = tuple(names)
        return cls._of(kind=kind, _size=len(given), _given=given)

    @cached_property
    def texts(self) -> tuple[str, ...]:
        return tuple(map(str, range(self._size))) if self._given is None else self._given

    @cached_property
    def positions(self) -> dict[str, int]:
        return dict(zip(self.texts, range(self._size), strict=True))

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, position: int) -> str:
        return str(position) if self._given is None else self._given[position]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Names) or len(self) != len(other):
            return False
        return self._given is other._given or self.texts == other.texts

    def require_distinct(self) -> "Names":
        if len(self.positions) != len(self):
            twice = next(n for i, n in enumerate(self.texts) if self.positions[n] != i)
            raise InputError(f"the {self.kind} {quote(twice)} appears twice; rename one")
        return self

    def find(self, name: object) -> int:
        """The position of a name. A whole number stands for its digits."""
        if isinstance(name, int | np.integer) and not isinstance(name, bool):
            if self._given is None and 0 <= name < self._size:
                return int(name)
            name = quote(int(name))
        if isinstance(name, str) and name in self.positions:
            return self.positions[name]
        raise InputError(f"unknown {self.kind} {quote(name)}{suggest(name, self.texts)}")


def _has_surrogate(text: str) -> bool:
    return any("\ud800" <= character <= "\udfff" for character in text)


class ByName(Mapping[str, _Value], Generic[_Value]):
    """A read-only mapping that builds each value from its position when it is asked for."""

    def __init__(self, names: Names, build: Callable[[int], _Value]) -> None:
        self._names, self._build = names, build

    def __getitem__(self, name: str) -> _Value:
        return self._build(self._names.positions[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._names.texts)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{len(self):,} {self._names.kind}s by name>"
