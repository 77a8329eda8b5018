"""Programmes on MOSEK's Optimizer API."""

from collections.abc import Callable

import mosek
import numpy as np

from congtax._base.errors import InputError
from congtax._base.frozen import Floats
from congtax._base.run import Run
from congtax._solving.backends.program import Program
from congtax._solving.backends.watch import watched


def fill_task(task: mosek.Task, program: Program, accuracy: float) -> None:
    size, rows, signed = len(program.linear), len(program.totals), len(program.units)
    task.appendvars(size)
    task.putvarboundsliceconst(0, signed, mosek.boundkey.lo, 0.0, np.inf)
    task.putvarboundsliceconst(signed, size, mosek.boundkey.fr, -np.inf, np.inf)
    task.putobjsense(mosek.objsense.minimize)
    task.putcslice(0, size, program.linear)
    curved = np.flatnonzero(program.curvature).astype(np.int32)
    if curved.size:
        task.putqobj(curved, curved, program.curvature[curved])
    task.appendcons(rows)
    entries = program.matrix.tocoo()
    task.putaijlist(entries.row.astype(np.int32), entries.col.astype(np.int32), entries.data)
    task.putconboundslice(0, rows, [mosek.boundkey.fx] * rows, program.totals, program.totals)
    if program.powers.size:
        picked, offsets = program.cones()
        task.appendafes(len(offsets))
        task.putafefentrylist(picked.row.astype(np.int64), picked.col.astype(np.int32), picked.data)
        task.putafegslice(0, len(offsets), offsets)
        powers, kinds = np.unique(program.powers, return_inverse=True)
        domains = [task.appendprimalpowerconedomain(3, [1 / k, 1 - 1 / k]) for k in powers]
        task.appendaccsseq(np.array(domains, np.int64)[kinds], len(offsets), 0, None)
    task.putintparam(mosek.iparam.log, 0)
    task.putintparam(mosek.iparam.num_threads, 1)  # the answer may not depend on `threads`
    task.putintparam(mosek.iparam.intpnt_basis, mosek.basindtype.never)
    for family in ("intpnt", "intpnt_co", "intpnt_qo"):  # linear, conic and quadratic tasks
        for measure in ("rel_gap", "pfeas", "dfeas"):
            task.putdouparam(getattr(mosek.dparam, f"{family}_tol_{measure}"), accuracy)


class Adapter:
    conic = True
    patience = 4

    def __init__(self, run: Run) -> None:
        self._run = run

    def solve(self, program: Program, accuracy: float) -> Floats | None:
        def work(should_stop: Callable[[], bool]) -> Floats | None:
            with mosek.Task() as task:
                fill_task(task, program, accuracy)
                task.set_Progress(lambda _: int(should_stop()))
                task.optimize()
                found = task.solutiondef(mosek.soltype.itr)
                return np.array(task.getxx(mosek.soltype.itr)) if found else None

        try:
            return watched(work, self._run)
        except mosek.Error as error:
            code = str(error.errno).removeprefix("rescode.")
            if "license" in code or "flexlm" in code:
                raise InputError(
                    f"backend 'mosek' needs a valid MOSEK licence ({code}); put one at "
                    "~/mosek/mosek.lic or name it in MOSEKLM_LICENSE_FILE, or use 'clarabel'"
                ) from None
            raise InputError(f"MOSEK refused this game ({code}); use another back end") from None
