"""A solution in plain words."""

import math
from collections import Counter

from congtax._base.errors import counted
from congtax._cli.demand import describe_demand
from congtax._cli.output import columns, number
from congtax._model.base import AnyGame, require_game
from congtax._model.cluster.game import ClusterGame
from congtax._model.network.game import NetworkGame
from congtax._reports import findings
from congtax._reports.cluster.tables import kind_of
from congtax._reports.cluster.usage import DIMENSIONS, Usage
from congtax._reports.wording import quality
from congtax._results.solution import Solution
from congtax._solving.session.moves import SessionSolution

_ENDINGS = {
    "time_limit": "The time limit cut the run short; the bounds still hold.",
    "stopped": "The run was stopped early; the bounds still hold.",
}
_STALLED = "The taxes stalled above the tolerance, at a gap of {:.1e}; the bounds still hold."


def summarise(
    game: AnyGame, solution: Solution, seconds: float, value_of_time: float | None = None
) -> str:
    if isinstance(game, ClusterGame):
        return _placement(Usage(game, solution), seconds)
    game = require_game(game)
    resources = counted(len(game.resources), game._resources.names.kind)
    size = f"{counted(game.num_agents, 'agent')} and {resources}"
    lines = [
        f"{size}, solved in {seconds:.2f} s ({solution.status}).",
        "",
        columns(_planner_figures(solution) + _tax_figures(solution, value_of_time), "<><"),
        "",
    ]
    bound, offset = solution.lower_bound, solution._offset
    if solution.overloads:
        lines.append(findings.overloaded(solution))
    else:
        lines.append(f"The allocation {quality(solution.cost, bound, offset)}.")
    if solution.equilibrium is not None:
        lines.append(f"The taxed equilibrium {quality(solution.equilibrium.cost, bound, offset)}.")
    if findings.cycled(solution):
        lines.append(findings.CYCLED)
    if solution.status in _ENDINGS:
        lines.append(_ENDINGS[solution.status])
    if solution.taxes is None:
        lines.append(findings.no_taxes(game))
    elif solution.taxes.status == "stalled":
        lines.append(_STALLED.format(solution.taxes.gap))
    if isinstance(game, NetworkGame):
        lines += ["", *describe_demand(game)]
    return "\n".join(lines)


def _planner_figures(solution: Solution) -> list[tuple[str, str, str]]:
    bound = (number(solution.lower_bound), "no allocation costs less")
    use = "for a planner who can place the agents"
    if solution.overloads:
        bound = (bound[0], "no allocation that fits costs less")
        use = "with each cost continued past its limit"
    if solution.status == "infeasible":
        bound = ("-", "no allocation fits")
    return [("Lower bound", *bound), ("Best allocation", number(solution.cost), use)]


def _tax_figures(solution: Solution, value_of_time: float | None) -> list[tuple[str, str, str]]:
    ceiling, rho = solution.ceiling, solution.rho
    if ceiling is None or rho is None:
        return []
    settled = (
        "-",
        "none found" if findings.cycled(solution) else "not reached before the run ended",
    )
    if solution.equilibrium is not None:
        paid = number(solution.equilibrium.revenue * (value_of_time or 1))
        kind = "tax" if value_of_time is None else "money"
        settled = (
            number(solution.equilibrium.cost),
            f"selfish agents, who also pay {paid} in {kind}",
        )
    factor = number(rho) if math.isfinite(rho) else "infinite"
    return [
        ("Taxed equilibrium", *settled),
        ("Ceiling", number(ceiling), "no taxed equilibrium costs more"),
        (
            "Factor rho",
            factor,
            "the worst case for these costs with sizes"
            if solution._sized
            else "the paper's worst case for these costs",
        ),
    ]


def _price_figures(usage: Usage) -> list[tuple[str, str, str]]:
    if not usage.priced:
        return []
    count, price = f"of {len(usage.in_use):,}", ""
    if (start := usage.used_at_start()) is not None:
        count += f"; {int(start.sum()):,} at the start"
        price = f"{number(usage.price(start))} at the start"
    return [
        ("Machines in use", f"{int(usage.in_use.sum()):,}", count),
        ("Their price", number(usage.price(usage.in_use)), price),
    ]


def _placement(usage: Usage, seconds: float) -> str:
    solution = usage.solution
    bound = (number(solution.lower_bound), "no placement that fits costs less")
    if solution.status == "infeasible":
        bound = ("-", "no placement fits")
    figures = [
        (
            "Jobs placed",
            f"{usage.placed:,}",
            f"on {counted(int(usage.in_use.sum()), 'machine')}",
        ),
        ("Jobs waiting", f"{usage.waiting:,}", ""),
        *_price_figures(usage),
        (
            "Cost",
            number(solution.cost),
            "of the machines' use" + ", and of waiting" * bool(usage.waiting),
        ),
        ("Lower bound", *bound),
    ]
    if isinstance(solution, SessionSolution):
        made = Counter[str]()
        for move in solution.moves:
            made[kind_of(move)] += move["count"]
        others = f"{made['evict']:,} of them to wait; {made['start']:,} more start"
        figures.insert(2, ("Jobs moved", f"{made['migrate'] + made['evict']:,}", others))
    lines = [
        f"{usage.size()}, solved in {seconds:.2f} s ({solution.status}).",
        "",
        columns(figures, "<><"),
        "",
        columns([DIMENSIONS, *usage.dimension_rows()], "<>>>><"),
        "",
        *usage.sentences(),
    ]
    if usage.waiting:
        lines += ["", *usage.why_jobs_wait()]
    if solution.status in _ENDINGS:
        lines.append(_ENDINGS[solution.status])
    return "\n".join(lines)
