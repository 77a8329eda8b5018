"""Programmes on Clarabel."""

from collections.abc import Callable

import clarabel
import numpy as np
from scipy import sparse

from congtax._base.frozen import Floats
from congtax._base.run import Run
from congtax._solving.backends.program import Program
from congtax._solving.backends.watch import watched


class Adapter:
    conic = True
    patience = 4

    def __init__(self, run: Run) -> None:
        self._run = run

    def solve(self, program: Program, accuracy: float) -> Floats | None:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1  # the answer may not depend on `threads`
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = accuracy
        # Clarabel asks that b − A·z lie in the cones, taken in order.
        picked, offsets = program.cones()
        matrix = sparse.csc_matrix(sparse.vstack([program.matrix, -program.signs(), -picked]))
        totals = np.concatenate([program.totals, np.zeros(len(program.units)), offsets])
        cones = [
            clarabel.ZeroConeT(len(program.totals)),
            clarabel.NonnegativeConeT(len(program.units)),
            *map(clarabel.PowerConeT, (1 / program.powers).tolist()),
        ]
        curvature = sparse.csc_matrix(sparse.diags(program.curvature))

        def work(should_stop: Callable[[], bool]) -> Floats:
            solver = clarabel.DefaultSolver(
                curvature, program.linear, matrix, totals, cones, settings
            )
            solver.set_termination_callback(lambda _: should_stop())
            return np.array(solver.solve().x)

        return watched(work, self._run)
