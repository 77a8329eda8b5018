"""`congtax rho`, `generate` and `reproduce`."""

import json
import sys

import numpy as np
import pytest

import congtax as ct
from congtax import generate as g
from congtax._reports.figure import draw_figure


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["--cost", "1,1"], [1.5, 2]),
        (["--degree", 3], [15, 15]),
        (["--cost", '{"type": "power", "scale": 2, "exponent": 2}'], [5, 5]),
        (["--cost", '{"type": "table", "values": [0, 1]}'], [None, None]),
    ],
)
def test_rho_of_a_cost(cli, words, expected):
    found = json.loads(cli("rho", *words, "--json").stdout)
    assert [found["rho"], found["makarychev_sviridenko"]] == expected
    assert str(expected[0] or "infinite") in cli("rho", *words).stdout


def test_rho_of_a_game_and_a_network(cli, example):
    assert json.loads(cli("rho", example, "--json").stdout)["rho"] == ct.rho(ct.load(example))
    town = example.with_name("town-tntp")
    found = json.loads(cli("rho", town, "--agent-size", 10, "--json").stdout)
    assert found["rho"] == ct.rho(ct.load(town, agent_size=10))


def test_rho_of_a_table_with_one_cost(cli, example):
    actions = example.with_name("cluster-tables") / "actions.csv"
    assert json.loads(cli("rho", actions, "--cost", "0,0,1", "--json").stdout)["rho"] == 5
    assert "is for tables" in cli("rho", example, "--cost", "0,1").stderr


@pytest.mark.parametrize(
    ("words", "make"),
    [
        ("placement 30 --degree 2", lambda: g.placement(30, 2, 7)),
        ("bundles 9", lambda: g.bundles(9, 1, 7)),
        ("load-balancing 9 4 --choices 3", lambda: g.load_balancing(9, 4, 3, seed=7).game),
        ("worst-case 5", lambda: g.worst_case(5, seed=7).game),
        ("reduction 4 6", lambda: g.reduction(g.label_cover(4, 6, 2, 4, 3, seed=7)).game),
    ],
)
def test_generated_games_load(cli, tmp_path, words, make):
    command, path = ["generate", *words.split(), "--seed", 7], tmp_path / "game.json.gz"
    assert cli(*command, "--out", path).exit_code == 0
    assert ct.load(path) == ct.Game.from_dict(json.loads(cli(*command).stdout)) == make()


def test_known_answers_fit_the_saved_game(cli, tmp_path):
    cli("generate", "worst-case", 8, "--out", tmp_path / "g.json", "--known", tmp_path / "k.json")
    game, known = ct.load(tmp_path / "g.json"), json.loads((tmp_path / "k.json").read_text())
    assert ct.equilibrium(game, start=known["equilibrium_actions"]).cost == 40
    assert (known["equilibrium_cost"], known["optimum"]) == (40, 17)


def test_the_parts_of_the_reduction(cli):
    system = json.loads(cli("generate", "partition-system", "--beta", 2, "--check").stdout)
    assert system["blocks"] == [[[0, 2], [1, 3]], [[0, 1], [2, 3]]]
    assert system["check"] == {"p1": True, "eta": 0, "cheapest": 1.5, "expected": 1.5}
    cover = json.loads(cli("generate", "label-cover", 4, 6, "--random").stdout)
    assert cover["labels"] is None and np.shape(cover["projections"]) == (6, 2, 4)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rho", "exactly one"),
        ("rho --cost 1 --degree 2", "exactly one"),
        ("rho game.json --degree 2", "exactly one"),
        ("rho --cost 0,1 --agent-size 0", "--agent-size is for reading GAME"),
        ("rho --cost 1,x", "cannot read"),
        ("rho --cost {", "cannot read"),
        ("rho --cost 1,-1", "decreases"),
        ("rho --cost nan", "--cost"),
        ("generate placement 20000000", "the limit is"),
        (f"generate bundles {10**400}", "the limit is"),
        ("generate worst-case 2", "from 3"),
        ("generate reduction 4 6 --beta 2000000000", "the limit is"),
        ("generate partition-system --beta 9 --h 9 --n 9 --check", "selections"),
        ("reproduce --out figure.txt", "suffix"),
    ],
    ids=lambda text: text[:40],
)
def test_bad_input(cli, words, message):
    done = cli(*words.split())
    assert done.exit_code == 2 and message in done.stderr


def test_reproduce(cli, tmp_path):
    pytest.importorskip("matplotlib")
    done = cli("reproduce", "--out", tmp_path / "figure.png")
    assert ["6", "877", "877"] in map(str.split, done.stdout.splitlines())
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


def test_the_figure_holds_the_papers_points():
    pytest.importorskip("matplotlib")
    roads, affine = draw_figure().axes
    curve, *marks = roads.lines
    papers = [1.00018022168164, 1.00570960103355, 1.19129553571172, 1.68522254034357]
    assert np.interp([1e-18, 1e-12, 1e-6, 1e-4], *curve.get_data()) == pytest.approx(papers)
    assert {mark.get_label(): mark.get_ydata()[0] for mark in marks} == pytest.approx(
        {
            "Austin": 1.00043089175349,
            "Sioux Falls": 1.00073537238728,
            "Anaheim": 1.00197158936726,
            "Chicago": 1.01236497363008,
            "Berlin-Center": 1.19069464953262,
        }
    )
    papers = [1, 1.16666666666667, 1.375, 1.5]
    assert np.interp([0, 0.2, 0.6, 1], *affine.lines[0].get_data()) == pytest.approx(papers)


def test_without_matplotlib(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    done = cli("reproduce", "--out", tmp_path / "figure.png")
    assert done.exit_code == 2 and "congtax[plot]" in done.stderr and "877" in done.stdout
