"""The relaxation as a scaled programme: exact with power cones, or to second order at a point."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from congtax import _core
from congtax._base.frozen import Floats
from congtax._solving.backends.polytope import Polytope
from congtax._solving.backends.program import Program

NEGLIGIBLE = 1e-13  # a term of p this small next to the rest gets no cone


class Model:
    """Programmes over (choices, loads), scaled by a feasible point x and its ceiling."""

    def __init__(self, polytope: Polytope, costs: _core.Costs, max_loads: Floats) -> None:
        self._polytope, self._costs = polytope, costs
        self._used = np.flatnonzero(np.diff(polytope.uses.indptr))
        self._uses, self._max_loads = polytope.uses[self._used], max_loads[self._used]

    def quadratic(self, x: Floats, ceiling: float) -> Program:
        """Newton's model at x, which is exact for affine costs."""
        frame, scales, unit = self._frame(x, ceiling)
        loads = self._uses @ x
        curvature = np.maximum(self._poisson(loads, 2), 0)
        frame.linear[len(x) :] = (self._poisson(loads, 1) - curvature * loads) / unit * scales
        frame.curvature[len(x) :] = curvature / unit * scales**2
        return frame

    def conic(self, x: Floats, ceiling: float) -> Program | None:
        """The whole relaxation, if every p is a polynomial with no negative term."""
        terms = self._costs.poisson_terms()
        if terms is None or (terms[2] < 0).any():
            return None
        frame, scales, unit = self._frame(x, ceiling)
        resources, powers, weights = (column[np.isin(terms[0], self._used)] for column in terms)
        rows = np.searchsorted(self._used, resources)
        scaled = np.exp(np.log(weights) + powers * np.log(scales[rows]) - np.log(unit))
        straight = powers == 1
        frame.linear[len(x) + rows[straight]] = scaled[straight]
        curved = ~straight & (scaled > NEGLIGIBLE * np.bincount(rows, scaled)[rows])
        blank = sparse.csc_matrix((len(frame.totals), int(curved.sum())))
        return replace(
            frame,
            linear=np.concatenate([frame.linear, scaled[curved]]),
            curvature=np.zeros(len(frame.linear) + blank.shape[1]),
            matrix=sparse.csc_matrix(sparse.hstack([frame.matrix, blank])),
            bases=len(x) + rows[curved],
            powers=powers[curved].astype(np.float64),
        )

    def line_search(self, x: Floats, target: Floats) -> float:
        """The step from x towards `target`, at most 1, that brings the ceiling lowest."""
        loads, aim = self._uses @ x, self._uses @ target
        fixed = self._polytope.fixed @ (target - x)

        def falling(step: float) -> bool:
            prices = self._poisson((1 - step) * loads + step * aim, 1)
            return bool(fixed + prices @ (aim - loads) < 0)

        if falling(1) or not falling(0):
            return float(falling(0))
        low, high = -200.0, 0.0  # exponents of 2, since a steep cost may allow only a tiny step
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (middle, high) if falling(2**middle) else (low, middle)
        return float(2**low)

    def _poisson(self, loads: Floats, derivative: int = 0) -> Floats:
        return self._costs.poisson(self._used, loads, derivative)

    def _affordable(self, budget: float) -> Floats:
        """About the largest load of each resource at which p stays within the budget."""
        low, high = np.full(len(self._used), -256.0), np.zeros(len(self._used))
        for _ in range(12):
            middle = (low + high) / 2
            within = self._poisson(self._max_loads * 2**middle) <= budget
            low, high = np.where(within, middle, low), np.where(within, high, middle)
        return self._max_loads * 2**high

    def _frame(self, x: Floats, ceiling: float) -> tuple[Program, Floats, float]:
        """The constraints and fixed costs, with the units of the loads and of the objective.

        No optimum spends more than the ceiling on one resource or action, which bounds each
        variable. In those units a prohibitive cost is no larger than any other.
        """
        polytope, ceiling, loads = self._polytope, ceiling or 1.0, self._uses @ x
        unit = ceiling / max(int(np.count_nonzero(loads)), 1)
        entries = self._uses.tocoo()
        units = ceiling / np.maximum(polytope.fixed, ceiling)
        np.minimum.at(units, entries.col, self._affordable(ceiling)[entries.row] / entries.data)
        # A cheap resource could afford far more load than it will ever see.
        typical = np.minimum(self._affordable(unit), max(loads.max(initial=0), 1))
        scales = np.maximum(loads, typical)
        stretch, count = sparse.diags(units), len(scales)
        blocks = [
            [polytope.balance @ stretch, sparse.csr_matrix((len(polytope.totals), count))],
            [sparse.diags(1 / scales) @ self._uses @ stretch, -sparse.eye(count)],
        ]
        frame = Program(
            linear=np.concatenate([polytope.fixed * units / unit, np.zeros(count)]),
            curvature=np.zeros(len(x) + count),
            matrix=sparse.csc_matrix(sparse.vstack([sparse.hstack(row) for row in blocks])),
            totals=np.concatenate([polytope.totals, np.zeros(count)]),
            units=units,
            guess=np.concatenate([x / units, loads / scales]),
            dual_units=unit / np.concatenate([np.ones(len(polytope.totals)), scales, units]),
        )
        return frame, scales, unit
