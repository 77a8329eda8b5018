"""Going through the claims of a document, and noting which hold."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import msgspec

from congtax._analysis.verify import duals
from congtax._analysis.verify.claims import TOLERANCE, Auditor, require_equal
from congtax._analysis.verify.cluster import ClusterAuditor
from congtax._analysis.verify.sized import SizedAuditor
from congtax._analysis.verify.verification import Verification
from congtax._base.documents import fit
from congtax._base.errors import InputError, quote
from congtax._base.frozen import FrozenDict, FrozenList
from congtax._base.records import OVER_LIMITS
from congtax._model.base import AnyGame, require_game
from congtax._model.cluster.game import ClusterGame
from congtax._model.listed.game import Game
from congtax._results.picks import Picks
from congtax._results.ratio import cost_ratio
from congtax._results.schema import Number, SolutionDocument, TaxesPart, read_solution

_Found = TypeVar("_Found")


class _Foreign(msgspec.Struct):
    """Another solver's document, which may hold anything else too."""

    assignments: Any
    cost: Number | None = None
    loads: dict[str, Number] | None = None


def _auditor_for(game: AnyGame) -> Auditor:
    if isinstance(game, ClusterGame):
        return ClusterAuditor(game)
    if isinstance(game, Game) and game._compiled.sized:
        return SizedAuditor(game)
    return Auditor(require_game(game))


class Audit:
    def __init__(self, game: AnyGame) -> None:
        self._game, self._auditor = game, _auditor_for(game)
        self._passed: list[str] = []
        self._failures: dict[str, str] = {}
        self._unchecked: dict[str, str] = {}
        self._fits = True

    def _check(self, claim: str, test: Callable[..., _Found], *arguments: Any) -> _Found | None:
        try:
            found = test(*arguments)
        except InputError as error:
            self._failures[claim] = str(error)
            return None
        self._passed.append(claim)
        return found

    def run(self, given: Any) -> Verification:
        keys = (
            {k for k, v in given.items() if not isinstance(v, int)}
            if isinstance(given, Mapping)
            else set()
        )
        if keys & {"format", "lower_bound", "ceiling", "taxes", "equilibrium"}:
            cost = self._solution(read_solution(given))
        else:
            cost = self._foreign(fit(given, _Foreign) if "assignments" in keys else _Foreign(given))
        return Verification._of(
            passed=FrozenList(self._passed),
            failures=FrozenDict(self._failures),
            unchecked=FrozenDict(self._unchecked),
            cost=cost,
            _fits=self._fits,
        )

    def _equal(self, claim: str, claimed: float | None, found: float, slack: float = 0.0) -> None:
        self._check(claim, require_equal, claimed, found, slack)

    def _allocation(self, document: SolutionDocument | _Foreign) -> tuple[Picks, float] | None:
        auditor = self._auditor
        if (picks := self._check("assignments", auditor.feasible, document.assignments)) is None:
            return None
        found, self._fits = auditor.cost(picks), auditor.fits(picks)
        if isinstance(auditor, ClusterAuditor) and auditor.breach:
            self._unchecked["rules"] = f"as jobs already ran, {auditor.breach}"
        if document.loads is not None:
            self._check("loads", auditor.require_loads, document.loads, picks)
        if document.cost is not None:
            self._check("cost", auditor.require_cost, document.cost, found)
        return picks, found

    def _foreign(self, document: _Foreign) -> float | None:
        """It cannot own up to an overload, so it has to fit."""
        if (placed := self._allocation(document)) is None:
            return None
        if self._auditor.limited:
            self._check("max_loads", self._auditor.require_fit, placed[0])
        return placed[1] if self._fits else None

    def _solution(self, document: SolutionDocument) -> float | None:
        auditor = self._auditor
        if isinstance(auditor, ClusterAuditor):
            auditor.may_strand = document.status in OVER_LIMITS
        picks, cost = self._allocation(document) or (None, document.cost)
        if picks is None:
            self._fits = not document.overloads
        elif auditor.limited or document.overloads:
            self._check("overloads", auditor.require_overloads, document.overloads, picks)
        if auditor.offset or document.offset:
            self._equal("offset", document.offset, auditor.offset)
        self._bounds(document, cost)
        if isinstance(auditor, ClusterAuditor) and auditor.breach and document.status == "optimal":
            self._failures["status"] = f"it is 'optimal', but {auditor.breach}"
        untaxed = document.taxes and auditor.why_untaxed()
        if document.taxes is not None and not untaxed:
            rho = auditor.rho()
            self._equal("rho", document.rho, rho, 1e-6 * (rho - 1) if rho < math.inf else 0)
        if document.resources is not None:
            self._check("resources", _require_costs, document.resources, self._game)
        if document.taxes is None:
            for claim in ("ceiling", "rho", "equilibrium"):
                if getattr(document, claim) is not None:
                    self._failures[claim] = "it is given, but there are no taxes"
        elif untaxed:
            self._failures["taxes"] = f"they do not exist, as {untaxed}"
        else:
            self._taxes(document, document.taxes)
        return None if picks is None else cost

    def _bounds(self, document: SolutionDocument, cost: float) -> None:
        auditor, prices, by_prices = self._auditor, document.prices, document.price_bound
        bound = math.inf if document.lower_bound is None else document.lower_bound
        rounding = auditor.rounding(cost)
        require_bound: Callable[..., None] = partial(duals.require_bound, auditor)
        require_infeasible: Callable[..., None] = partial(duals.require_infeasible, auditor)
        if isinstance(auditor, ClusterAuditor):
            require_bound, require_infeasible = auditor.require_bound, auditor.require_infeasible
        if by_prices is not None:
            self._check("price_bound", require_bound, by_prices, prices)
            self._searched(bound, by_prices, cost + rounding if self._fits else math.inf)
        elif bound == math.inf:
            self._check("lower_bound", require_infeasible, prices)
        else:
            self._check("lower_bound", require_bound, bound, prices)
        # A cost that passes may differ in its last bits, which counting from the offset magnifies.
        counted = document.cost if abs(document.cost - cost) <= rounding else cost
        ratio = cost_ratio(counted, bound, document.offset) if self._fits else math.inf
        self._equal("ratio", document.ratio, ratio)
        self._check("status", _require_status, document, bound, cost - rounding, self._fits)

    def _searched(self, bound: float, by_prices: float, highest: float) -> None:
        """A search leaves no witness, so its bound can only be refuted."""
        if bound > highest:
            self._failures["lower_bound"] = "the allocation itself fits and costs less"
        elif bound < by_prices:
            self._failures["lower_bound"] = f"it is below the price_bound of {by_prices:.17g}"
        else:
            rest = "that nothing fits" if bound == math.inf else f"the rest, up to {bound:.12g},"
            rechecked = "prove" if "price_bound" in self._passed else "are said to prove"
            self._unchecked["lower_bound"] = (
                f"its prices {rechecked} {by_prices:.12g}; {rest} comes from a search, which "
                "leaves no witness"
            )

    def _taxes(self, document: SolutionDocument, taxes: TaxesPart) -> None:
        auditor, settled = self._auditor, document.equilibrium
        choices = self._check("taxes.choices", auditor.feasible, taxes.choices, False)
        if choices is None:
            self._failures["ceiling"] = "the fractional choices that prove it do not hold"
        else:
            self._check("taxes.parameters", auditor.require_parameters, taxes, choices)
            value = auditor.ceiling(choices)
            # Negative fixed costs can cancel the rest, but not its error.
            slack = TOLERANCE * min(value - auditor.offset, -auditor.offset)
            self._equal("ceiling", document.ceiling, value, max(slack, 0) - 1e-13 * auditor.offset)
            if isinstance(auditor, SizedAuditor):
                self._check("taxes.gap", auditor.require_gap, taxes.gap, choices)
            else:
                self._check(
                    "taxes.gap", duals.require_gap, auditor, taxes.gap, choices, taxes.prices
                )
        if settled is None:
            return
        picks: Picks | None = self._check(
            "equilibrium.assignments", auditor.feasible, settled.assignments
        )
        if picks is None:
            return
        if settled.loads is not None:
            self._check("equilibrium.loads", auditor.require_loads, settled.loads, picks)
        cost = auditor.cost(picks)
        self._equal("equilibrium.cost", settled.cost, cost, auditor.rounding(cost))
        self._check(
            "equilibrium.revenue",
            lambda: auditor.require_revenue(settled.revenue, picks, auditor.tax_parameters(taxes)),
        )
        self._check(
            "equilibrium",
            lambda: auditor.require_equilibrium(picks, auditor.tax_parameters(taxes)),
        )


def _require_status(
    document: SolutionDocument, bound: float, least_cost: float, fits: bool
) -> None:
    status = document.status
    if (status in OVER_LIMITS) == fits:
        outcome = "fits every limit" if fits else "is over a limit"
        raise InputError(f"it is {status!r}, but the allocation {outcome}")
    if (status == "infeasible") != (bound == math.inf):
        raise InputError(f"it is {status!r}, but the lower bound is {bound:.12g}")
    if status == "optimal" and bound < least_cost:
        raise InputError("it is 'optimal', but the lower bound does not meet the cost")
    finished = status not in ("time_limit", "stopped") and not (
        document.sizes and status == "stalled"
    )
    if finished and document.taxes is not None and document.equilibrium is None:
        raise InputError(f"it is {status!r}, but there is no equilibrium")


def _require_costs(claimed: Mapping[str, Any], game: AnyGame) -> None:
    actual = game._resources.to_document()
    for name in (n for n in (*actual, *claimed) if actual.get(n) != claimed.get(n)):
        raise InputError(f"the cost of {quote(name)} is not the game's")
