"""`congtax generate`, with a sub-command for each family."""

from dataclasses import asdict
from typing import Any

import click
import numpy as np

from congtax import generate as families
from congtax._base.documents import save_json
from congtax._cli import costs, options
from congtax._cli.output import note, number, say, say_json
from congtax.generate._partition_check import require_checkable
from congtax.generate._partitions import count_elements
from congtax.generate._size import require_fit

MAX_DOCUMENT_ENTRIES = 10_000_000  # a document takes far more memory than the game's arrays


def _sized(flag: str, default: int | None, text: str) -> Any:
    return click.option(flag, metavar="N", type=int, default=default, show_default=True, help=text)


_output = options.together(
    options.seed,
    click.option("--out", metavar="FILE", help="Write to FILE (.json, .json.gz), not to stdout."),
)
_known = click.option("--known", metavar="FILE", help="Write the known answers to FILE, as JSON.")
_cost = click.option("--cost", metavar="COST", default="0,1", show_default=True, help=costs.HELP)
_agents = click.argument("agents", type=int)
_degree = _sized("--degree", 1, "The degree of the costs.")
_h = _sized("--h", 2, "Neighbours of a right vertex, and blocks in a row.")
_beta = _sized("--beta", 3, "Right labels, and rows of blocks.")
_system = options.together(
    _sized("--k", 1, "How often a row covers each element."),
    _sized("--n", None, "Elements of a random partitioning system.  [default: the exact system]"),
)
_cover = options.together(
    click.argument("left", type=int),
    click.argument("right", type=int),
    _h,
    _sized("--alpha", 4, "Left labels."),
    _beta,
    click.option("--planted/--random", default=True, help="Hide a YES labelling (the default)."),
)


def _require_writable(entries: int) -> None:
    require_fit("the document", entries, MAX_DOCUMENT_ENTRIES)


def _write(document: dict[str, Any], what: str, out: str | None) -> None:
    if out is None:
        say_json(document)
        note("generated", what)
    else:
        save_json(out, document)
        say(f"Wrote {out}: {what}.")


def _write_instance(instance: families.Instance, out: str | None, known: str | None) -> None:
    bound = "optimum" if instance.optimum is not None else "optimum at least"
    what = f"{instance.game!r}, {bound} {number(instance.lower_bound)}"
    if instance.equilibrium_cost is not None:
        what += f", untaxed equilibrium {number(instance.equilibrium_cost)}"
    if known is not None:
        save_json(known, instance._answers())
    _write(instance.game.to_dict(), what, out)


@click.group(short_help="Generate benchmark games and the paper's hard instances.")
def generate() -> None:
    """Generate a seeded instance, and print its JSON document or write it to a file."""


@generate.command()
@options.together(_agents, _degree, _output)
def placement(agents: int, degree: int, seed: int, out: str | None) -> None:
    """Agents with 4 actions of one resource."""
    _require_writable(4 * agents)
    game = families.placement(agents, degree, seed)
    _write(game.to_dict(), repr(game), out)


@generate.command()
@options.together(_agents, _degree, _output)
def bundles(agents: int, degree: int, seed: int, out: str | None) -> None:
    """Agents with 6 actions of 4 resources."""
    _require_writable(24 * agents)
    game = families.bundles(agents, degree, seed)
    _write(game.to_dict(), repr(game), out)


@generate.command()
@click.argument("jobs", type=int)
@click.argument("machines", type=int)
@options.together(_sized("--choices", 2, "Machines that a job may use."), _cost, _output, _known)
def load_balancing(cost: str, out: str | None, known: str | None, **sizes: Any) -> None:
    """Jobs on identical machines, with a known optimum."""
    _require_writable(max(sizes["jobs"] * sizes["choices"], sizes["machines"]))
    _write_instance(families.load_balancing(cost=costs.parse_cost(cost), **sizes), out, known)


@generate.command()
@_agents
@click.option("--margin", metavar="M", type=float, help="What leaving costs.  [default: 1/AGENTS]")
@options.together(_output, _known)
def worst_case(
    agents: int, margin: float | None, seed: int, out: str | None, known: str | None
) -> None:
    """An untaxed equilibrium near 2.5 times the optimum."""
    _require_writable(5 * agents)
    _write_instance(families.worst_case(agents, margin, seed=seed), out, known)


@generate.command()
@options.together(_cover, _system, _cost, _output, _known)
def reduction(
    k: int, n: int | None, cost: str, out: str | None, known: str | None, **cover: Any
) -> None:
    """The paper's game for a label cover instance."""
    shape, parsed = (max(cover["beta"], cover["h"]), cover["h"], k), costs.parse_cost(cost)
    _require_writable(cover["right"] * cover["alpha"] * k * count_elements(*shape, n))
    problem = families.label_cover(**cover)
    system = families.partition_system(*shape, n=n, seed=cover["seed"])
    _write_instance(families.reduction(problem, parsed, system), out, known)


@generate.command()
@options.together(_cover, _output)
def label_cover(out: str | None, **sizes: Any) -> None:
    """A label cover instance, planted or random."""
    _require_writable(sizes["right"] * sizes["h"] * sizes["alpha"])
    cover = families.label_cover(**sizes)
    _write({k: np.asarray(v).tolist() for k, v in vars(cover).items()}, repr(cover), out)


@generate.command()
@options.together(_beta, _h, _system)
@click.option("--check", is_flag=True, help="Check P1 and P2 for the cost, exactly.")
@options.together(_cost, _output)
def partition_system(
    beta: int, h: int, k: int, n: int | None, check: bool, cost: str, seed: int, out: str | None
) -> None:
    """A partitioning system, exact or random."""
    size, parsed = count_elements(beta, h, k, n), costs.parse_cost(cost)
    _require_writable(beta * k * size)
    if check:
        require_checkable(beta, h, size)
    system = families.partition_system(beta, h, k, n=n, seed=seed)
    blocks = np.nonzero(system.members)[2].reshape(beta, h, -1).tolist()
    document, what = {"beta": beta, "h": h, "k": k, "n": size, "blocks": blocks}, repr(system)
    if check:
        found = system.check(parsed)
        document["check"] = asdict(found)
        what += f"; P1 {'holds' if found.p1 else 'fails'}, P2 holds with eta {number(found.eta)}"
    _write(document, what, out)
