import gzip
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import congtax as ct
from congtax._cli import main

EXAMPLES = Path(__file__).parents[3] / "examples"
TABLES = EXAMPLES / "cluster-tables"
CLUSTER = ct.load(EXAMPLES / "cluster.json")


def copy(table, target, change=str.encode):
    data = change((TABLES / f"{table}.csv").read_text("utf-8"))
    target.write_bytes(gzip.compress(data) if target.suffix == ".gz" else data)
    return target


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        lambda text: ("Cluster plan\n\n" + text.replace(",", " , ")).replace("\n", "\r\n").encode(),
    ],
)
def test_as_spreadsheets_save_them(tmp_path, change):
    for table in ("actions", "resources"):
        copy(table, tmp_path / f"{table}.csv", change)
    assert ct.load(tmp_path) == CLUSTER


@pytest.mark.parametrize(
    ("actions", "resources"),
    [
        ("actions.tsv.gz", "resources.csv.gz"),
        ("Actions.CSV", "Resources.tsv"),
        ("mon_actions.csv", "mon_resources.csv"),
        ("jobs.csv", "resources.csv"),
        ("actions-2.csv", "resources.csv"),
    ],
)
def test_files_are_found(tmp_path, actions, resources):
    copy("resources", tmp_path / resources)
    assert ct.load(copy("actions", tmp_path / actions)) == ct.load(tmp_path) == CLUSTER


@pytest.mark.parametrize("name", ["jobs.csv", "jobs.txt", "jobs"])
def test_actions_under_any_name(tmp_path, name):
    file = copy("actions", tmp_path / name)
    with pytest.raises(ct.InputError, match=r"no resources.csv lies beside.*--resources.*--cost"):
        ct.load(file)
    assert ct.load(file, resources=TABLES / "resources.csv") == CLUSTER
    copy("resources", tmp_path / "resources.csv")
    assert ct.load(file) == CLUSTER


def test_of_two_candidates_neither_is_picked(tmp_path):
    for name in ("actions.csv", "resources.csv", "resources.tsv"):
        copy(name[:-4], tmp_path / name)
    with pytest.raises(ct.InputError, match="could be the table of resources"):
        ct.load(tmp_path)
    CLUSTER.save(tmp_path / "game.json")
    with pytest.raises(ct.InputError, match="could be the game"):
        ct.load(tmp_path)


@pytest.mark.parametrize(
    ("path", "options", "message"),
    [
        ("cluster-tables", {"cost": [1], "resources": "r.csv"}, "both give costs"),
        ("cluster-tables", {"cost": "0,1"}, "cost is '0,1'; give a cost, or coefficients"),
        ("cluster-tables", {"agent_size": 2}, "is for TNTP and GMNS networks, not tables"),
        ("cluster-tables", {"resources": "nowhere.csv"}, "nowhere.csv: cannot be read"),
        ("cluster-tables/resources.csv", {}, "no column agent.*that of its actions"),
        ("cluster.json", {"cost": [1]}, "is for tables, not documents"),
        ("town-tntp", {"cost": [1]}, "is for tables, not networks"),
    ],
)
def test_options_are_never_ignored(path, options, message):
    with pytest.raises(ct.InputError, match=message):
        ct.load(EXAMPLES / path, **options)


def test_the_command_line(tmp_path):
    (tmp_path / "jobs.csv").write_text("agent,resource,count\nweb,fast,4\nweb,slow,4\n")
    (tmp_path / "costs.csv").write_text("resource,c0,c1\nfast,0,1\nslow,4,0\n")

    def cost(*words):
        done = CliRunner().invoke(main, ["solve", str(tmp_path / "jobs.csv"), "--json", *words])
        return json.loads(done.stdout)["cost"]

    assert cost("--cost", "0,1") == 2 * 2 + 2 * 2
    assert cost("--resources", str(tmp_path / "costs.csv")) == 2 * 2 + 2 * 4
