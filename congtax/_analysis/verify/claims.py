"""The claims about allocations and equilibria, worked out again from the game."""

import math
from collections.abc import Mapping

import numpy as np

from congtax._analysis.verify.curves import Curves
from congtax._analysis.verify.listed import ListedActions
from congtax._analysis.verify.paths import PathActions
from congtax._analysis.verify.sums import LAST_EXACT_WHOLE, ROUNDING, exact_sum, products
from congtax._base.errors import InputError, counted, quote
from congtax._base.frozen import Floats
from congtax._model.base import BaseGame
from congtax._model.costs import MAX_LOAD
from congtax._model.listed.game import Game
from congtax._model.network.game import NetworkGame
from congtax._results.assignments import Assignments, picks_for
from congtax._results.picks import Picks
from congtax._results.schema import Row, TaxesPart, by_position

TOLERANCE = 1e-9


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

    load_error = 0.0  # how far a load may be off, as a share of it

    def __init__(self, game: BaseGame) -> None:
        assert isinstance(game, Game | NetworkGame)
        self._game, self.names, self.counts = game, game._resources.names, game._compiled.counts
        self.actions = ListedActions(game) if isinstance(game, Game) else PathActions(game)
        self.curves = Curves(game._resources.arrays())
        fixed, given = self.actions.fixed, game._compiled.max_loads
        self.whole = self.curves.whole() and bool((fixed == np.floor(fixed)).all())
        self.offset = exact_sum(products(self.counts, self.actions.shifts))
        self.limits: Floats = np.minimum(
            self.curves.limits, np.floor(given) if given.size else np.inf
        )
        self.limited = bool((self.limits < self.actions.reach).any())  # a limit can bind

    def rounding(self, total: float) -> float:
        """How far rounding alone may have moved an allocation's cost."""
        exact = (
            self.whole and abs(total) < LAST_EXACT_WHOLE and total - self.offset < LAST_EXACT_WHOLE
        )
        return 0.0 if exact else ROUNDING * (total - 2 * self.offset)

    def require_cost(self, claimed: float, found: float) -> None:
        if self.rounding(found) == 0 and claimed != found:
            raise InputError(f"it is given as {claimed:.17g}, but is {found:.17g}")
        require_equal(claimed, found, self.rounding(found))

    def loads(self, picks: Picks) -> Floats:
        return picks.loads()

    def totals(self, loads: Floats) -> Floats:
        return self.curves("total", loads)

    def capacities(self) -> Floats:
        """The most that each resource carries in an allocation that fits."""
        return np.minimum(self.actions.reach, self.limits)

    def favourite_loads(self, prices: Floats) -> Floats:
        return self.curves.favourite_loads(prices, self.capacities())

    def rho(self) -> float:
        return self.curves.rho()

    def why_untaxed(self) -> str | None:
        return "the game has a limit that can bind" if self.limited else None

    def excess(self, picks: Picks) -> Floats:
        return np.maximum(self.loads(picks) - self.limits, 0)

    def require_fit(self, picks: Picks) -> None:
        over = np.flatnonzero(self.excess(picks))
        for r in over[:1]:
            name, load, limit = quote(self.names[r]), self.loads(picks)[r], self.limits[r]
            others = f"; {counted(len(over), 'resource')} are over in all" * (len(over) > 1)
            raise InputError(
                f"{name} carries {load:,.15g}, over its limit of {limit:,.15g}{others}"
            )

    def fits(self, picks: Picks) -> bool:
        return not self.excess(picks).any()

    def require_overloads(self, claimed: Mapping[str, float], picks: Picks) -> None:
        stated, found = np.zeros(len(self.names)), self.excess(picks)
        stated[list(map(self.names.find, claimed))] = list(claimed.values())
        wrong = (abs(stated - found) > self.load_error * self.loads(picks)) | (
            (stated > 0) != (found > 0)
        )
        for r in np.flatnonzero(wrong)[:1]:
            name = quote(self.names[r])
            raise InputError(f"{name} is given {stated[r]:.12g}, but is over by {found[r]:.12g}")

    def feasible(self, rows: Assignments | list[Row] | None, whole: bool = True) -> Picks:
        if rows is None:
            raise InputError("the witness is missing")
        picks = picks_for(self._game, rows, whole)
        self.actions.require_actions(picks)
        placed = picks.totals()
        for g in np.flatnonzero(placed < self.counts * (1 if whole else 1 - 1e-10))[:1]:
            agent = quote(self._game._agents[g])
            raise InputError(f"agent {agent} has {placed[g]:.12g} of {self.counts[g]:.0f} placed")
        return picks

    def require_loads(self, claimed: Mapping[str, float], picks: Picks, slack: float = 0) -> None:
        stated, found = self.parameters(claimed), self.loads(picks)
        for r in np.flatnonzero(abs(stated - found) > (slack + self.load_error) * found)[:1]:
            name = quote(self.names[r])
            raise InputError(f"{name} is given {stated[r]:.12g}, but carries {found[r]:.12g}")

    def parameters(self, claimed: Mapping[str, float]) -> Floats:
        return by_position(claimed, self.names, MAX_LOAD)

    def tax_parameters(self, taxes: TaxesPart) -> Floats:
        if taxes.cumulants is not None:
            raise InputError("the taxes are for sizes, which the game does not have")
        return self.parameters(taxes.parameters)

    def require_parameters(self, taxes: TaxesPart, choices: Picks) -> None:
        self.tax_parameters(taxes)
        self.require_loads(taxes.parameters, choices, TOLERANCE)

    def _with_fixed(self, picks: Picks, terms: Floats) -> float:
        return exact_sum(terms, products(picks.amounts, self.actions.fixed_costs(picks)))

    def cost(self, picks: Picks) -> float:
        return self._with_fixed(picks, self.totals(self.loads(picks)))

    def ceiling(self, choices: Picks) -> float:
        """The relaxation's value."""
        return self._with_fixed(choices, self.curves("poisson", choices.loads()))

    def paid(self, picks: Picks, prices: Floats) -> Floats:
        """What an agent on each row pays, with its least fixed cost raised to 0 if negative."""
        rows = np.repeat(np.arange(len(picks.groups)), np.diff(picks.starts))
        paid = np.bincount(rows, prices[picks.resources], len(picks.groups))
        return (self.actions.fixed_costs(picks) - self.actions.shifts[picks.groups]) + paid

    def _charges(self, loads: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        join = self.curves("taxed", loads + 1, parameters)
        return np.minimum(self.curves("taxed", np.maximum(loads, 1), parameters), join), join

    def require_revenue(self, claimed: float, picks: Picks, parameters: Floats) -> None:
        loads = picks.loads()
        paid = float(loads @ np.where(loads > 0, self._charges(loads, parameters)[0], 0))
        require_equal(claimed, paid - math.fsum(self.curves("total", loads)), TOLERANCE * paid)

    def require_equilibrium(self, picks: Picks, parameters: Floats) -> None:
        stay, join = self._charges(picks.loads(), parameters)
        paid = np.where(picks.amounts > 0, self.paid(picks, stay), 0)
        # Sums for f lose digits with the root of the load.
        limits = paid * (1 - TOLERANCE - 1e-14 * math.sqrt(parameters.max(initial=0)))
        self._refuse_gains(picks, paid, self.actions.replies(picks, stay, join, limits), limits)

    def _refuse_gains(self, picks: Picks, paid: Floats, replies: Floats, limits: Floats) -> None:
        for row in np.flatnonzero(~(replies >= limits) & (picks.amounts > 0))[:1]:
            agent = quote(self._game._agents[picks.groups[row]])
            now, then = paid[row], replies[row]
            raise InputError(f"agent {agent} pays {now:.12g}, and {then:.12g} if it switches")
