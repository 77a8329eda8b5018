"""CSV and TSV files, as spreadsheets and people save them."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from congtax._errors import InputError, counted, located
from congtax._text.documents import bulk_allocation
from congtax._text.numerals import find_notation
from congtax._text.rows import Columns, Rows
from congtax._text.source import read_text

_DELIMITERS = ",;\t|"
_TITLE_LINES = 30  # how far down the header may be
_LONGEST_FIELD = 2**31 - 1


def read_rows(file: Path, columns: Columns) -> Rows:
    """The known columns of a table. Other columns, empty rows and a title are passed over."""
    with located(file):
        text = read_text(file)
    return parse_rows(file, text, columns)


def parse_rows(file: Path, text: str, columns: Columns) -> Rows:
    with located(file), bulk_allocation():
        source = io.StringIO(text)
        skipped, delimiter = _find_header(list(islice(source, _TITLE_LINES)), columns)
        source.seek(0)
        lines, records = _split(islice(source, skipped, None), delimiter, skipped + 1)
        if not records:
            raise InputError(f"it is empty; it needs the columns {', '.join(columns.required)}")
        header = [heading.strip() for heading in records[0]]
        while not header[-1]:
            header.pop()
        with located(f"line {lines[0]}"):
            positions = columns.positions(header)
        if set(map(len, records)) != {len(header)}:
            _square(lines, records, len(header))
        body = records[1:]
        cells = {name: [row[at].strip() for row in body] for name, at in positions.items()}
    return Rows(file, np.array(lines[1:], np.int64), cells, find_notation(text, delimiter))


def _find_header(lines: list[str], columns: Columns) -> tuple[int, str]:
    """The first line, and the delimiter, that give the most known columns."""

    def known(choice: tuple[int, str]) -> int:
        return columns.recognised(lines[choice[0]][:100_000].split(choice[1]))

    choices = [(line, delimiter) for line in range(len(lines)) for delimiter in _DELIMITERS]
    return max(choices, key=known, default=(0, ","))


def _split(source: Iterator[str], delimiter: str, first: int) -> tuple[list[int], list[list[str]]]:
    """The records that are not empty, and the line on which each starts."""
    # A road's geometry can outgrow the default. The limit is the process's, so it only ever rises.
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_FIELD))
    padding = re.compile(f'(?<=[^"{delimiter}]") +(?=[{delimiter}]|$)')  # after a closing quote
    trimmed = (padding.sub("", line) if '" ' in line else line for line in source)
    reader = csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=True)
    lines, records, line = [], [], first
    try:
        for record in reader:
            if "".join(record).strip():
                lines.append(line)
                records.append(record)
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; check the quotation marks") from None
    return lines, records


def _square(lines: list[int], records: list[list[str]], width: int) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns.

    Empty cells past the last heading are padding only if the header or every row has them too.
    """
    lengths = {width, len(records[0])}
    if len(body := set(map(len, records[1:]))) == 1 and min(body) > width:
        lengths |= body
    for line, record in zip(lines, records, strict=True):
        if len(record) not in lengths or "".join(record[width:]).strip():
            long = len(record) > width
            mend = (
                "quote any that holds the delimiter" if long else "give every cell, even if empty"
            )
            found = counted(len(record), "cell")
            raise InputError(f"line {line}: the row has {found} and the header {width}; {mend}")
