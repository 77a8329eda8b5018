"""Numbers as files spell them. One that could be read in two ways is refused."""

import math
import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from congtax._base.frozen import Floats
from congtax._files.text.limits import blocks

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "(null)", "none"})
_SIGNS = str.maketrans("−－＋．，", "--+.,")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a fraction, or thousands?
# Thousands in threes, or in the Indian way; then a fraction, after a mark other than theirs.
_THOUSANDS = re.compile(
    r"([+-]?[1-9]\d{0,2}([.,'’ \xa0\u202f\u2009])(?:(?:\d{3}\2)*|(?:\d\d\2)+)\d{3})"
    r"(?:(?!\2)[.,](\d+))?"
)
_FRACTION = re.compile(
    r"(?<![^\n;\t|\" ])[+-]?(?:\d+[.,]\d+(?:[eE][+-]?\d+)?"
    r"|\d{1,3}(?:(?:,\d{3})+\.|(?:\.\d{3})+,)\d+)(?![^\n;\t|\" ])"
)
_QUOTED_COMMA = re.compile(r'"[+-]?\d[\d. \xa0\u202f]*,\d+(?:[eE][+-]?\d+)?"')
_BARE_POINT = re.compile(r'(?<![^\n,"])[+-]?\d+\.\d+(?![^\n,"])')


class Notation(Enum):
    """A file's decimal mark."""

    POINT = auto()
    COMMA = auto()
    LIKELY_COMMA = auto()  # only the semicolons between the cells speak for it
    UNKNOWN = auto()


class BadNumber(Exception):
    def __init__(self, position: int, mend: str) -> None:
        super().__init__(mend)
        self.position = position


def find_notation(text: str, delimiter: str) -> Notation:
    """Judge by the numbers that can be read in one way only, and failing those by the delimiter."""
    if delimiter == ",":  # a decimal comma is quoted, and so may be a list such as "1,2"
        doubt = _marks(_QUOTED_COMMA, text) and not _marks(_BARE_POINT, text)
        return Notation.UNKNOWN if doubt else Notation.POINT
    if delimiter != ";" and "," not in text:
        return Notation.POINT
    marks = _marks(_FRACTION, text) if "." in text or "," in text else set()
    if len(marks) == 1:
        return Notation.POINT if "." in marks else Notation.COMMA
    return Notation.LIKELY_COMMA if delimiter == ";" and not marks else Notation.UNKNOWN


def _marks(pattern: re.Pattern[str], text: str) -> set[str]:
    marks: set[str] = set()
    for block in blocks(text):
        numbers = (found.strip('"') for found in set(pattern.findall(block)))
        marks.update(max(".,", key=n.rfind) for n in numbers if not is_two_ways(n))
    return marks


def is_two_ways(cell: str) -> bool:
    return bool(_GROUPED.fullmatch(cell))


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
    cell = cell.translate(_SIGNS)
    own = {Notation.POINT: ".", Notation.UNKNOWN: None}.get(notation, ",")
    if is_two_ways(cell):
        if cell[-4] != own:
            whole, fraction = cell[:-4] + cell[-3:], f"{cell[:-4]}.{cell[-3:]}0"
            raise ValueError(f"that can be read in two ways, so write {whole} or {fraction}")
    elif found := _THOUSANDS.fullmatch(cell):
        return float(f"{found[1].replace(found[2], '')}.{found[3] or 0}")
    plain = cell if notation is Notation.POINT else cell.replace(",", ".")
    try:
        return float(plain.replace("_", "?"))  # float() would take 1_0
    except ValueError:
        raise ValueError("it must be a number such as 1234.5, with no unit") from None
