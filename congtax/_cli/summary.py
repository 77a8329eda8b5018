"""A solution in plain words."""

import math

from congtax._base.errors import counted
from congtax._cli.demand import describe_demand
from congtax._cli.output import columns, number
from congtax._model.base import BaseGame
from congtax._model.network.game import NetworkGame
from congtax._reports.wording import percent
from congtax._results.solution import Solution

_ENDINGS = {
    "time_limit": "The time limit cut the run short; the bounds still hold.",
    "stopped": "The run was stopped early; the bounds still hold.",
    "stalled": "The taxes stalled above the tolerance, at a gap of {:.1e}; the bounds still hold.",
}


def summarise(game: BaseGame, solution: Solution, seconds: float) -> str:
    resources = counted(len(game.resources), game._resources.names.kind)
    size = f"{counted(game.num_agents, 'agent')} and {resources}"
    lines = [
        f"{size}, solved in {seconds:.2f} s ({solution.status}).",
        "",
        columns(_figures(solution), "<><"),
        "",
        f"The allocation {_quality(solution.cost, solution.lower_bound)}.",
    ]
    if solution.equilibrium is not None:
        quality = _quality(solution.equilibrium.cost, solution.lower_bound)
        lines.append(f"The taxed equilibrium {quality}.")
    if solution.status in _ENDINGS:
        lines.append(_ENDINGS[solution.status].format(solution.taxes.gap))
    if isinstance(game, NetworkGame):
        lines += ["", *describe_demand(game)]
    return "\n".join(lines)


def _figures(solution: Solution) -> list[tuple[str, str, str]]:
    settled = ("-", "not reached before the run ended")
    if solution.equilibrium is not None:
        paid = number(solution.equilibrium.revenue)
        settled = (number(solution.equilibrium.cost), f"selfish agents, who also pay {paid} in tax")
    factor = number(solution.rho) if math.isfinite(solution.rho) else "infinite"
    return [
        ("Lower bound", number(solution.lower_bound), "no allocation costs less"),
        ("Best allocation", number(solution.cost), "for a planner who can place the agents"),
        ("Taxed equilibrium", *settled),
        ("Ceiling", number(solution.ceiling), "no taxed equilibrium costs more"),
        ("Factor rho", factor, "the paper's worst case for these costs"),
    ]


def _quality(cost: float, bound: float) -> str:
    """What the bound proves. The excess is rounded up, so that the claim stays true."""
    if cost <= bound:
        return "is provably optimal"
    excess = (cost - bound) / bound if bound > 0 else math.inf
    if not math.isfinite(excess):
        return "has no proven ratio to the optimum, as the lower bound is 0"
    return f"provably costs at most {percent(excess, up=True)} more than the optimum"
