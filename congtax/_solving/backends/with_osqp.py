"""Quadratic programmes on OSQP, a slice of iterations at a time."""

import ctypes
import os
import signal
import sys
import threading

import numpy as np
import osqp
from scipy import sparse

from congtax._base.frozen import Floats
from congtax._base.run import Run
from congtax._solving.backends.program import Program

SLICE = 1000  # iterations between two looks at the true gap

# OSQP swaps the process's SIGINT handler while it solves, and two at once would not put it back.
_turn = threading.Lock()


def _renew_turn() -> None:
    global _turn
    _turn = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_turn)


def _interrupted() -> bool:
    """OSQP's own flag. Its status misses a Ctrl-C that comes after the last iteration."""
    library = ctypes.CDLL(sys.modules["osqp.ext_builtin"].__file__)
    return hasattr(library, "osqp_is_interrupted") and bool(library.osqp_is_interrupted())


class Adapter:
    conic = False
    patience = 30

    def __init__(self, run: Run) -> None:
        self._run = run
        self._program: Program | None = None
        self._duals: Floats | None = None  # in the game's own units
        self._rho = 0.1

    def solve(self, program: Program, accuracy: float) -> Floats | None:
        if program is not self._program:
            self._set_up(program)
        limit = min(max(self._run.remaining(), 1e-9), 1e10)
        self._solver.update_settings(eps_abs=accuracy, eps_rel=accuracy, time_limit=limit)
        with _turn:
            result = self._solver.solve(raise_error=False)
            interrupted = _interrupted()
        if result.info.status_val == osqp.SolverStatus.OSQP_SIGINT or interrupted:
            signal.raise_signal(signal.SIGINT)  # for the handler that OSQP stood in for
            return None
        if "INFEASIBLE" in osqp.SolverStatus(result.info.status_val).name:
            return None
        if np.isfinite(result.y).all():
            self._duals = result.y * program.dual_units
            self._rho = float(np.clip(result.info.rho_estimate, 1e-3, 1e3))
        return np.array(result.x)

    def _set_up(self, program: Program) -> None:
        self._program, self._solver = program, osqp.OSQP(algebra="builtin")
        free = len(program.units)
        self._solver.setup(
            sparse.csc_matrix(sparse.diags(program.curvature)),
            program.linear,
            sparse.csc_matrix(sparse.vstack([program.matrix, program.signs()])),
            np.concatenate([program.totals, np.zeros(free)]),
            np.concatenate([program.totals, np.full(free, np.inf)]),
            verbose=False,
            max_iter=SLICE,
            rho=self._rho,
            polishing=True,
            adaptive_rho_interval=100,  # by iterations, so that no clock steers the run
            eps_prim_inf=1e-15,  # the programme is feasible and bounded
            eps_dual_inf=1e-15,
        )
        duals = None if self._duals is None else self._duals / program.dual_units
        self._solver.warm_start(x=program.guess, y=duals)
