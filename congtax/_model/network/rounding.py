"""Whole agents from fractional demand."""

import numpy as np

from congtax._base.frozen import Floats, Integers

_GOLDEN = (5**0.5 - 1) / 2


def snapped(wanted: Floats) -> Floats:
    """Take 0.3 / 0.1 for the 3 that was meant."""
    nearest = np.rint(wanted)
    return np.where(np.abs(wanted - nearest) <= 4e-16 * nearest, nearest, wanted)


def whole_agents(wanted: Floats, origins: Integers) -> Floats:
    """Round each pair down or up, carrying the remainder along the pairs, sorted by origin.

    So the total is kept to the nearest agent, and that of each origin to under one. Unlike giving
    the spare agents to the largest remainders, this does not favour busy pairs, which are short.
    """
    counts = np.floor(wanted)
    order = _visiting_order(origins)
    bits = 62 - len(wanted).bit_length()  # in fixed point, the running sum is exact
    parts = np.minimum(np.rint(np.ldexp(wanted - counts, bits)).astype(np.int64), (1 << bits) - 1)
    given = (np.cumsum(parts[order]) + (1 << bits - 1)) >> bits
    counts[order] += np.diff(given, prepend=0)
    return counts


def _visiting_order(origins: Integers) -> Integers:
    """Each origin begins at another destination, or equal demands would all pick the same ones."""
    _, first, sizes = np.unique(origins, return_index=True, return_counts=True)
    shifts = (np.arange(len(sizes)) * _GOLDEN % 1 * sizes).astype(np.int64)
    begin, size, shift = (np.repeat(column, sizes) for column in (first, sizes, shifts))
    return np.asarray(begin + (np.arange(len(origins)) - begin + shift) % size, np.int64)
