"""`congtax solve`."""

import time
from typing import Any

import click

import congtax
from congtax._cli import options
from congtax._cli.output import say, say_json
from congtax._cli.progress import solve_progress
from congtax._cli.summary import summarise


@click.command(short_help="Design taxes and find a provably good allocation.")
@options.game
@options.as_json
@options.solving
def solve(path: str, as_json: bool, **settings: Any) -> None:
    """Design taxes for GAME, find the taxed equilibrium and a near-optimal allocation, and say
    how good they provably are.

    GAME is a game document (.json or .json.gz).
    """
    game = congtax.load(path)
    with solve_progress() as callback:
        start = time.perf_counter()
        solution = congtax.solve(game, callback=callback, **settings)
        seconds = time.perf_counter() - start
    if as_json:
        say_json(solution.to_dict())
    else:
        say(summarise(game, solution, seconds))
