"""Going through the claims of a document, and noting which hold."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import msgspec

from congtax._analysis.verify.claims import Auditor, require_equal
from congtax._analysis.verify.verification import Verification
from congtax._base.documents import check_header, fit
from congtax._base.errors import InputError, quote
from congtax._base.frozen import FrozenDict, FrozenList
from congtax._model.base import BaseGame
from congtax._results.picks import Picks
from congtax._results.schema import SOLUTION, Number, SolutionDocument

_Found = TypeVar("_Found")


class _Foreign(msgspec.Struct):
    """Another solver's document, which may hold anything else too."""

    assignments: Any
    cost: Number | None = None
    loads: dict[str, Number] | None = None


class Audit:
    def __init__(self, game: BaseGame) -> None:
        self._game, self._auditor = game, Auditor(game)
        self._passed: list[str] = []
        self._failures: dict[str, str] = {}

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
            check_header(given, SOLUTION)
            document: SolutionDocument = fit(given, SolutionDocument)
            cost = self._allocation(document.assignments, document.cost, document.loads)
            self._bounds(document, document.cost if cost is None else cost)
            self._taxes(document)
        elif "assignments" in keys:
            foreign: _Foreign = fit(given, _Foreign)
            cost = self._allocation(foreign.assignments, foreign.cost, foreign.loads)
        else:
            cost = self._allocation(given, None, None)
        return Verification._of(
            passed=FrozenList(self._passed), failures=FrozenDict(self._failures), cost=cost
        )

    def _equal(self, claim: str, claimed: float | None, found: float, slack: float = 0.0) -> None:
        self._check(claim, require_equal, claimed, found, slack)

    def _allocation(
        self, rows: Any, cost: float | None, loads: Mapping[str, float] | None
    ) -> float | None:
        if (picks := self._check("assignments", self._auditor.feasible, rows)) is None:
            return None
        found = self._auditor.cost(picks)
        if loads is not None:
            self._check("loads", self._auditor.require_loads, loads, picks)
        if cost is not None:
            self._check("cost", self._auditor.require_cost, cost, found)
        return found

    def _bounds(self, document: SolutionDocument, cost: float) -> None:
        bound = document.lower_bound
        self._check("lower_bound", self._auditor.require_bound, bound, document.prices)
        self._equal("ratio", document.ratio, cost / bound if bound > 0 else math.inf if cost else 1)
        self._check("status", _require_status, document, cost - self._auditor.rounding(cost))
        rho = self._auditor.curves.rho()
        self._equal("rho", document.rho, rho, 1e-6 * (rho - 1) if rho < math.inf else 0)
        if document.resources is not None:
            self._check("resources", _require_costs, document.resources, self._game)

    def _taxes(self, document: SolutionDocument) -> None:
        auditor, taxes, settled = self._auditor, document.taxes, document.equilibrium
        choices = self._check("taxes.choices", auditor.feasible, taxes.choices, False)
        if choices is None:
            self._failures["ceiling"] = "the fractional choices that prove it do not hold"
        else:
            self._check("taxes.parameters", auditor.require_loads, taxes.parameters, choices, 1e-9)
            self._equal("ceiling", document.ceiling, auditor.cost(choices, "poisson"))
            self._check("taxes.gap", auditor.require_gap, taxes.gap, choices)
        if settled is None:
            return
        picks: Picks | None = self._check(
            "equilibrium.assignments", auditor.feasible, settled.assignments
        )
        if picks is None:
            return
        self._equal("equilibrium.cost", settled.cost, auditor.cost(picks))
        self._check(
            "equilibrium.revenue",
            lambda: auditor.require_revenue(
                settled.revenue, picks, auditor.parameters(taxes.parameters)
            ),
        )
        self._check(
            "equilibrium",
            lambda: auditor.require_equilibrium(picks, auditor.parameters(taxes.parameters)),
        )


def _require_status(document: SolutionDocument, least_cost: float) -> None:
    if document.status == "optimal" and document.lower_bound < least_cost:
        raise InputError("it is 'optimal', but the lower bound does not meet the cost")
    if document.status not in ("time_limit", "stopped") and document.equilibrium is None:
        raise InputError(f"it is {document.status!r}, but there is no equilibrium")


def _require_costs(claimed: Mapping[str, Any], game: BaseGame) -> None:
    actual = game._resources.to_document()
    for name in (n for n in (*actual, *claimed) if actual.get(n) != claimed.get(n)):
        raise InputError(f"the cost of {quote(name)} is not the game's")
