"""Column generation: a linear programme over the profiles found so far, and an oracle for more."""

from typing import Any

import numpy as np

from congtax import _core
from congtax._base.frozen import Floats, Integers

Profile = tuple[int, ...]

MAX_REGRET = 1e-7
_RELATIVE_REGRET = 1e-9  # of the gains and losses at stake, so that tiny costs are solved too
_MARGIN = 1e-8  # gains count this much extra, so that HiGHS's tolerance errs on the safe side
_RANGE = 1e6  # of a row's entries around its unit, which is as much as HiGHS resolves
_BATCH = 24  # profiles asked of the oracle in each round
_RESCALINGS = 20


class Columns:
    """Profiles with their swap regrets. `sizes` is the number of actions of each member."""

    def __init__(self, swaps: _core.Swaps, sizes: Integers) -> None:
        self._swaps, self._sizes = swaps, sizes
        self._found: dict[Profile, Floats] = {}
        self._random = np.random.default_rng(0)
        lengths = np.repeat(sizes, sizes)  # of the runs of swaps away from one action
        self._action_starts = np.cumsum(lengths) - lengths
        self._member_starts = np.cumsum(sizes) - sizes

    def generate(self) -> tuple[list[Profile], Floats] | None:
        """Profiles and probabilities with no swap regret, or None if rounding errors forbid it."""
        near = [(0,) * len(self._sizes)]
        self._extend(np.ones(self._sizes @ self._sizes), near)
        units, rescalings = None, 0
        while rescalings <= _RESCALINGS:
            profiles, regrets = list(self._found), np.array(list(self._found.values())).T
            answer = _least_regret(regrets, units)
            if answer is None:
                return None
            chances, weights, largest = answer
            support = np.flatnonzero(chances)
            near = [profiles[s] for s in support]
            stakes = np.abs(regrets) @ chances
            if self._settled(regrets @ chances, stakes):
                return near, chances[support]
            if largest <= _MARGIN or not self._extend(weights, near):
                # A regret is left that is too small for its row's unit.
                units, rescalings = stakes, rescalings + 1
        return None

    def _settled(self, regrets: Floats, stakes: Floats) -> bool:
        by_action = np.maximum.reduceat(regrets, self._action_starts)
        by_member = np.add.reduceat(by_action, self._member_starts)
        return bool(
            by_member.max() <= MAX_REGRET / 2 and (regrets <= _RELATIVE_REGRET * stakes).all()
        )

    def _extend(self, weights: Floats, near: list[Profile]) -> bool:
        """Add profiles with no weighted regret. Returns whether any was new."""
        known, listed = len(self._found), weights.tolist()
        for turn, seed in enumerate(self._random.integers(2**62, size=_BATCH).tolist()):
            profile = tuple(self._swaps.separate(listed, near[seed % len(near)], turn > 1, seed))
            if profile not in self._found:
                self._found[profile] = self._swaps.regrets(profile)
        return len(self._found) > known


def _least_regret(regrets: Floats, units: Floats | None) -> tuple[Floats, Floats, float] | None:
    """Minimise the largest regret: the probabilities, the swaps' dual weights, and the value."""
    from scipy import sparse
    from scipy.optimize import linprog

    rows = np.flatnonzero(regrets.max(axis=1) > 0)  # the others hold under any probabilities
    kept, count = regrets[rows], regrets.shape[1]
    unit = np.abs(kept).max(axis=1)
    if units is not None:
        unit = np.where(units[rows] > 0, units[rows], unit)
    limit = _RANGE * unit[:, None]
    scaled = np.clip(kept + _MARGIN * np.abs(kept), -limit, limit) / unit[:, None]
    options: Any = {
        "presolve": False,
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
    }
    # Typed loosely, as SciPy's stubs leave out the sparse matrices that HiGHS takes.
    matrix: Any = sparse.csr_array(np.column_stack([scaled, -np.ones(len(rows))]))
    result = linprog(
        np.append(np.zeros(count), 1),
        A_ub=matrix,
        b_ub=np.zeros(len(rows)),
        A_eq=np.append(np.ones(count), 0)[None],
        b_eq=[1],
        method="highs-ds",
        options=options,
    )
    if result.x is None or result.status != 0:
        return None
    chances = np.where(result.x[:-1] > 1e-14, result.x[:-1], 0)
    weights = np.zeros(len(regrets))
    if rows.size:
        weights[rows] = np.maximum(-result.ineqlin.marginals, 0) * (unit.min() / unit)
    return chances / chances.sum(), weights, result.x[-1]
