"""Numbers as files spell them. One that could be read in two ways is refused."""

import math
import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from congtax._base.frozen import Floats

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "(null)", "none"})
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a fraction, or thousands?
_FRACTION = re.compile(r"(?<![^\n;\t\" ])[+-]?\d+([.,])\d+(?:[eE][+-]?\d+)?(?![^\n;\t\" ])")


class Notation(Enum):
    """A file's decimal mark."""

    POINT = auto()
    COMMA = auto()
    UNKNOWN = auto()


class BadNumber(Exception):
    def __init__(self, position: int, mend: str) -> None:
        super().__init__(mend)
        self.position = position


def find_notation(text: str, delimiter: str) -> Notation:
    """Judge by the numbers that can be read in one way only, and failing those by the delimiter."""
    if delimiter == "," or (delimiter != ";" and "," not in text):
        return Notation.POINT
    marks = {found[1] for found in _FRACTION.finditer(text) if not _GROUPED.fullmatch(found[0])}
    if len(marks) == 1:
        return Notation.POINT if "." in marks else Notation.COMMA
    return Notation.COMMA if delimiter == ";" and not marks else Notation.UNKNOWN


def parse_numbers(cells: Sequence[str], notation: Notation) -> Floats:
    """Blank cells become NaN."""
    joined = "".join(cells)
    if "_" not in joined and (notation is Notation.POINT or "." not in joined):
        try:
            return np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            pass
    values: dict[str, float] = {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = _parse(cell, notation)
        except ValueError as error:
            raise BadNumber(cells.index(cell), str(error)) from None
    return np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))


def _parse(cell: str, notation: Notation) -> float:
    if cell.casefold() in BLANKS:
        return math.nan
    own = {Notation.POINT: ".", Notation.COMMA: ","}.get(notation)
    if _GROUPED.fullmatch(cell) and cell[-4] != own:
        whole, fraction = cell[:-4] + cell[-3:], f"{cell[:-4]}.{cell[-3:]}0"
        raise ValueError(f"that can be read in two ways, so write {whole} or {fraction}")
    plain = cell if notation is Notation.POINT else cell.replace(",", ".")
    try:
        return float(plain.replace("\u2212", "-").replace("_", "?"))  # float() would take 1_0
    except ValueError:
        raise ValueError("it must be a number such as 1234.5, with no unit or grouping") from None
