"""Refusals of input, and the wording that they share."""

import difflib
import reprlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice


class InputError(ValueError):
    """Input that congtax refuses. The message says what is wrong, where, and how to mend it.

    >>> import congtax as ct
    >>> try:
    ...     ct.Game({"gpu": ct.Polynomial([1])}, {"web": [["cpu"]]})
    ... except ct.InputError as error:
    ...     "cpu" in str(error)
    True
    """


class ResourceError(InputError):
    """A refusal by the compiled core, which knows the resource by its position alone."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


class UnknownName(InputError):
    """A name that the compiled core does not know. A session adds what was perhaps meant."""

    def __init__(self, message: str, kind: str = "", name: str = "") -> None:
        super().__init__(message)
        self.kind, self.name = kind, name


class Misfit(InputError):
    """A job that must run has too few machines. A session says why."""


_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80


def quote(value: object) -> str:
    """A user's value for a message: short, and with control characters spelt out."""
    try:
        return _SHORT.repr(str(value) if isinstance(value, str) else value)
    except ValueError:
        return "a number too long to show"


def printable(text: str) -> str:
    """Spell out the characters that a terminal would act on."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def suggest(name: object, known: Iterable[str]) -> str:
    """A clause naming the nearest known name, or nothing if none is near."""
    wanted = str(name)[:100].casefold()
    folded = {k.casefold(): k for k in islice(known, 100_000) if abs(len(k) - len(wanted)) <= 4}
    candidates: Iterable[str] = folded
    if len(folded) > 2000:  # a single slip leaves one half of the name whole
        half = len(wanted) // 2
        near = (k for k in folded if k.startswith(wanted[:half]) or k.endswith(wanted[half:]))
        candidates = islice(near, 5000)
    close = difflib.get_close_matches(wanted, list(candidates), n=1)
    return f" (did you mean {quote(folded[close[0]])}?)" if close else ""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
