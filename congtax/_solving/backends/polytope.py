"""The fractional choices of a game as a polytope, and that of a game with listed actions."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from congtax import _core
from congtax._base.frozen import Floats, Indices
from congtax._base.records import Columns


class Polytope(ABC):
    """All x ≥ 0 with `balance` @ x = `totals`. No x need exceed 1.

    The loads are `uses` @ x, and the fixed costs come to `fixed` @ x.
    """

    balance: sparse.csr_matrix
    totals: Floats
    uses: sparse.csr_matrix
    fixed: Floats

    @abstractmethod
    def project(self, x: Floats) -> Columns:
        """Feasible choices near any finite x ≥ 0. A group to which it gives nothing is left out."""

    @abstractmethod
    def locate(self, choices: Columns) -> Floats:
        """The point that stands for these choices."""


def fill(groups: Indices, weights: Floats, counts: Floats) -> Floats:
    """Positive weights, scaled so that each group's add up to its count."""
    filled: Floats = weights / np.bincount(groups, weights)[groups] * counts[groups]
    return filled


class Shares(Polytope):
    """One variable for each allowed action: the share of its group that takes it.

    A group's least fixed cost, if negative, is raised to 0.
    """

    def __init__(self, game: _core.Game) -> None:
        self._counts, self._first = game.counts, game.agent_ptr
        groups, listed = len(self._counts), len(game.action_ptr) - 1
        fixed = game.fixed_costs if game.fixed_costs.size else np.zeros(listed)
        self._allowed = np.flatnonzero(fixed < np.inf)
        owners = np.repeat(np.arange(groups, dtype=np.uint32), np.diff(self._first))
        self._owners, actions = owners[self._allowed], len(self._allowed)
        self._sizes = self._counts[self._owners]
        self.balance = sparse.csr_matrix(
            (np.ones(actions), (self._owners, np.arange(actions))), (groups, actions)
        )
        self.totals = np.ones(groups)
        columns = np.repeat(np.arange(listed), np.diff(game.action_ptr))
        self.uses = sparse.csr_matrix(
            (self._counts[owners[columns]], (game.resources, columns)), (len(game.reach), listed)
        )[:, self._allowed]
        shifts = np.minimum(np.minimum.reduceat(fixed, self._first[:-1]), 0)
        self.fixed = (fixed[self._allowed] - shifts[self._owners]) * self._sizes

    def project(self, x: Floats) -> Columns:
        used = np.flatnonzero(x > 0)
        groups, unread = self._owners[used], np.zeros(0, np.uint32)
        actions = (self._allowed[used] - self._first[groups]).astype(np.uint32)
        return Columns(groups, actions, fill(groups, x[used], self._counts), unread, unread)

    def locate(self, choices: Columns) -> Floats:
        actions = np.searchsorted(self._allowed, self._first[choices.groups] + choices.actions)
        return np.bincount(actions, choices.amounts, len(self._sizes)) / self._sizes
