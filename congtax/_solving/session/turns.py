"""One call of a session at a time, and moves that count as seen only once a call has returned."""

import functools
import threading
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

from congtax._base.errors import InputError, UnknownName, quote, suggest
from congtax._core import ASSERTIONS
from congtax._solving.session.cluster import ClusterState
from congtax._solving.session.listed import ListedState


class TakesTurns:
    def __init__(self, state: ListedState | ClusterState) -> None:
        self._state, self._lock = state, threading.RLock()
        self._busy = False
        self._delivered = False  # the last moves reached the caller, and the core is yet to know


_Self = TypeVar("_Self", bound=TakesTurns)
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Method = Callable[Concatenate[_Self, _Arguments], _Result]


def in_turn(
    *, delivers: bool = False
) -> Callable[[_Method[_Self, _Arguments, _Result]], _Method[_Self, _Arguments, _Result]]:
    """Another thread waits; a callback or a signal handler is refused.

    A method that `delivers` returns moves. Whatever interrupts it, even as it releases the lock,
    the next one reports them again.
    """

    def decorate(
        method: _Method[_Self, _Arguments, _Result],
    ) -> _Method[_Self, _Arguments, _Result]:
        @functools.wraps(method)
        def guarded(self: _Self, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            answered = False
            try:
                with self._lock:
                    if self._busy:
                        raise InputError(
                            "the session is in the middle of a call; use it after that returns"
                        )
                    try:
                        self._busy = True
                        if self._delivered:
                            self._state.core.acknowledge()
                            self._delivered = False
                        result = method(self, *args, **kwargs)
                        if delivers:
                            answered = self._delivered = True
                        self._busy = False
                    except UnknownName as error:
                        self._busy = False
                        near = suggest(error.name, self._state.names(error.kind))
                        raise InputError(
                            f"unknown {error.kind} {quote(error.name)}{near}"
                        ) from None
                    except BaseException:
                        self._busy = False
                        raise
                    finally:
                        if ASSERTIONS:
                            self._state.core.check()
                return result
            except BaseException:
                if answered:
                    self._delivered = False
                raise

        return guarded

    return decorate
