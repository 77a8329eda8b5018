"""`congtax compare`."""

import math
from typing import Any

import click

import congtax
from congtax._analysis.compare.result import Comparison, Mechanism
from congtax._base.errors import counted
from congtax._cli import options
from congtax._cli.inputs import takes_game
from congtax._cli.output import columns, number, say, say_json
from congtax._cli.progress import progress_bar
from congtax._model.base import BaseGame

_TITLES = {"none": "No tax", "marginal": "Marginal cost", "local": "Best local", "paper": "Paper's"}
_HEADER = ("Taxes", "Best", "over bound", "revenue", "Worst", "over bound", "revenue", "Factor")


@click.command(short_help="Compare the paper's taxes with other taxes and none.")
@takes_game
@options.as_json
@click.option(
    "--starts", metavar="N", default=8, show_default=True, help="Random allocations to start from."
)
@options.together(options.time_limit, options.seed, options.threads)
def compare(game: BaseGame, as_json: bool, **settings: Any) -> None:
    """Show where the agents of GAME settle with no tax, marginal-cost taxes, the best local taxes
    and the paper's taxes, from the same random starts.
    """
    with progress_bar() as bar:
        if bar is not None:
            bar.add_task("Comparing", total=None, detail="")
        comparison = congtax.compare(game, **settings)
    if as_json:
        say_json(comparison.to_dict())
    else:
        say(_describe(comparison))


def _describe(comparison: Comparison) -> str:
    found = {_TITLES[name]: each for name, each in comparison.mechanisms.items()}
    played = len(comparison.mechanisms["none"].costs)
    lines = [
        f"Equilibria from {counted(played, 'start')}. "
        f"No allocation costs less than {number(comparison.lower_bound)}.",
        "",
        columns([_HEADER, *(_row(*item) for item in found.items())], "<>>>>>>>"),
        "",
        "Costs exclude taxes. The factor is the worst case over all games with such costs.",
        *(f"{title}: {each.note}." for title, each in found.items() if each.note),
    ]
    if comparison._offset:
        start = number(comparison._offset)
        lines.append(f"Shares and factors count costs from {start}, the least in fixed costs.")
    if comparison.status != "converged":
        lines.append(f"The run ended ({comparison.status}) before all {comparison.starts} starts.")
    if played:
        worst = {title: max(each.costs) for title, each in found.items() if each.costs}
        least = min(worst.values())
        winners = [title for title, cost in worst.items() if cost <= least + 1e-12 * abs(least)]
        lines.append(f"Cheapest worst equilibrium on this game: {', '.join(winners)}.")
    return "\n".join(lines)


def _row(title: str, each: Mechanism) -> list[str]:
    cells = [title]
    for reached, ratio in (each.best, each.best_ratio), (each.worst, each.worst_ratio):
        if reached is None or ratio is None:
            cells += ["-"] * 3
        else:
            excess = f"{max(ratio - 1, 0):,.3%}" if math.isfinite(ratio) else "-"
            cells += [number(reached.cost), excess, number(reached.revenue)]
    return [*cells, "-" if each.factor is None else f"{each.factor:,.5g}"]
