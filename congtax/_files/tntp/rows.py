"""The rows of a TNTP network or node file, by their header where there is one."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from congtax._base.collector import bulk_allocation
from congtax._base.errors import InputError, counted, located, quote
from congtax._files.options import warn
from congtax._files.text.rows import Columns, Rows

_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]")
_PHRASE = re.compile(
    r"\b(?:(?:init|term|tail|head|from|to) node|free[ -]flow(?: travel)? time|speed limit"
    r"|link type|(?:ff|free|critical) speed|node id|[xy] coord)\b",
    re.IGNORECASE,
)


def parse_table(file: Path, body: str, columns: Columns, usual: Sequence[str]) -> Rows:
    """`usual` is the order of the columns in a file without a header."""
    lines: list[int] = []
    texts: list[str] = []
    header, header_line = list(usual), 0
    remark = ""  # the last one above the rows
    for number, line in enumerate(body.split("\n"), 1):
        if not line or line.isspace():
            continue
        if not texts and (headings := _headings(line, columns)):
            if not header_line or columns.recognised(headings) >= columns.recognised(header):
                header, header_line = headings, number
            continue
        if not texts and line.lstrip().startswith("~"):
            remark = line.strip("~; \t")
        text, _, rest = line.partition("~")[0].partition(";")
        if rest.replace(";", "").strip():
            mend = "give each row its own line, with tabs or spaces between the values"
            raise InputError(f"{file}: line {number}: there is more after the ';'; {mend}")
        if text.strip():
            lines.append(number)
            texts.append(text)
    if not texts:
        raise InputError(f"{file}: it has no rows; each needs {', '.join(columns.required)}")
    with located(file), bulk_allocation():
        records = _split(lines, texts, len(header))
    width, place = len(records[0]), f"{file}: line {header_line or lines[0]}"
    if header_line and width != len(header):
        header = _reconcile(place, header, width, columns, usual)
    if not header_line and width in (len(remark.split()), remark.count("\t") + 1):
        order = ", ".join(usual[:width])
        warn(place, f"{quote(remark)} is not a known header, so the columns are read as {order}")
    with located(place):
        if not header_line and width < len(columns.required):
            raise InputError(f"the row has {counted(width, 'value')}; give {', '.join(usual)}")
        positions = columns.positions(header[:width])
    cells = {name: [record[at] for record in records] for name, at in positions.items()}
    return Rows(file, np.array(lines, np.int64), cells)


def _headings(line: str, columns: Columns) -> list[str]:
    """The names in a header, or none if the line is a remark or a row."""
    text = _UNIT.sub("", line[:10_000]).replace("~", " ").replace(";", " ").strip()
    by_tab = [heading.strip() for heading in text.split("\t") if heading.strip()]
    by_space = _PHRASE.sub(lambda found: found[0].replace(" ", "_"), text).split()
    headings = max(by_tab, by_space, key=columns.recognised)
    known = columns.recognised(headings)
    enough = known >= min(len(columns.required), 3) - 1 and (headings is by_tab or known > 2)
    return headings if enough and (2 * known > len(headings) or known > 4) else []


def _split(lines: list[int], texts: list[str], named: int) -> list[list[str]]:
    """Rows of one width. Only tabs can show where a value was left blank."""
    records = [text.split() for text in texts]
    widths = Counter(map(len, records))
    width = named if named in widths else widths.most_common(1)[0][0]
    if width < named and all(len(_between_tabs(text)) == named for text in texts):
        width = named
    for row, record in enumerate(records):
        if len(record) != width:
            records[row] = _between_tabs(texts[row])
            if len(records[row]) != width or " " in "".join(records[row]):
                found = counted(len(record), "value")
                raise InputError(
                    f"line {lines[row]}: the row has {found} where others have {width}; "
                    "give every column, or begin the line with ~ if it is a remark"
                )
    return records


def _between_tabs(text: str) -> list[str]:
    return [cell.strip() for cell in text.lstrip().rstrip(" ").removesuffix("\t").split("\t")]


def _reconcile(
    place: str, header: list[str], width: int, columns: Columns, usual: Sequence[str]
) -> list[str]:
    """A header that names too few or too many columns is believed if it keeps the usual order."""
    names = list(map(columns.identify, header))
    mismatch = f"the header names {counted(len(header), 'column')} but the rows have {width}"
    if width == len(usual) and names == [name for name in usual if name in names]:
        header = list(usual)
    elif names[: len(columns.required)] != list(usual[: len(columns.required)]):
        raise InputError(f"{place}: {mismatch}; name each column once")
    warn(place, f"{mismatch}; they are read as {', '.join(map(ascii, header[:width]))}")
    return header
