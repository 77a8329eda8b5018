"""Which links of a GMNS network cars may use."""

import re
import unicodedata
from pathlib import Path

import numpy as np

from congtax._base.errors import quote
from congtax._files.folders import table
from congtax._files.options import warn
from congtax._files.text.delimited import read_rows
from congtax._files.text.numerals import BLANKS
from congtax._files.text.rows import Columns, Mask, Rows

_GROUPS = Columns(["use_group", "uses"])
_CARS = {"all", "auto", "a", "car", "c", "cars", "sov", "drive", "motor_vehicle"}
_OTHERS = re.compile(r"w|b|walk|ped(estrian)?|foot|bike|bicycle|bus|transit|rail|tram|truck|hov.*")


def car_access(rows: Rows) -> tuple[Mask, Mask]:
    """The links that allowed_uses leaves open to cars, and those where it names them."""
    cells = rows.texts("allowed_uses", blanks=True)
    uses = {cell: _words(cell) for cell in dict.fromkeys(cells)}
    cars, groups = _with_groups(rows.file.parent) if any(uses.values()) else (_CARS, set())
    for cell, words in uses.items():
        if not words & cars and not all(map(_OTHERS.fullmatch, words - groups - {"none"})):
            mend = "so it is closed to them; add 'auto' if it is not"
            warn(rows.place(cells.index(cell)), f"allowed_uses {quote(cell)} names no cars, {mend}")
            break
    named = np.array([not cars.isdisjoint(uses[cell]) for cell in cells], bool)
    return named | np.array([not uses[cell] for cell in cells], bool), named


def _words(cell: str) -> set[str]:
    plain = unicodedata.normalize("NFKC", cell).casefold()
    return set(re.findall(r"[\w+#]+(?:/a\b)?", plain)) - (BLANKS - {"none"})


def _with_groups(folder: Path) -> tuple[set[str], set[str]]:
    """The words that include cars, and the names of all groups. Groups may hold groups."""
    file, cars = table(folder, "use_group"), set(_CARS)
    if file is None:
        return cars, set()
    rows = read_rows(file, _GROUPS)
    names = [name.casefold() for name in rows.texts("use_group")]
    groups = dict(zip(names, map(_words, rows.texts("uses", blanks=True)), strict=True))
    while more := {name for name, members in groups.items() if members & cars} - cars:
        cars |= more
    return cars, set(groups)
