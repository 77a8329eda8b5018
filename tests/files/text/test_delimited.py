"""Rows and numbers, against the cells that were written."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from congtax import InputError
from congtax._files.text.delimited import parse_rows
from congtax._files.text.rows import Columns

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def parse(text):
    return parse_rows(Path("t.csv"), text, Columns(["name", "size"]))


def sizes(delimiter, *cells):
    rows = [f"name{delimiter}size", *(f"a{delimiter}{cell}" for cell in cells)]
    return parse("\n".join(rows)).numbers("size").tolist()


CELLS = st.sampled_from(["007", "7", "NA", "a b", "", "é", "x,y", "x;y", "two\nlines", '5" pipe'])


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["", "Sizes, by name\n\n", "sep={}\n"]),
)
def test_cells_come_back_as_written(rows, delimiter, quoting, title):
    text = io.StringIO()
    text.write(title.format(delimiter))
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerow([" Size", "note", "NAME "])
    expected = []
    for row in rows:
        if any(row):
            expected.append((text.getvalue().count("\n") + 1, row[2], row[0]))
        writer.writerow(row)
    found = parse(text.getvalue())
    assert list(zip(found.lines, found.cells["name"], found.cells["size"], strict=True)) == expected


def test_a_declared_separator():
    assert parse("sep=:\nname:size\na,b:1").cells == {"name": ["a,b"], "size": ["1"]}


def test_a_repeated_header_is_no_row():
    rows = parse("name,size\na,1\n\ufeffname,size\nname,2\n")
    assert (rows.cells["name"], rows.lines.tolist()) == (["a", "name"], [2, 4])


def test_names_that_only_look_alike():
    with pytest.warns(UserWarning, match="line 3: .*line 2 look alike"):
        assert parse("name,size\né,1\ne\u0301,2").texts("name") == ["é", "e\u0301"]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "cell", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5"]
)
def test_numbers_with_one_reading(delimiter, cell):
    others = '"1,234,567"', "1.234.567", '"12,34,567"', "−１．５e0"
    assert sizes(delimiter, f'"{cell}"', *others) == [1234.5, 1234567, 1234567, 1234567, -1.5]


def test_other_numbers_show_the_decimal_mark():
    assert sizes(";", "1,200", "0,5") == sizes(";", "1.200", "0.5") == [1.2, 0.5]
    with pytest.warns(UserWarning, match=r"line 2: size is '1,200'.*read as 1\.200.*write 1200"):
        assert sizes(";", "1,200") == [1.2]


@pytest.mark.parametrize(
    ("delimiter", "cells"),
    [
        (",", ['"1,200"']),
        (",", ["1.200", '"0,5"']),
        (";", ["1.200", "0,5"]),
        (";", ["1,200", "1,234.5"]),
        (";", ["1,200", "0.5", "0,5"]),
    ],
)
def test_numbers_with_two_readings(delimiter, cells):
    with pytest.raises(InputError, match=r"line 2: .*two ways, so write 1200 or 1\.2000"):
        sizes(delimiter, *cells)


@pytest.mark.parametrize("cell", ["1,23,4", "1.234.5", "1,234,5", "12 34", "1_0", "5%", "10²"])
def test_what_is_no_number(cell):
    with pytest.raises(InputError, match="must be a number"):
        sizes(";", cell)
