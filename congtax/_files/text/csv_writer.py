"""Writing tables that a spreadsheet opens as data, never as formulas."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

import numpy as np

Cell = str | float | None
Columns = Mapping[str, Sequence[Cell]]

# Spreadsheets skip leading blanks, and some take the full-width signs for the ordinary ones.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")


def inert(cell: Cell) -> Cell:
    """Text that a spreadsheet would evaluate gets an apostrophe in front."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NEGATIVE.fullmatch(cell):
        return "'" + cell
    return cell


def as_words(names: Sequence[str]) -> np.ndarray:
    """The names, quoted as in CSV where they would not stay whole in a list with spaces between."""
    plain = (text.split() == [text] and '"' not in text for text in names)
    words = [
        t if ok else '"' + t.replace('"', '""') + '"' for t, ok in zip(names, plain, strict=True)
    ]
    return np.array(words, object)


def encode_csv(columns: Columns) -> bytes:
    """RFC 4180 in UTF-8, with a header. Numbers keep every digit, and None is an empty cell."""
    text = io.StringIO(newline="")
    writer = csv.writer(text)
    writer.writerow(map(inert, columns))
    writer.writerows(zip(*(map(inert, column) for column in columns.values()), strict=True))
    return text.getvalue().encode()
