"""`congtax batch`."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from congtax._base.checks import as_path
from congtax._base.errors import counted
from congtax._cli import options
from congtax._cli.failures import CHECK_FAILED
from congtax._cli.inputs import is_piped, standard_input
from congtax._cli.output import note, say
from congtax._cli.progress import progress_bar
from congtax._files.text.encodings import assuming
from congtax._solving.batch.cluster import dask_executor
from congtax._solving.batch.inputs import Inputs
from congtax._solving.batch.ordered import check_workers
from congtax._solving.batch.processes import process_executor
from congtax._solving.batch.run import Tally, answer_options, run_batch
from congtax._solving.batch.solver import Solver

_LOG_SECONDS = 10


@click.command(short_help="Solve many games into one file, and resume after any stop.")
@click.argument("given", metavar="INPUT")
@click.option("--out", metavar="FILE", required=True, help="The results, as JSON Lines.")
@click.option("--workers", metavar="N", default=1, show_default=True, help="Games solved at once.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on the workers of a Dask scheduler.")
@click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode.")
@click.option("--pack", is_flag=True, help="Use few machines of each cluster, as in solve.")
@options.solving
def batch(
    given: str,
    out: str,
    workers: int,
    scheduler: str | None,
    encoding: str | None,
    pack: bool,
    **settings: Any,
) -> None:
    """Solve every game of INPUT, and write one line for each to FILE, in order.

    INPUT is a JSON Lines file, a folder, a quoted glob or - for standard input. The same command
    again resumes a batch that was stopped. The options of a solve apply to each game.
    """
    workers, solver = check_workers(workers), Solver(settings, local=scheduler is None, pack=pack)
    target = as_path(out)
    cluster = process_executor(workers) if scheduler is None else dask_executor(scheduler)
    with _spooled(given) as source, assuming(encoding), _progress() as show:
        inputs = Inputs(source, target, pack)
        decisive = answer_options(settings) | ({"pack": True} if pack else {})
        tally = run_batch(inputs, target, solver, decisive, workers, cluster, show)
    earlier = f", {tally.resumed:,} of them from an earlier run" if tally.resumed else ""
    say(f"{out} holds the results of {counted(tally.total, 'game')}{earlier}.")
    if tally.failed:
        note("error", f'{counted(tally.failed, "game")} failed; see the lines with an "error"')
    if tally.overloaded:
        where = 'see the solutions whose status is "infeasible" or "overloaded"'
        note("error", f"{counted(tally.overloaded, 'game')} did not fit the limits; {where}")
    if tally.failed or tally.overloaded:
        sys.exit(CHECK_FAILED)


@contextmanager
def _spooled(given: str) -> Iterator[str]:
    """A batch reads its input twice, so standard input goes to a file first."""
    if not is_piped(given):
        yield given
        return
    with tempfile.TemporaryDirectory() as folder:
        with open(copy := os.path.join(folder, "standard input"), "wb") as file:
            shutil.copyfileobj(standard_input(), file)
        yield copy


@contextmanager
def _progress() -> Iterator[Callable[[Tally], None]]:
    """A bar on a terminal, and elsewhere a line now and then."""
    with progress_bar() as bar:
        task = None if bar is None else bar.add_task("Reading the input", total=None, detail="")
        due = 0.0

        def show(tally: Tally) -> None:
            nonlocal due
            if time.monotonic() < due and tally.done < tally.total:
                return
            due = time.monotonic() + (_LOG_SECONDS if bar is None else 0.1)
            detail = f"{tally.done:,} of {counted(tally.total, 'game')}, {tally.failed:,} failed"
            if tally.overloaded:
                detail += f", {tally.overloaded:,} did not fit"
            if bar is None or task is None:
                note("progress", detail)
            else:
                bar.update(task, total=tally.total, completed=tally.done)
                bar.update(task, description="Solving", detail=detail)

        yield show
