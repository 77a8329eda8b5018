"""The parameters of many costs, on which a type works all at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from congtax._base.frozen import Floats, Integers


@dataclass(frozen=True)
class Parameters:
    """Row i, `values[starts[i]:starts[i + 1]]`, holds the fields of one cost, or its one list."""

    starts: Integers
    values: Floats

    @classmethod
    def of_lengths(cls, lengths: ArrayLike, values: Floats) -> "Parameters":
        return cls(np.append(0, np.cumsum(lengths, dtype=np.int64)), values)

    @classmethod
    def of_columns(cls, *columns: Floats) -> "Parameters":
        return cls(np.arange(len(columns[0]) + 1) * len(columns), np.column_stack(columns).ravel())

    @classmethod
    def joined(cls, blocks: Sequence["Parameters"]) -> "Parameters":
        lengths = np.concatenate([block.lengths for block in blocks])
        return cls.of_lengths(lengths, np.concatenate([block.values for block in blocks]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Integers:
        return np.diff(self.starts)

    @property
    def firsts(self) -> Floats:
        return self.values[self.starts[:-1]]

    @property
    def owners(self) -> Integers:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @property
    def ranks(self) -> Integers:
        """The position of each value within its row."""
        return np.arange(len(self.values)) - np.repeat(self.starts[:-1], self.lengths)

    def matrix(self) -> Floats:
        """The rows, of which there must be one or more, all of one length."""
        return self.values.reshape(len(self), -1)

    def distinct(self) -> set[tuple[float, ...]]:
        values = self.values.tolist()
        return {tuple(values[first:last]) for first, last in pairwise(self.starts.tolist())}

    def take(self, rows: NDArray[np.integer]) -> "Parameters":
        if len(rows) == len(self) and (rows == np.arange(len(rows))).all():
            return self
        lengths = self.lengths[rows]
        starts = np.append(0, np.cumsum(lengths))
        shifts = np.repeat(self.starts[rows] - starts[:-1], lengths)
        return Parameters(starts, self.values[np.arange(len(shifts)) + shifts])
