"""What every solver is given, and what it must offer."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy import sparse

from congtax._base.frozen import Floats, Integers


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise linear·z + ½·Σ curvature·z² where matrix @ z = totals and z[:len(units)] ≥ 0.

    The last len(powers) variables t are held by power cones: t[i] ≥ |z[bases[i]]|^powers[i].
    A programme has curvature or cones, never both, since MOSEK does not mix them.
    """

    linear: Floats
    curvature: Floats
    matrix: sparse.csc_matrix
    totals: Floats
    units: Floats  # the polytope's x is units·z[:len(units)]
    guess: Floats  # a feasible z, cones aside
    dual_units: Floats  # of the rows and then the signs; these carry duals to the next programme
    bases: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    powers: Floats = field(default_factory=lambda: np.zeros(0))

    def signs(self) -> sparse.csc_matrix:
        """Picks the variables that may not be negative."""
        return sparse.csc_matrix(sparse.eye(len(self.units), len(self.linear)))

    def cones(self) -> tuple[sparse.coo_matrix, Floats]:
        """F and g, so that F @ z + g is (t, 1, base) for each cone in turn."""
        count, size = len(self.powers), len(self.linear)
        first = 3 * np.arange(count)
        rows = np.concatenate([first, first + 2])
        columns = np.concatenate([np.arange(size - count, size), self.bases])
        picked = sparse.coo_matrix((np.ones(2 * count), (rows, columns)), (3 * count, size))
        return picked, np.tile([0.0, 1.0, 0.0], count)


class Solver(Protocol):
    conic: bool
    patience: int  # rounds without progress after which more are no use

    def solve(self, program: Program, accuracy: float) -> Floats | None:
        """The solver's last point, however poor, or None if it has none."""
