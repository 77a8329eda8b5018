"""A whole solve whose taxes come from another solver."""

import math

from congtax import _core
from congtax._base.records import Solved, Status
from congtax._base.run import Run
from congtax._model.base import BaseGame
from congtax._solving.backends.rounds import open_solver, relax

_CUT_SHORT = ("stopped", "time_limit")


def solve_with(
    backend: str, game: BaseGame, tol: float, effort: float, seed: int, run: Run
) -> Solved:
    """The planner's answer comes first, so that a slow back end cannot use up its time."""
    solver = open_solver(backend, run)
    planned = _core.solve(game._compiled, None, tol, effort, seed, False, run.core())
    relaxed = relax(game, solver, tol, run)
    # Under an infinite tolerance the core takes the choices as they are, and calls them converged.
    taxed = _core.solve(game._compiled, relaxed.picks, math.inf, 0, seed, True, run.core())
    assert taxed.relaxation is not None
    proof = max(planned, taxed, key=lambda solved: solved.bound)
    best = min(planned.best, taxed.best, key=lambda placed: placed.cost)
    status: Status = "optimal" if proof.bound >= best.cost else relaxed.status
    statuses = planned.status, relaxed.status, taxed.status
    return taxed._replace(
        relaxation=taxed.relaxation._replace(status=relaxed.status, history=relaxed.history),
        best=best,
        bound=min(proof.bound, best.cost),
        price_bound=proof.price_bound,
        prices=proof.prices,
        status=next((each for each in statuses if each in _CUT_SHORT), status),
        evaluations=planned.evaluations + taxed.evaluations,
    )
