"""A list of numbers in one cell, such as a table's values."""

import re

import numpy as np

from congtax._base.frozen import Floats
from congtax._files.text.numerals import BadNumber, Notation, parse_numbers
from congtax._files.text.rows import Rows

_MEND = "write numbers with spaces between them, or a list such as [4, 4.5, 6]"


def number_lists(rows: Rows, column: str) -> list[Floats]:
    cells = rows.texts(column)
    lists: dict[str, Floats] = {}
    for cell in dict.fromkeys(cells):
        try:
            lists[cell] = _parse(cell, rows.notation)
        except (ValueError, BadNumber) as error:
            raise rows.refusal(cells.index(cell), column, str(error)) from None
    return [lists[cell] for cell in cells]


def _parse(cell: str, notation: Notation) -> Floats:
    bracketed = cell[0] + cell[-1] in ("[]", "()", "{}")
    text = cell[1:-1].strip() if bracketed else cell
    if ";" in text or "|" in text:
        items = re.split("[;|]", text)
    elif ", " in text:
        items = text.split(", ")
        if any("," in item for item in items) and notation in (Notation.POINT, Notation.UNKNOWN):
            raise ValueError(f"its commas can be read in two ways, so {_MEND}")
    elif "," not in text or len(text.split()) > 1:
        items = text.split()
    else:
        items = text.split(",")
        decimal = len(items) == 2 and notation is not Notation.POINT
        grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text)
        if not bracketed and (decimal or grouped):
            raise ValueError(f"that could be one number or several, so {_MEND}")
    if any(item.count(",") > 1 for item in items):  # a list within the list, or thousands?
        raise ValueError(_MEND)
    if "," not in "".join(items) and (bracketed or "," in text):
        notation = Notation.POINT
    items = ["inf" if item == "null" else item for item in map(str.strip, items)]  # as in JSON
    values = parse_numbers(items, notation)
    if not (values.size and (values > -np.inf).all()):  # the cost's type judges an inf
        raise ValueError(_MEND)
    return values
