"""A cluster's rules in tables, documents, the summary and `verify`."""

import csv
import shutil
from pathlib import Path

import pandas as pd
import pytest
from ruled import some_cluster

import congtax as ct
from congtax import ClusterGame, Job, Machine, Service

EXAMPLE = Path(__file__).parents[2] / "examples" / "services"
FROZEN = Path(__file__).parents[1] / "samples"
REASON = "of 4 machines, 3 lack gpu and 1 has no gpu device with room"


def edited(folder, table, old, new):
    shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)
    path = folder / f"{table}.csv"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    return folder


def test_tables_and_frames_say_the_same():
    cluster = ct.load(EXAMPLE)
    assert cluster.services["api"] == Service(
        {"machine": 1}, {"zone": 1}, {"batch": "machine"}, max_moves=1
    )
    assert cluster.machines["g1"] == Machine(
        {"cpu": 32, "gpu": 2}, ["zone=b"], 0, ["gpu"], {"gpu": 2}
    )
    assert cluster.jobs["api"].where == "zone in (a,b),!spot"
    machines, jobs, services = (
        pd.read_csv(EXAMPLE / f"{name}.csv") for name in ("machines", "jobs", "services")
    )
    assert ClusterGame.from_table(machines, jobs, services=services) == cluster


def test_a_job_that_waits_has_a_reason(cli, tmp_path):
    assert f"'notebook' waits: {REASON}" in " ".join(
        cli("solve", EXAMPLE, "--out", tmp_path).output.split()
    )
    with (tmp_path / "placements.csv").open(encoding="utf-8-sig") as stream:
        rows = [
            (row["devices"], row["reason"])
            for row in csv.DictReader(stream)
            if row["job"] == "notebook"
        ]
    assert rows == [("gpu=0", ""), ("gpu=1", ""), ("", REASON)]
    assert cli("verify", EXAMPLE, tmp_path / "solution.json").exit_code == 0


def test_the_rule_that_strands_a_job_is_named(cli, tmp_path):
    result = cli("solve", edited(tmp_path, "jobs", "api,2", "api,3"))
    assert result.exit_code != 0 and "infeasible" in result.output
    assert "would break the at_most of service 'api' by machine" in " ".join(result.output.split())


def test_a_standing_breach_is_named(cli, tmp_path):
    (tmp_path / "machines.csv").write_text("machine,cpu\na,8\nb,8\nc,8\n")
    (tmp_path / "jobs.csv").write_text("job,count,cpu,services,machine\napi,3,1,api,a\n")
    (tmp_path / "services.csv").write_text("service,at_most\napi,machine=1\n")
    said = " ".join(cli("solve", tmp_path, "--pack", "--max-moves", 5).output.split())
    assert "against a rule" in said and "at_most" in said and "optimal" not in said
    assert "rules" in ct.verify(ct.load(tmp_path), {"api": "a"}).unchecked


@pytest.mark.parametrize(
    ("table", "old", "new", "said"),
    [
        ("jobs", "in (a,b)", "in a", r"jobs.csv.*2.*does not parse"),
        ("jobs", ",batch,", ",bacth,", r"jobs.csv.*3.*unknown service 'bacth'.*'batch'"),
        ("jobs", "0.6", "1.5", r"jobs.csv.*4.*whole number of"),
        ("machines", "32,2,2", "32,2,1.5", r"machines.csv.*5.*whole number"),
        ("services", "zone=1", "zone", r"services.csv.*2.*max_skew"),
        ("services", "batch=", "db=", r"services.csv.*2.*no service 'db'"),
        ("services", "true", "perhaps", r"services.csv.*3.*true or false"),
    ],
)
def test_bad_tables_are_refused_with_their_place(tmp_path, table, old, new, said):
    with pytest.raises(ct.InputError, match=said):
        ct.load(edited(tmp_path, table, old, new))


@pytest.mark.parametrize(
    ("table", "old", "new", "said"),
    [
        ("jobs", "!spot", "!sopt", "key 'sopt'"),
        ("services", "machine=1", "rack=1", "key 'rack'"),
        ("machines", "gpu_devices", "gpus_devices", "devices of no dimension.*gpu_devices"),
    ],
)
def test_doubtful_tables_get_a_warning(tmp_path, table, old, new, said):
    with pytest.warns(UserWarning, match=said):
        ct.load(edited(tmp_path, table, old, new))


def test_an_empty_on_gets_a_warning():
    with pytest.warns(UserWarning, match="empty list"):
        assert Job({"cpu": 1}, on=[]).on is None


@pytest.mark.parametrize(
    ("job", "machine", "said"),
    [
        ("api", "a2", "where"),
        ("api", "g1", "taint"),
        ("api", "b1", "api"),
        ("worker", "a1", "apart"),
        ("worker", None, "all_or_none"),
    ],
)
def test_verify_fails_a_breach(job, machine, said):
    rows = [
        {"agent": a, "resources": r, "count": n}
        for a, r, n in [("api", ["b1"], 1), ("worker", ["a2"], 2), ("notebook", [], 3)]
    ]
    places = {"api": "a1", "worker": "a2"}

    def failures(places):
        more = [{"agent": a, "resources": [m] if m else [], "count": 1} for a, m in places.items()]
        return ct.verify(ct.load(EXAMPLE), rows + more).failures

    assert not failures(places)
    assert said in failures(places | {job: machine})["assignments"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_documents_and_batches_keep_the_rules(tmp_path):
    clusters = [some_cluster(seed, 4, 6, 2) for seed in range(10)]
    for cluster, solution in zip(clusters, ct.solve_many(clusters), strict=True):
        cluster.save(tmp_path / "cluster.json")
        solution.save(tmp_path / "solution.json")
        assert ct.load(tmp_path / "cluster.json") == cluster
        assert ct.load(tmp_path / "solution.json").assignments == ct.solve(cluster).assignments


def test_the_frozen_documents_open():
    cluster, solution = (
        ct.load(FROZEN / "cluster-v2-rules.json"),
        ct.load(FROZEN / "solution-v3-devices.json"),
    )
    assert cluster.services["batch"].all_or_none and ct.verify(cluster, solution).ok
    assert {"gpu": [1]} in [row.get("devices") for row in solution.assignments]
