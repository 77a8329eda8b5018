"""`congtax solve`."""

import time
from typing import Any

import click

import congtax
from congtax._cli import options
from congtax._cli.inputs import takes_game
from congtax._cli.output import say, say_json
from congtax._cli.progress import solve_progress
from congtax._cli.summary import summarise
from congtax._model.base import BaseGame
from congtax._reports.folder import make_folder, write_reports


@click.command(short_help="Design taxes and find a provably good allocation.")
@takes_game
@options.as_json
@click.option("--out", metavar="DIR", help="Write the solution, and a network's tables, to DIR.")
@options.solving
def solve(game: BaseGame, as_json: bool, out: str | None, **settings: Any) -> None:
    """Design taxes for GAME, find the taxed equilibrium and a near-optimal allocation, and say
    how good they provably are.

    GAME is a game document, a TNTP network file, or a folder holding one of these or a GMNS
    network.
    """
    folder = None if out is None else make_folder(out)  # a bad path should not cost a whole solve
    with solve_progress() as callback:
        start = time.perf_counter()
        solution = congtax.solve(game, callback=callback, **settings)
        seconds = time.perf_counter() - start
    written = [] if folder is None else write_reports(folder, game, solution)
    if as_json:
        say_json(solution.to_dict())
    else:
        say(summarise(game, solution, seconds))
        if written:
            say(f"\nWrote {', '.join(written)} to {folder}.")
