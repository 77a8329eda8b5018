"""`congtax verify`."""

import sys

import click

import congtax
from congtax._base.errors import counted
from congtax._cli import options
from congtax._cli.failures import CHECK_FAILED
from congtax._cli.inputs import takes_game
from congtax._cli.output import columns, number, say, say_json
from congtax._model.base import BaseGame


@click.command(short_help="Recheck a solution, or score another solver's allocation.")
@takes_game
@click.argument("solution", type=click.Path(readable=False))
@options.as_json
def verify(game: BaseGame, solution: str, as_json: bool) -> None:
    """Recheck every claim of SOLUTION against GAME, without solving. Exit 1 if one is false.

    SOLUTION is a solution document, or any JSON file with "assignments". Read GAME with the
    options that it was solved with.
    """
    found = congtax.verify(game, solution)
    if as_json:
        say_json(found.to_dict())
    else:
        rows = [("holds", claim, "") for claim in found.passed]
        say(columns(rows + [("FAILS", *failure) for failure in found.failures.items()], "<<<"))
        failed = f"{counted(len(found.failures), 'claim')} failed: {', '.join(found.failures)}."
        cost = (
            ""
            if found.cost is None
            else f" The allocation is feasible and costs {number(found.cost)}."
        )
        say(f"\n{'Every claim holds.' if found.ok else failed}{cost}")
    if not found.ok:
        sys.exit(CHECK_FAILED)
