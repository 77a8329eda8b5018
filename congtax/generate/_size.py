"""The size past which a generator refuses, before it builds anything."""

import math

from congtax._base.errors import InputError

MAX_ENTRIES = 100_000_000  # a few gigabytes while they are being built


def require_fit(what: str, entries: float, limit: int = MAX_ENTRIES) -> None:
    if entries > limit:
        size = f"{entries:.3g}" if entries < 1e300 else "over 1e300"
        raise InputError(
            f"{what} would hold {size} entries; the limit is {limit:,}. Ask for a smaller one"
        )


def choose_power(n: int, k: int, power: int) -> float:
    """C(n, k)^power, or infinity where even working it out would take too long."""
    log = power * (math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1))
    return math.inf if log > 600 else int(math.comb(n, k) ** power)
