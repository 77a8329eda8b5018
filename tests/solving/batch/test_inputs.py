import gzip
import json
import shutil
from pathlib import Path

import pytest

import congtax as ct

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_bad_lines_fail_in_their_place(batch, saved, games, expected, tmp_path, pack):
    good = json.dumps(games[0].to_dict()).encode()
    text = b"\r\n".join([b"\xef\xbb\xbf" + good, b"", b"{oops", b'"a.json"', b'"\x81"', good])
    (path := tmp_path / "in.jsonl").write_bytes(pack(text))
    for _ in range(2):  # failures of an earlier run count too
        done = batch(path, "--workers", 2)
        assert done.exit_code == 1 and "3 games failed" in done.stderr
    assert saved("index") == [0, 1, 2, 3, 4]
    assert saved("source") == [f"in.jsonl:{n}" for n in (1, 3, 4, 5, 6)]
    assert saved("solution") == [expected[0], None, None, None, expected[0]]
    assert "UTF-8" in saved("error")[3]


@pytest.mark.parametrize("pattern", ["", "*.json*", "**/*.json*"])
def test_results_among_the_inputs_are_not_read(
    batch, out, saved, games, expected, tmp_path, pattern
):
    for game, name in zip(games, ["a.json", "b.json.gz", "c.json"], strict=False):
        game.save(tmp_path / name)
    (tmp_path / "notes.txt").write_text("not a game")
    out.touch()
    assert "3 of 3 games" in batch(tmp_path / pattern).stderr
    shutil.copy(out, tmp_path / "older.jsonl")
    assert batch(tmp_path / pattern).exit_code == 0
    assert saved("source") == ["a.json", "b.json.gz", "c.json"]
    assert saved("solution") == expected[:3]


def test_a_networks_trips_are_part_of_the_input(batch, saved, tmp_path):
    town = shutil.copytree(EXAMPLES / "town-tntp", tmp_path / "town")
    assert batch(town, "--workers", 2).exit_code == 0
    assert saved("solution") == [ct.solve(ct.load(town)).to_dict()]
    trips = town / "town_trips.tntp"
    head, _, tail = trips.read_text().rpartition(":")
    trips.write_text(f"{head}: 1{tail.lstrip()}")
    assert "other inputs" in batch(town).stderr


def test_useless_input_writes_nothing(batch, out, lines, tmp_path):
    (cut := tmp_path / "cut.jsonl.gz").write_bytes(gzip.compress(lines.read_bytes())[:-30])
    for words in [tmp_path / "*.none"], [cut], [lines, "--workers", 0], [lines, "--tol", 0]:
        assert batch(*words).exit_code == 2 and not out.exists()


def test_the_input_is_not_its_own_output(batch, out, lines):
    before = lines.rename(out).read_bytes()
    assert batch(out).exit_code == 2 and out.read_bytes() == before
