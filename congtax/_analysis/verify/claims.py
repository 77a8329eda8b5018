"""Each claim of a solution, worked out again from the game and the witnesses."""

import math
from collections.abc import Mapping

import numpy as np

from congtax._analysis.verify.curves import Curves
from congtax._analysis.verify.listed import ListedActions
from congtax._analysis.verify.paths import PathActions
from congtax._base.errors import InputError, quote
from congtax._base.frozen import Floats
from congtax._model.base import BaseGame
from congtax._model.costs import MAX_LOAD
from congtax._model.listed.game import Game
from congtax._model.network.game import NetworkGame
from congtax._results.assignments import Assignments, picks_for
from congtax._results.picks import Picks
from congtax._results.schema import Row, by_position

TOLERANCE = 1e-9
ROUNDING = 2.0**-47  # of a sum, as a share of its terms: 32 units in their last place
LAST_EXACT_WHOLE = 2.0**53


def require_equal(claimed: float | None, found: float, slack: float = 0.0) -> None:
    """None is how a document writes infinity."""
    stated = math.inf if claimed is None else claimed
    if (
        stated != found
        and not abs(stated - found) <= TOLERANCE * min(abs(stated), abs(found)) + slack
    ):
        raise InputError(f"it is given as {stated:.12g}, but is {found:.12g}")


class Auditor:
    """A false claim raises InputError with the cause."""

    def __init__(self, game: BaseGame) -> None:
        assert isinstance(game, Game | NetworkGame)
        self._game, self._names, self._counts = game, game._resources.names, game._compiled.counts
        self._actions = ListedActions(game) if isinstance(game, Game) else PathActions(game)
        self.curves = Curves(game._resources.arrays())
        self._whole = self.curves.whole() and bool((self._actions.fixed % 1 == 0).all())

    def rounding(self, total: float) -> float:
        """How far rounding alone may have moved an allocation's cost."""
        return 0.0 if self._whole and total < LAST_EXACT_WHOLE else ROUNDING * total

    def require_cost(self, claimed: float, found: float) -> None:
        if self.rounding(found) == 0 and claimed != found:
            raise InputError(f"it is given as {claimed:.17g}, but is {found:.17g}")
        require_equal(claimed, found)

    def feasible(self, rows: Assignments | list[Row] | None, whole: bool = True) -> Picks:
        if rows is None:
            raise InputError("the witness is missing")
        picks = picks_for(self._game, rows, whole)
        self._actions.require_actions(picks)
        placed = picks.totals()
        for g in np.flatnonzero(placed < self._counts * (1 if whole else 1 - 1e-10))[:1]:
            agent = quote(self._game._agents[g])
            raise InputError(f"agent {agent} has {placed[g]:.12g} of {self._counts[g]:.0f} placed")
        return picks

    def require_loads(self, claimed: Mapping[str, float], picks: Picks, slack: float = 0) -> None:
        stated, found = self.parameters(claimed), picks.loads()
        for r in np.flatnonzero(abs(stated - found) > slack * found)[:1]:
            name = quote(self._names[r])
            raise InputError(f"{name} is given {stated[r]:.12g}, but carries {found[r]:.12g}")

    def parameters(self, claimed: Mapping[str, float]) -> Floats:
        return by_position(claimed, self._names, MAX_LOAD)

    def cost(self, picks: Picks, function: str = "total") -> float:
        """The social cost; with "poisson", the relaxation's value."""
        fixed = picks.amounts * self._actions.fixed_costs(picks)
        return math.fsum(self.curves(function, picks.loads())) + math.fsum(fixed)

    def _paid(self, picks: Picks, prices: Floats) -> Floats:
        rows = np.repeat(np.arange(len(picks.groups)), np.diff(picks.starts))
        paid = np.bincount(rows, prices[picks.resources], len(picks.groups))
        return self._actions.fixed_costs(picks) + paid

    def require_gap(self, claimed: float, choices: Picks) -> None:
        prices = self.curves("price", choices.loads())
        paid, value = self._paid(choices, prices), max(self.cost(choices, "poisson"), 1e-300)
        gap = choices.amounts @ (paid - self._actions.cheapest(prices)[choices.groups])
        require_equal(claimed, float(gap) / value, 1e-11 * float(choices.amounts @ paid) / value)

    def require_bound(self, claimed: float, witness: Mapping[str, float] | None) -> None:
        if witness is None:
            raise InputError("the prices that prove it are missing")
        prices = by_position(witness, self._names)
        loads = self.curves.favourite_loads(prices, self._actions.max_loads)
        gains = np.r_[self._counts * self._actions.cheapest(prices), self.curves("total", loads)]
        terms = np.r_[gains, -prices * loads]
        size = float(abs(terms).sum())
        found = max(math.fsum(terms), 0.0) if math.isfinite(size) else math.nan
        exact = self._whole and (prices % 1 == 0).all() and (abs(terms) < LAST_EXACT_WHOLE).all()
        noise = 0.0 if exact else ROUNDING * size
        # Rounding may excuse a bound that is too low by any amount, but not one that is too high.
        highest = found + min(noise, 1e-6 * found)
        if self._whole and math.isfinite(highest):
            highest = max(highest, math.ceil(found - min(noise, 0.5) / 100))
        if not found * (1 - TOLERANCE) - 1e-13 * size <= claimed <= highest < math.inf:
            raise InputError(f"it is given as {claimed:.17g}, but its prices prove {found:.17g}")

    def _charges(self, loads: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        join = self.curves("taxed", loads + 1, parameters)
        return np.minimum(self.curves("taxed", np.maximum(loads, 1), parameters), join), join

    def require_revenue(self, claimed: float, picks: Picks, parameters: Floats) -> None:
        loads = picks.loads()
        paid = float(loads @ np.where(loads > 0, self._charges(loads, parameters)[0], 0))
        require_equal(claimed, paid - math.fsum(self.curves("total", loads)), TOLERANCE * paid)

    def require_equilibrium(self, picks: Picks, parameters: Floats) -> None:
        stay, join = self._charges(picks.loads(), parameters)
        paid = np.where(picks.amounts > 0, self._paid(picks, stay), 0)
        # Sums for f lose digits with the root of the load.
        limits = paid * (1 - TOLERANCE - 1e-14 * math.sqrt(parameters.max(initial=0)))
        replies = self._actions.replies(picks, stay, join, limits)
        for row in np.flatnonzero(~(replies >= limits) & (picks.amounts > 0))[:1]:
            agent = quote(self._game._agents[picks.groups[row]])
            now, then = paid[row], replies[row]
            raise InputError(f"agent {agent} pays {now:.12g}, and {then:.12g} if it switches")
