"""`congtax solve`."""

import sys
import time
from typing import Any

import click

import congtax
from congtax._analysis.study import untaxed_within
from congtax._base.errors import InputError
from congtax._base.records import OVER_LIMITS
from congtax._base.run import Run
from congtax._cli import options, targets
from congtax._cli.failures import CHECK_FAILED
from congtax._cli.inputs import takes_game
from congtax._cli.output import note, say, say_json
from congtax._cli.progress import solve_progress
from congtax._cli.summary import summarise
from congtax._model.base import AnyGame, BaseGame, require_game
from congtax._model.cluster.game import ClusterGame
from congtax._model.limits import why_no_taxes
from congtax._model.network.game import NetworkGame
from congtax._reports.cluster.usage import Usage
from congtax._reports.findings import overloaded
from congtax._reports.folder import solution_files, solution_names
from congtax._reports.page import render
from congtax._results.solution import Solution


@click.command(short_help="Design taxes and find a provably good allocation.")
@takes_game
@options.as_json
@targets.options
@click.option(
    "--max-moves", metavar="K", type=int, help="Rebalance a cluster from where its jobs run now."
)
@options.solving
def solve(
    game: AnyGame,
    as_json: bool,
    out: str | None,
    report: str | None,
    value_of_time: float | None,
    max_moves: int | None,
    **settings: Any,
) -> None:
    """Design taxes for GAME, find the taxed equilibrium and a near-optimal allocation, and say
    how good they provably are. Exit 1 if the allocation does not fit GAME's hard limits.

    GAME is a document, a table of actions or matrix of costs (CSV, .xlsx or Parquet), a TNTP
    network file, or - for standard input. It may also be a folder, zip archive or workbook that
    holds one of these, a GMNS network, or a cluster's machines and jobs.
    """
    money = targets.checked_value_of_time(game, value_of_time)
    taxed = settings["taxes"] and isinstance(game, BaseGame) and why_no_taxes(game) is None
    moving = _rebalances(game, max_moves)
    target = targets.Targets(out, report, solution_names(game, taxed, moving))
    run = Run(settings["time_limit"], settings["threads"])
    with solve_progress() as callback:
        start = time.perf_counter()
        if isinstance(game, ClusterGame) and moving:
            session = congtax.Session(game, callback=callback, **settings | {"taxes": True})
            solution: Solution = session.solve(max_moves=max_moves)
        else:
            solution = congtax.solve(game, callback=callback, **settings)
        seconds = time.perf_counter() - start

    untaxed = None
    if taxed and isinstance(game, NetworkGame):
        untaxed = untaxed_within(game, settings["seed"], run) if out or report else None
    elif taxed and report:
        limits = {name: settings[name] for name in ("seed", "time_limit")}
        untaxed = congtax.equilibrium(require_game(game), **limits)
    title = f"{'Congestion taxes' if taxed else 'Allocation'} for {targets.source_name()}"
    written = target.write(
        lambda: solution_files(game, solution, untaxed, money or 1),
        lambda: render(game, solution, untaxed, title, money),
        {
            name: getattr(solution, name)
            for name in ("status", "cost", "lower_bound", "ceiling", "rho")
        }
        | {"equilibrium_cost": None if solution.equilibrium is None else solution.equilibrium.cost},
    )

    if as_json:
        say_json(solution._document())
        if solution.status in OVER_LIMITS:
            failure = Usage(game, solution).failure() if isinstance(game, ClusterGame) else None
            note("error", failure or overloaded(solution))
    else:
        say("\n".join([summarise(game, solution, seconds, money), *written]))
    if solution.status in OVER_LIMITS:
        sys.exit(CHECK_FAILED)


def _rebalances(game: AnyGame, max_moves: int | None) -> bool:
    if max_moves is not None and not isinstance(game, ClusterGame):
        raise InputError("--max-moves is for a cluster whose jobs.csv has the column machine")
    running = isinstance(game, ClusterGame) and any(game._parts.running)
    if max_moves is None and running:
        note(
            "warning", "jobs are placed afresh; to rebalance from where they run, give --max-moves"
        )
    if max_moves is not None and not running:
        note("warning", "no job has a machine in the column machine, so all of them are new")
    return max_moves is not None
