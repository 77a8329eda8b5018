"""A progress bar on standard error, when that is a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from congtax._base.run import Callback, Progress
from congtax._cli.output import number

if TYPE_CHECKING:
    import rich.progress

# Each phase's words, and its place among the steps of a solve.
_PHASES = {
    "bound": ("Proving a lower bound", 0),
    "polish": ("Polishing", 1),
    "exact": ("Finding the optimum", 1),
    "search": ("Searching for a proof", 2),
    "taxes": ("Designing taxes", 3),
    "rounding": ("Rounding", 3),
    "equilibrium": ("Settling the agents", 4),
}
_STEPS = 5


@contextmanager
def progress_bar() -> "Iterator[rich.progress.Progress | None]":
    """A bar that is wiped when it ends, or None off a terminal. Tasks need a `detail` field."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    with progress.Progress(
        progress.TextColumn("{task.description:<21}", markup=False),
        progress.BarColumn(20),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[detail]}", markup=False),
        console=console.Console(stderr=True, markup=False, emoji=False, highlight=False),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        yield bar


@contextmanager
def solve_progress() -> Iterator[Callback | None]:
    """The callback that moves the bar through the phases of one solve."""
    with progress_bar() as bar:
        if bar is None:
            yield None
            return
        task, furthest = bar.add_task("Starting", total=_STEPS, detail=""), 0

        def show(progress: Progress) -> None:
            nonlocal furthest  # phases that run side by side report in turns
            words, step = _PHASES.get(progress.phase, (progress.phase, 0))
            furthest = max(furthest, step)
            bar.update(task, description=words, completed=furthest, detail=_detail(progress))

        yield show


def _detail(progress: Progress) -> str:
    value = "" if progress.value is None else f"  {number(progress.value)}"
    gap = "" if progress.gap is None else f"  gap {progress.gap:.1e}"
    return f"pass {progress.step}{value}{gap}"
