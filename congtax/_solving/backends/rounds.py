"""Rounds of: pose a programme, have it solved, project the answer, and measure its true gap."""

import importlib
import math

import numpy as np

from congtax import _core
from congtax._base.errors import InputError
from congtax._base.frozen import Floats
from congtax._base.records import Columns, Relaxed, Status
from congtax._base.run import Run
from congtax._model.base import BaseGame
from congtax._model.network.game import NetworkGame
from congtax._solving.backends.flows import Flows
from congtax._solving.backends.model import Model
from congtax._solving.backends.polytope import Polytope, Shares
from congtax._solving.backends.program import Program, Solver

MAX_ROUNDS = 2000


def open_solver(backend: str, run: Run) -> Solver:
    try:
        importlib.import_module(backend)
    except ImportError as error:
        package = "osqp" if backend == "osqp" else f"congtax[{backend}]"
        raise InputError(
            f"backend {backend!r} needs the {backend} package, which did not import ({error}); "
            f"run pip install '{package}'"
        ) from None
    solver: Solver = importlib.import_module(f".with_{backend}", __package__).Adapter(run)
    return solver


def relax(game: BaseGame, solver: Solver, tol: float, run: Run) -> Relaxed:
    """As `_core.relax`, which here only makes the greedy start and evaluates choices."""
    if not game.num_agents:
        return _evaluate(game, None)
    search = _Search(game, solver)
    history: list[float] = []
    status: Status = "stalled"
    while True:
        best = search.best
        history.append(best.gap)
        run.report("taxes", len(history) - 1, best.ceiling, best.gap)
        halted = run.stopped or run.remaining() == 0
        # Even a start that is optimal goes to the solver, so a missing licence always shows.
        if best.gap <= tol and (len(history) > 1 or halted):
            status = "converged"
        elif halted:
            status = "stopped" if run.stopped else "time_limit"
        elif search.idle < solver.patience and len(history) <= MAX_ROUNDS:
            search.advance(tol)
            continue
        return best._replace(status=status, history=np.array(history))


def _evaluate(game: BaseGame, choices: Columns | None) -> Relaxed:
    return _core.relax(game._compiled, choices, math.inf, Run().core())


class _Search:
    """Descends through feasible points. `best` is the one to hand back at any moment."""

    def __init__(self, game: BaseGame, solver: Solver) -> None:
        self._game, self._solver, self._costs = game, solver, game._resources.core
        self._polytope: Polytope = (
            Flows(game) if isinstance(game, NetworkGame) else Shares(game._compiled)
        )
        self._model = Model(self._polytope, self._costs, game._compiled.reach)
        self._point = self.best = _evaluate(game, None)
        self._program: Program | None = None
        self._posed_at = math.inf  # the ceiling by which the programme is scaled
        self._least_gap = math.inf
        self._tightening = 1.0
        self.idle = 0

    def advance(self, tol: float) -> None:
        before = self._point
        x = self._polytope.locate(before.picks)
        program = self._pose(x, self._value(before))
        # An interior-point run starts afresh, so a rough answer would save it little.
        goal = min(tol, 1e-6) if self._solver.conic else min(max(self._least_gap, tol), 0.1)
        z = self._solver.solve(program, max(1e-3 * goal * self._tightening, 1e-14))
        if z is not None and np.isfinite(z).all():
            self._move(x, np.clip(z[: len(x)] * program.units, 0, 1))
        after = self._point
        if after.gap > 0.5 * before.gap:
            self._tightening = max(0.1 * self._tightening, 1e-4)
        fell = self._value(after) < self._value(before) * (1 - 1e-10)
        self.idle = 0 if fell or after.gap < 0.9 * self._least_gap else self.idle + 1
        self._least_gap = min(self._least_gap, after.gap)

    def _value(self, point: Relaxed) -> float:
        """The ceiling as the programmes see it, with no negative fixed cost."""
        return point.ceiling - self._game._compiled.offset

    def _pose(self, x: Floats, ceiling: float) -> Program:
        """An exact programme is posed again only if its scale turns out to be far off."""
        off_scale = ceiling < 0.1 * self._posed_at
        if self._program is None or off_scale or self._solver.conic or not self._costs.affine:
            exact = self._solver.conic and off_scale and not self._costs.affine
            # Cones leave the loads less exact than the value, so Newton's steps follow them.
            cones = self._model.conic(x, ceiling) if exact else None
            self._program = cones or self._model.quadratic(x, ceiling)
            self._posed_at = ceiling
        return self._program

    def _move(self, x: Floats, answer: Floats) -> None:
        reached = self._visit(answer)
        if self._better(reached, self._point) and reached.gap < 0.5 * self._point.gap:
            self._point = reached
            return
        target = self._polytope.locate(reached.picks)
        step = self._model.line_search(x, target)
        if step > 0:
            self._point = reached if step == 1 else self._visit((1 - step) * x + step * target)

    def _visit(self, x: Floats) -> Relaxed:
        point = _evaluate(self._game, self._polytope.project(x))
        if self._better(point, self.best):
            self.best = point
        return point

    def _better(self, new: Relaxed, old: Relaxed) -> bool:
        """By the ceiling, but by the gap where that tells more: it falls as the ceiling's root."""
        if abs(new.ceiling - old.ceiling) <= min(new.gap, old.gap, 1e-6) * self._value(old):
            return new.gap < old.gap
        return new.ceiling < old.ceiling
