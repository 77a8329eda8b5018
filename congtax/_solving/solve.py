"""Designing taxes, and the whole solve."""

import math

from congtax import _core
from congtax._base import checks
from congtax._base.records import Relaxed
from congtax._base.run import Callback, Run
from congtax._model.base import BaseGame, require_game
from congtax._results.solution import Solution
from congtax._results.taxes import Taxes

BACKENDS = ("native", "osqp", "clarabel", "mosek")


def design_taxes(
    game: BaseGame,
    *,
    tol: float = 1e-6,
    backend: str = "native",
    time_limit: float | None = None,
    threads: int = 1,
) -> Taxes:
    """Design the paper's taxes: minimise Σ_r p_r(v_r) over fractional choices (Theorem 3).

    It stops when the duality gap is at most `tol` of the value. Taxes that a time limit cut short
    are still valid, and so is their ceiling.

    >>> import congtax as ct
    >>> roads = {"fast": ct.Polynomial([0, 1]), "slow": ct.Polynomial([4])}
    >>> game = ct.Game(roads, {"cars": ct.Agent([["fast"], ["slow"]], count=4)})
    >>> round(ct.design_taxes(game)("fast", 2), 4)
    1.5
    """
    run = Run(time_limit, threads)
    checks.one_of("backend", backend, BACKENDS)
    compiled, tol = require_game(game)._compiled, checks.positive("tol", tol)
    if backend != "native":
        return Taxes._wrap(game, _relax_with(backend, game, tol, run))
    return Taxes._wrap(game, _core.relax(compiled, None, tol, run.core()))


def solve(
    game: BaseGame,
    *,
    tol: float = 1e-6,
    backend: str = "native",
    effort: float = 1,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    callback: Callback | None = None,
) -> Solution:
    """Design taxes, find the taxed equilibrium and a near-optimal allocation, and bound both.

    The answer is exact when no action has more than one resource. It depends on the game, the
    options and `seed`, but not on `threads`.

    Args:
        tol: The duality gap to which the taxes are designed.
        backend: Who solves the relaxation: "native", "osqp", "clarabel" or "mosek".
        effort: Scales the work of the polish; 0 skips it.
        time_limit: Seconds after which the best answer so far comes back, with true bounds.
        callback: Called on this thread with a `Progress` after every pass; True stops the run.

    >>> import congtax as ct
    >>> roads = {"fast": ct.Polynomial([0, 1]), "slow": ct.Polynomial([4])}
    >>> solution = ct.solve(ct.Game(roads, {"cars": ct.Agent([["fast"], ["slow"]], count=4)}))
    >>> solution.status, solution.cost
    ('optimal', 12.0)
    """
    run = Run(time_limit, threads, callback)
    checks.one_of("backend", backend, BACKENDS)
    tol, options = (
        checks.positive("tol", tol),
        (checks.number("effort", effort, 0), checks.seed(seed)),
    )
    compiled = require_game(game)._compiled
    if backend == "native":
        return Solution._from_core(
            game, _core.solve(compiled, None, tol, *options, True, run.core())
        )
    relaxed = _relax_with(backend, game, tol, run)
    # Under an infinite tolerance the core takes the choices as they are, and calls them converged.
    raw = _core.solve(compiled, relaxed.picks, math.inf, *options, True, run.core())
    raw = raw._replace(
        relaxation=raw.relaxation._replace(status=relaxed.status, history=relaxed.history)
    )
    if relaxed.status != "converged" and raw.status in ("optimal", "converged"):
        raw = raw._replace(status=relaxed.status)
    return Solution._from_core(game, raw)


def _relax_with(backend: str, game: BaseGame, tol: float, run: Run) -> Relaxed:
    from congtax._solving.backends.rounds import relax  # SciPy is slow to import

    return relax(game, backend, tol, run)
