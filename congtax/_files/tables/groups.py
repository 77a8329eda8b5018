"""Grouping rows by what they hold, with no loop in Python."""

from collections.abc import Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


def number_texts(cells: Sequence[str]) -> tuple[list[str], Numbers]:
    """The distinct texts in order of appearance, and each cell's position among them."""
    first: dict[str, int] = {}
    leaders = np.fromiter(map(first.setdefault, cells, count()), np.int64, len(cells))
    ranks = np.cumsum(leaders == np.arange(len(cells))) - 1
    return list(first), ranks[leaders]


def pairs(major: Numbers, minor: Numbers) -> Numbers:
    """One key for each pair of numbers, which are -1 or more."""
    keys: Numbers = major * (minor.max() + 2) + minor + 1
    return keys


def first_rows(keys: Numbers) -> Numbers:
    """For each row, the first that has the same key."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return first[inverse]


def first_repeat(keys: Numbers) -> tuple[int, int] | None:
    """The first two rows that have one key."""
    if np.diff(np.sort(keys)).all():
        return None
    first = first_rows(keys)
    row = int((first != np.arange(len(keys))).argmax())
    return int(first[row]), row
