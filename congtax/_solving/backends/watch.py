"""Keeping Ctrl-C alive while a solver runs."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from congtax._base.run import Run

_Result = TypeVar("_Result")


def watched(work: Callable[[Callable[[], bool]], _Result], run: Run) -> _Result:
    """Call `work(should_stop)` on a thread of its own, which ends before this returns.

    On the main thread Python would raise KeyboardInterrupt inside the solver's callback, and the
    solver would swallow it.
    """
    abandoned = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(work, lambda: abandoned.is_set() or run.remaining() == 0)
            while not future.done():
                wait([future], 0.05)
        finally:
            abandoned.set()
    return future.result()
