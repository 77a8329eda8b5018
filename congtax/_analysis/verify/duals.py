"""What prices prove: the lower bound, that nothing fits, and the gap of the taxes."""

import math
from collections.abc import Mapping

import numpy as np

from congtax._analysis.verify.claims import TOLERANCE, Auditor, require_equal
from congtax._analysis.verify.sums import LAST_EXACT_WHOLE, ROUNDING, exact_sum, products
from congtax._base.errors import InputError
from congtax._base.frozen import Floats
from congtax._results.picks import Picks
from congtax._results.schema import by_position

Witness = Mapping[str, float] | None
_WIDE_ROUNDING = 1e-28  # of a sum whose terms hold 30 digits


def witnessed_prices(auditor: Auditor, witness: Witness) -> Floats:
    if witness is None:
        raise InputError("the prices that prove it are missing")
    return by_position(witness, auditor.names)


def require_bound(auditor: Auditor, claimed: float, witness: Witness) -> None:
    """Σ_agents (cheapest action at λ) + Σ_r min_x (c(x) − λ·x), over the loads x that fit."""
    prices, counts, offset = witnessed_prices(auditor, witness), auditor.counts, auditor.offset
    loads = auditor.favourite_loads(prices)
    totals = auditor.totals(loads)
    least, rest = auditor.actions.cheapest_in_full(prices)
    value = exact_sum(products(counts, least), counts * rest, totals, products(-prices, loads))
    found = max(value, offset)  # in this order it stays NaN after an overflow
    size = float(counts @ abs(least) + totals.sum() + prices @ loads) - offset
    numbers = np.r_[prices, least, totals, found]
    exact = auditor.whole and ((numbers % 1 == 0) & (abs(numbers) < LAST_EXACT_WHOLE)).all()
    noise = 0.0 if exact else ROUNDING * size
    # Rounding may excuse a bound that is too low by any amount, but not one that is too high.
    highest = found + min(noise, 1e-6 * (found - offset) - ROUNDING * offset)
    if auditor.whole and math.isfinite(highest):
        highest = max(highest, math.ceil(found - min(noise, 0.5) / 100))
    lowest = found - TOLERANCE * (found - offset) - 1e-13 * size
    if auditor.load_error:  # real loads have a tolerance, which their prices and costs inherit
        lowest -= auditor.load_error * float(prices @ auditor.capacities())
        # Where costs are whole, that counts from the size at which it makes a whole unit.
        highest += max(auditor.rounding(found), 10 * auditor.load_error * (found - offset) // 1)
    if not lowest <= claimed <= highest < math.inf:
        raise InputError(f"it is given as {claimed:.17g}, but its prices prove {found:.17g}")


def require_infeasible(auditor: Auditor, witness: Witness) -> None:
    """Farkas's lemma: at the prices, the agents need more than the resources hold."""
    prices, counts, room = witnessed_prices(auditor, witness), auditor.counts, auditor.capacities()
    least, rest = auditor.actions.cheapest_in_full(prices, with_fixed=False)
    needed, held = float(counts @ least), float(prices @ room)
    shortage = exact_sum(products(counts, least), counts * rest, products(-prices, room))
    if not (auditor.limited and shortage > (_WIDE_ROUNDING + auditor.load_error / 4) * needed):
        raise InputError(
            f"it says that nothing fits, but at its prices the agents need {needed:.12g} and the "
            f"resources hold {held:.12g}"
        )


def require_gap(auditor: Auditor, claimed: float, choices: Picks, witness: Witness) -> None:
    """The relaxation's value over its dual's, at the taxes' own prices or else at p'(v)."""
    curves, loads = auditor.curves, choices.loads()
    prices = curves("price", loads) if witness is None else witnessed_prices(auditor, witness)
    paid, means = auditor.paid(choices, prices), curves("poisson", loads)
    value = max(float(choices.amounts @ auditor.paid(choices, 0 * prices) + means.sum()), 1e-300)
    gap = float(choices.amounts @ (paid - auditor.actions.cheapest(prices)[choices.groups]))
    size = float(choices.amounts @ paid)
    if witness is not None:  # each resource adds what p(v) − λ·v is above its least
        slack = 1e-13 * (size + value) / max(len(prices), 1)
        best = curves.favourite_means(prices, 2 * auditor.actions.reach + 4, loads, slack)
        at_best = curves("poisson", best)
        gap = max(gap + float((means - at_best - prices * (loads - best)).sum()), 0.0)
        size += value + float(at_best.sum() + prices @ best)
    require_equal(claimed, gap / value, 1e-11 * size / value)
