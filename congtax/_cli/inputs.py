"""GAME and the options for reading it, for every command that takes a game."""

import functools
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import click

import congtax
from congtax._base.errors import located, quote
from congtax._cli import costs
from congtax._cli.options import together
from congtax._cli.output import note
from congtax._files.options import MISSING_CAPACITY
from congtax._files.text import limits
from congtax._files.text.context import PIPED, REMARKS, STANDARD_INPUT, setting
from congtax._model.base import AnyGame

# Each is named as the option of congtax.load that it sets. The defaults are the library's.
_VALUED: dict[str, tuple[str, type, str]] = {
    "resources": ("FILE", str, "A table's resources, if not the resources.csv beside it."),
    "cost": ("C0,C1,...", str, f"One cost for all resources of a table or cluster. {costs.HELP}"),
    "max_load": ("N", float, "One hard limit for all resources of a table."),
    "wait_cost": ("W", float, "What it costs to leave a job of a cluster unplaced."),
    "encoding": ("NAME", str, "The code page of files that are not Unicode, such as cp1251."),
    "trips": ("FILE", str, "A network's demand, if it is not the file beside it."),
    "matrix": ("NAME", str, "Which matrix of an OMX file holds the demand."),
    "nodes": ("FILE", str, "A network's nodes, if they are not in the file beside it."),
    "length_unit": ("UNIT", str, "Of GMNS lengths: mile, km, m, ft or yd."),
    "speed_unit": ("UNIT", str, "Of GMNS speeds: mph, km/h, m/s or ft/s."),
    "crs": ("CRS", str, "The system of a network's coordinates, such as EPSG:26771."),
    "agent_size": ("V", float, "The vehicles that one agent stands for.  [default: 1]"),
    "toll_weight": ("W", float, "The time that one unit of toll is worth.  [default: 0]"),
    "distance_weight": ("W", float, "The time that one unit of length is worth.  [default: 0]"),
    "missing_time": ("T", float, "The free-flow time of links whose own is blank or infinite."),
    "missing_capacity": ("HOW", str, f"Links without capacity: {' or '.join(MISSING_CAPACITY)}."),
}
_PARAMETERS = together(
    click.argument("path", metavar="GAME", type=click.Path(readable=False)),
    *(
        click.option("--" + name.replace("_", "-"), metavar=metavar, type=kind, help=text)
        for name, (metavar, kind, text) in _VALUED.items()
    ),
    click.option(
        "--column",
        "columns",
        metavar="HEADING=NAME",
        multiple=True,
        help="What a column of a table is, as in time=fixed_cost. It may be given several times.",
    ),
    click.option(
        "--pack",
        is_flag=True,
        help="Use few machines of a cluster: each costs what its column price says, or 1.",
    ),
    click.option(
        "--skip-unreachable",
        is_flag=True,
        help="Go on without trips that have no path or an unknown zone, and report the loss.",
    ),
    click.option(
        "--through-zones/--no-through-zones",
        default=None,
        help="Whether paths may pass through zones, whatever the files suggest.",
    ),
)


def is_piped(path: str) -> bool:
    """- stands for standard input, unless a file has that name."""
    return path == "-" and not os.path.lexists(path)


@contextmanager
def piped(path: str) -> Iterator[Path | str]:
    """A path to read, which may be that of standard input."""
    if not is_piped(path):
        yield path
        return
    with located(STANDARD_INPUT):
        content = limits.read_whole(standard_input().read)
    with setting(PIPED, content):
        yield STANDARD_INPUT


def standard_input() -> BinaryIO:
    if sys.stdin is None or sys.stdin.isatty():
        raise congtax.InputError("nothing is piped in; give a path in place of -")
    return sys.stdin.buffer


def _column_names(entries: Sequence[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    for entry in entries:
        heading, equals, name = entry.rpartition("=")
        if not equals or names.setdefault(heading, name) != name:
            mend = "give each heading once, as in --column time=fixed_cost"
            raise congtax.InputError(f"--column is {quote(entry)}; {mend}")
    return names


def takes_game(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command GAME and its options. It receives the loaded game as `game`."""

    @functools.wraps(command)
    def run(path: str, columns: Sequence[str], **arguments: Any) -> None:
        options = {name: arguments.pop(name) for name in (*_VALUED, "through_zones")}
        options |= {name: arguments.pop(name) or None for name in ("pack", "skip_unreachable")}
        if options["cost"] is not None:
            options["cost"] = costs.parse_cost(options["cost"])
        options["columns"] = _column_names(columns) or None
        given = {name: value for name, value in options.items() if value is not None}
        with piped(path) as file, setting(REMARKS, list[str]()) as remarks:
            game = congtax.load(file, **given)
        for remark in remarks:
            note("note", remark)
        if not isinstance(game, AnyGame):
            raise congtax.InputError(f"{path}: it holds a result, not a game; give the game's file")
        command(game=game, **arguments)

    return _PARAMETERS(run)
