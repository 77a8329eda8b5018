"""The game document. The files in samples/ are frozen: every release must open them as they are."""

import gzip
import json
import re
from pathlib import Path

import numpy as np
import pytest
from random_games import random_game

import congtax as ct

SAMPLES = Path(__file__).parents[2] / "samples"
TEXT = (SAMPLES / "game-v1.json").read_text("utf-8")
GAME = ct.Game(
    {
        "fast": ct.Polynomial([0, 1]),
        "disk": ct.Power(0.5, 1.5, 1),
        "Brücke": ct.BPR(2, 3),
        "slow": ct.Table([4, 4, 5]),
    },
    {
        "web": ct.Agent([["fast"], ["slow"], []], 4, [0, 0.5, 30]),
        "cron": [["fast", "disk"], ["Brücke", "disk"]],
    },
)


@pytest.mark.parametrize("name", ["game-v1.json", "game-v1.json.gz"])
def test_version_1(name):
    assert ct.load(SAMPLES / name) == GAME
    assert GAME.to_dict() == json.loads(TEXT)


def test_version_1_with_every_default():
    resources = {"disk": ct.Power(0.5, 1.5, 0), "road": ct.BPR(2, 3, 0.15, 4)}
    expected = ct.Game(resources, {"cron": [["disk"], ["road"]]})
    assert ct.load(str(SAMPLES / "game-v1-typed.json")) == expected


@pytest.mark.parametrize("suffix", [".json", ".json.gz"])
@pytest.mark.parametrize("seed", range(6))
def test_round_trips(tmp_path, seed, suffix):
    game = random_game(seed, groups=10, resources=8, count=10**9, decades=100)
    path = tmp_path / f"game{suffix}"
    game.save(path)
    assert ct.load(path) == ct.Game.from_dict(game.to_dict()) == game
    assert path.read_bytes().startswith(b"{" if suffix == ".json" else b"\x1f\x8b")


def test_awkward_names_survive(tmp_path):
    names = ["", " ", "a:b", '"', "\\u003a", "\n", "\0", "日本", "😀", "1", "01"]
    game = ct.Game(dict.fromkeys(names, ct.Table([1])), {name: [[name]] for name in names})
    game.save(tmp_path / "ours.json")
    (tmp_path / "escaped.json").write_text(json.dumps(game.to_dict()), "utf-8-sig")
    assert ct.load(tmp_path / "ours.json") == ct.load(tmp_path / "escaped.json") == game


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"agents"', '"agnets"', "unknown key 'agnets' (did you mean 'agents'?)"),
        ('"count"', '"cuont"', "$.agents.web: unknown key 'cuont' (did you mean 'count'?)"),
        ('"offset"', '"ofset"', "$.resources.disk: unknown key 'ofset' (did you mean 'offset'?)"),
        ('"offset"', '"power"', "unknown key 'power'; the keys here are scale, exponent, offset"),
        ('"table"', '"tabel"', "$.resources.slow.type is 'tabel' (did you mean 'table'?)"),
        ('"type": "table", ', "", "$.resources.slow: object missing required field `type`"),
        ('"cron"', '"web"', "$.agents: duplicate key 'web'"),
        ('"cron"', '"\\u0077eb"', "$.agents: duplicate key 'web'"),
        ('"slow":', '"fast":', "$.resources: duplicate key 'fast'"),
        ('"count": 4', '"count": 4, "count": 4', "$.agents.web: duplicate key 'count'"),
        ('"version": 1', '"version": 3', "needs a later congtax"),
        ('"version": 1', '"version": "1"', "is '1'; it must be a whole number from 1, with no"),
        ('"version": 1', '"version": 1.0', "is 1.0; it must be a whole number from 1, with no"),
        ('"version": 1', '"version": true', "is True; it must be a whole number from 1"),
        ('"version": 1', '"version": 0', "is 0; it must be a whole number from 1"),
        ("congtax-game", "congtax-gmae", "$.format is 'congtax-gmae'"),
        ('"count": 4', '"count": 0', "agent 'web': the count is 0"),
        ('"count": 4', '"count": 4.5', "agent 'web': the count is 4.5"),
        ('"count": 4', '"count": "4"', "$.agents.web.count is '4'"),
        ('"count": 4', '"count": true', "$.agents.web.count is True"),
        ('"count": 4', '"count": 1' + "0" * 400, "count"),
        ("[0, 0.5, 30]", "[0, 0.5]", "2 fixed costs for 3 actions"),
        ("[0, 0.5, 30]", "[0, -1e300, 30]", "agent 'web', action 1"),
        ("[4, 4, 5]", "[4, 4, 3]", "resource 'slow': the cost decreases at load 3"),
        ("[4, 4, 5]", "[]", "resource 'slow'"),
        ("[4, 4, 5]", "[4, NaN]", "line 8"),
        ("[4, 4, 5]", "[4, 1e999]", "out of range"),
        ("[4, 4, 5]", '[4, "5"]', "$.resources.slow.values[1]"),
        ("[4, 4, 5]", "[4, null, 5]", "$.resources.slow: resource 'slow'"),
        ("[4, 4, 5]", "[4, 4, 5,]", "line 8"),
        ('["slow"]', '["slwo"]', "unknown resource 'slwo'"),
        ('["slow"]', '"slow"', "$.agents.web.actions[1] is 'slow'"),
        ('["slow"]', '["slow", "slow"]', "repeated"),
        ('[["fast", "disk"], ["Brücke", "disk"]]', "[]", "agent 'cron': it has no actions"),
    ],
    ids=lambda text: text[:20],
)
def test_slips_are_named_with_their_file_and_place(tmp_path, old, new, words):
    path = tmp_path / "game.json"
    path.write_text(TEXT.replace(old, new), "utf-8")
    with pytest.raises(ct.InputError, match=rf"game\.json: .*{re.escape(words)}"):
        ct.load(path)


@pytest.mark.parametrize(
    "raw",
    [
        None,
        b"",
        b"[]",
        b"{}",
        b"\xff\xfe\xfd",
        TEXT.encode()[:200],
        gzip.compress(TEXT.encode())[:-20],
        b"[" * 5000 + b"]" * 5000,
    ],
    ids=["missing", "empty", "list", "bare", "binary", "cut", "cut gzip", "deep"],
)
def test_files_that_hold_no_game(tmp_path, raw):
    path = tmp_path / "game.json"
    if raw is not None:
        path.write_bytes(raw)
    with pytest.raises(ct.InputError, match=r"game\.json"):
        ct.load(path)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "game.json"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"game\.json"):
        GAME.save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_names_from_numpy_can_be_saved(tmp_path):
    names = np.array(["r", "s"])
    game = ct.Game(dict.fromkeys(names, ct.Table([1])), {name: [[name]] for name in names})
    game.save(tmp_path / "game.json")
    assert ct.load(tmp_path / "game.json") == game
    ct.solve(game).save(tmp_path / "solution.json")
    assert json.loads((tmp_path / "solution.json").read_text())["loads"] == {"r": 1, "s": 1}


def test_a_document_may_hold_numpy_values():
    document = json.loads(TEXT)
    document["resources"]["slow"]["values"] = np.array([4, 4, 5])
    document["resources"]["disk"]["scale"] = np.float64(0.5)
    document["agents"]["web"]["count"] = np.int64(4)
    assert ct.Game.from_dict(document) == GAME
    for wrong in np.True_, np.arange(2), object():
        document["agents"]["web"]["count"] = wrong
        with pytest.raises(ct.InputError, match=r"web\.count is"):
            ct.Game.from_dict(document)
