"""Each limit at its edge, and at its real size in a process with 4 GB of address space."""

import gzip
import json
import subprocess
import sys
import zipfile

import pytest

from congtax import InputError
from congtax._files.documents.parsing import parse_json
from congtax._files.text import limits
from congtax._files.text.source import read_text, stream_lines

capped = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
CHILD = """
import resource, sys
from pathlib import Path
import congtax as ct
from congtax._files.text.source import stream_lines

resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[2]),) * 2)
sys.setrecursionlimit(10**8)
path = Path(sys.argv[1])
try:
    list(stream_lines(path)) if "jsonl" in path.name else ct.load(path)
except ct.InputError as error:
    print(error)
"""


def refusal(path, cap=4 * 10**9):
    command = [sys.executable, "-c", CHILD, path, str(cap)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def expanding(path, head, unit, megabytes, tail=b""):
    """Members of a gzip file are read as one, so a large one is quick to write."""
    member = gzip.compress(unit * (10**6 // len(unit)))
    path.write_bytes(gzip.compress(head) + member * megabytes + gzip.compress(tail))
    return path


@pytest.mark.heavy
@capped
@pytest.mark.parametrize(
    ("name", "head", "unit", "megabytes", "message"),
    [
        ("game.json.gz", b"{", b" ", 20_000, "500,000,000 bytes"),
        ("games.jsonl.gz", b"{", b" ", 20_000, "500,000,000 characters"),
        ("game.json.gz", b"[", b"{},", 100, "50,000,000 values"),
        ("game.json.gz", b"", b"[", 10, "nested over 64"),
        ("link.csv.gz", b"link_id,from_node_id,to_node_id\n", b",", 20, "10,000,000 characters"),
        ("link.csv.gz", b"link_id,from_node_id,to_node_id\n", b",,,,\n", 60, "50,000,000 values"),
        ("x_net.tntp.gz", b"<END OF METADATA>", b"\n", 30, "20,000,000 lines"),
        ("x_net.tntp.gz", b"<END OF METADATA>", b"1 " * 99 + b"\n", 110, "50,000,000 values"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_small_files_that_expand(tmp_path, name, head, unit, megabytes, message):
    assert message in refusal(expanding(tmp_path / name, head, unit, megabytes))


@pytest.mark.heavy
@capped
def test_too_little_memory_is_a_refusal(tmp_path):
    file = expanding(tmp_path / "game.json.gz", b"[", b"[[]],", 80, b"0]")
    assert "not enough memory" in refusal(file, cap=10**9)


def test_size_counts_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 5000)
    with zipfile.ZipFile(file := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a", "x\n" * 2500)
    assert len(read_text(file)) == 5000
    monkeypatch.setattr(limits, "MAX_BYTES", 4999)
    with pytest.raises(InputError, match="over 4,999 bytes"):
        read_text(file)
    assert len(list(stream_lines(file))) == 2500


@pytest.mark.parametrize("block", [3, 7, 1000])
@pytest.mark.parametrize("name", ["", "[" * 70, "]" * 70, '"]', "\\", '\\"[{'])
def test_brackets_in_names_are_no_nesting(monkeypatch, block, name):
    monkeypatch.setattr(limits, "BLOCK", block)
    value = name
    for _ in range(limits.MAX_DEPTH):
        value = {name: value}
    assert parse_json(json.dumps(value)) == value
    with pytest.raises(InputError, match="nested over 64"):
        parse_json(json.dumps([name, value]))


def test_the_longest_line(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_LENGTH", 5)
    limits.check_lines("12345\n\n12345\n12345")
    with pytest.raises(InputError, match="line 3 has over 5 characters"):
        limits.check_lines("12345\n\n123456\n1")
