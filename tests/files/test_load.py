import json

import pytest
from click.testing import CliRunner
from network_files import link, tntp, write

import congtax as ct
from congtax._cli import main

NET = "<FIRST THRU NODE> 1\n" + link(1, 2, 3)
LISTED = ct.Game({"r": ct.Polynomial([1])}, {"a": [["r"]]})


def trips(volume):
    return f"Origin 1\n2 : {volume};"


@pytest.mark.parametrize(
    ("network", "demand"),
    [
        ("X_Net.tntp", "X_trips_am.tntp"),
        ("Coast_network_2016_01.tntp", "Coast_trips_2016_01.tntp"),
        ("road_network_net.tntp", "road_network_trips.tntp"),
        ("net.txt", "trips.txt"),
        ("city.tntp", "morning_trips.tntp"),
    ],
)
def test_names_of_tntp_files(tmp_path, network, demand):
    write(tmp_path, {network: NET, demand: trips(4), "X_flow.tntp": "From To", "README.txt": "Hi"})
    assert ct.load(tmp_path).num_agents == ct.load(tmp_path / network).num_agents == 4


def test_several_networks_each_keep_their_own_trips(tmp_path):
    write(tmp_path, {"a_net.tntp": NET, "b_net.tntp": NET, "a_trips.tntp": trips(4)})
    with pytest.raises(ct.InputError, match=r"'a_net.tntp', 'b_net.tntp' could be the game"):
        ct.load(tmp_path)
    assert ct.load(tmp_path / "a_net.tntp").num_agents == 4
    with pytest.raises(ct.InputError, match=r"b_net.tntp: no file of trips.*--trips"):
        ct.load(tmp_path / "b_net.tntp")
    with pytest.raises(ct.InputError, match=r"a_trips.tntp: this is a trips file"):
        ct.load(tmp_path / "a_trips.tntp")


def test_a_choice_of_trips_is_left_to_the_user(tmp_path):
    write(tmp_path, {"a_net.tntp": NET, "a_trips_am.tntp": trips(4), "a_trips_pm.tntp": trips(5)})
    with pytest.raises(ct.InputError, match=r"'a_trips_am.tntp', 'a_trips_pm.tntp'.*--trips"):
        ct.load(tmp_path)
    assert ct.load(tmp_path, trips=tmp_path / "a_trips_pm.tntp").num_agents == 5


def test_either_kind_of_demand_serves_either_network(town):
    one, other = town("tntp"), town("gmns")
    assert ct.load(one, trips=other / "demand.csv") == ct.load(one)
    assert ct.load(other, trips=one / "town_trips.tntp") == ct.load(other)


def test_a_folder_with_one_document(town, tmp_path):
    folder = write(tmp_path / "saved", {})
    with pytest.raises(ct.InputError, match="holds no game"):
        ct.load(folder)
    for game in (LISTED, ct.load(town("gmns"), agent_size=2)):
        game.save(folder / "game.json.gz")
        assert ct.load(folder) == game
        ct.solve(game).save(folder / "solution.json")
        assert ct.load(folder) == game
    LISTED.save(folder / "other.json")
    with pytest.raises(ct.InputError, match=r"'game.json.gz', 'other.json' could be the game"):
        ct.load(folder)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agentsize": 2}, "no option 'agentsize' .did you mean 'agent_size'"),
        ({"agent_size": 0}, "agent_size.*above 0"),
        ({"toll_weight": -1}, "toll_weight.*0 or more"),
        ({"distance_weight": "1"}, "distance_weight.*a number"),
        ({"skip_unreachable": "no"}, "True or False"),
        ({"missing_capacity": "close"}, "did you mean 'closed'"),
        ({"trips": 3}, "not a path"),
        ({"trips": "nowhere.tntp"}, "nowhere.tntp: cannot be read"),
    ],
)
def test_bad_options(town, options, message):
    with pytest.raises(ct.InputError, match=message):
        ct.load(town("tntp"), **options)


def test_options_for_networks_are_refused_with_a_document(tmp_path):
    LISTED.save(tmp_path / "game.json")
    with pytest.raises(ct.InputError, match=r"game.json: --agent-size .* is for TNTP and GMNS"):
        ct.load(tmp_path / "game.json", agent_size=2)


@pytest.mark.filterwarnings("always")
def test_every_option_is_a_flag(tmp_path, recwarn):
    rows = [link(1, 2, "inf", 1, capacity=0, length=5, toll=100)]
    write(tntp(tmp_path, rows, trips(1)), {"peak.txt": trips(10) + "\nOrigin 2\n1 : 3;"})
    flags = "--agent-size 2 --toll-weight 0.02 --distance-weight 0.1 --skip-unreachable "
    flags += "--missing-time 3 --missing-capacity unlimited --json"
    words = ["solve", str(tmp_path), "--trips", str(tmp_path / "peak.txt"), *flags.split()]
    done = CliRunner().invoke(main, words, catch_exceptions=False)
    solution = json.loads(done.stdout)
    assert (solution["cost"], solution["loads"]) == (pytest.approx(55), {"1": 5})
    assert done.stderr.startswith("warning: skipped 3 trips")
