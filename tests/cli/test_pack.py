"""--pack: prices in tables, documents, summaries and batches."""

import csv
import json
import warnings

import pytest

import congtax as ct

MACHINES = "machine,cpu,price\nbig,16,5\nleft,8,2\nright,8,2\nspare,4,1.5\n"
JOBS = "job,cpu,count,machine\nweb,2,4,big|big|spare|spare\ndb,6,1,left\n"


@pytest.fixture
def folder(tmp_path):
    (fleet := tmp_path / "fleet").mkdir()
    (fleet / "machines.csv").write_text(MACHINES)
    (fleet / "jobs.csv").write_text(JOBS)
    return fleet


def test_the_summary_names_the_machines_to_keep(cli, folder, tmp_path):
    done = cli("solve", folder, "--pack", "--out", tmp_path / "out")
    words = " ".join(done.stdout.split())
    assert "Machines in use 2 of 4; 3 at the start Their price 4 8.5 at the start" in words
    assert "Lower bound 4 " in words and "at a price of 4: 'left', 'right'." in words
    with (tmp_path / "out" / "machine_use.csv").open() as stream:
        rows = [(row["price"], row["state"]) for row in csv.DictReader(stream)]
    assert rows == [("5", "empty"), ("2", "keep"), ("2", "keep"), ("1.5", "empty")]
    assert cli("verify", folder, tmp_path / "out" / "solution.json", "--pack").exit_code == 0
    assert cli("verify", folder, tmp_path / "out" / "solution.json").exit_code != 0


def test_a_budget_consolidates_from_where_jobs_run(cli, folder):
    costs = [
        json.loads(cli("solve", folder, "--pack", "--max-moves", moves, "--json").stdout)["cost"]
        for moves in (0, 2, 4)
    ]
    assert costs == [8.5, 5.5, 4]


def test_the_column_is_a_price_only_with_the_flag(folder):
    assert ct.load(folder).dimensions == ct.load(folder, pack=False).dimensions == ("cpu", "price")
    packed = ct.load(folder, pack=True)
    assert packed.dimensions == ("cpu",) and packed.cost == ct.Polynomial([0])
    assert [machine.price for machine in packed.machines.values()] == [5, 2, 2, 1.5]
    assert ct.load(folder, pack=True, cost=[0, 1]).cost == ct.Polynomial([0, 1])


@pytest.mark.parametrize(
    ("columns", "prices", "doubt"),
    [
        ({}, [1, 1], None),
        ({"Price": [0, 3]}, [0, 3], None),
        ({"price": [None, 3]}, [1, 3], "blank, and counts as 1"),
        ({"hourly_usd": [2, 3]}, [1, 1], "hourly_usd=price"),
    ],
)
def test_a_missing_price_is_1(columns, prices, doubt):
    machines, jobs = {"machine": ["a", "b"], "cpu": [1, 1], **columns}, {"job": ["x"], "cpu": [1]}
    with warnings.catch_warnings(record=True, action="always") as caught:
        cluster = ct.ClusterGame.from_table(machines, jobs, pack=True)
    assert [machine.price for machine in cluster.machines.values()] == prices
    assert [doubt in str(each.message) for each in caught] == [True] * bool(doubt)


@pytest.mark.parametrize("cell", ["-2", "cheap", "inf", "#N/A", "500m"])
def test_a_bad_price_is_refused_with_its_place(folder, cell):
    (folder / "machines.csv").write_text(MACHINES.replace("left,8,2", f"left,8,{cell}"))
    with pytest.raises(ct.InputError, match=r"machines.csv.*3.*price"):
        ct.load(folder, pack=True)


def test_documents(folder, example, tmp_path):
    packed, path = ct.load(folder, pack=True), tmp_path / "saved.json"
    packed.save(path)
    assert packed.to_dict()["version"] == 2 and ct.load(path) == ct.load(path, pack=True) == packed
    plain = ct.ClusterGame({"a": ct.Machine({"cpu": 2})}, {"x": ct.Job({"cpu": 1})})
    plain.save(path)
    assert plain.to_dict()["version"] == 1 and ct.solve(ct.load(path, pack=True)).cost == 1
    with pytest.raises(ct.InputError, match="is for clusters"):
        ct.load(example, pack=True)


def test_a_batch_packs_and_resumes_only_as_it_began(cli, folder, tmp_path):
    games, out = tmp_path / "games.jsonl", tmp_path / "results.jsonl"
    games.write_text(
        "".join(json.dumps(ct.load(folder, pack=p).to_dict()) + "\n" for p in (False, True))
    )
    assert cli("batch", games, "--out", out, "--pack").exit_code == 0
    assert [json.loads(line)["solution"]["cost"] for line in out.read_text().splitlines()] == [1, 4]
    assert "2 of them from an earlier run" in cli("batch", games, "--out", out, "--pack").stdout
    assert "a run with --pack" in cli("batch", games, "--out", out).stderr
    assert cli("batch", folder, "--out", other := tmp_path / "other.jsonl", "--pack").exit_code == 0
    assert json.loads(other.read_text())["solution"]["cost"] == 4
