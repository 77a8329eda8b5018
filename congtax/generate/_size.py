"""The size past which a generator refuses, before it builds anything."""

from congtax._errors import InputError

MAX_ENTRIES = 100_000_000  # a few gigabytes while they are being built


def require_fit(what: str, entries: float) -> None:
    if entries > MAX_ENTRIES:
        size = f"{entries:.3g}" if entries < 1e300 else "over 1e300"
        raise InputError(
            f"{what} would hold {size} entries; the limit is {MAX_ENTRIES:,}. Ask for a smaller one"
        )
