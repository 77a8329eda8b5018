"""Moves on a game that can be solved by hand, refusals, and saved sessions."""

import math
import pickle
from pathlib import Path

import pytest
from shadow import Shadow

import congtax as ct

SAMPLE = Path(__file__).parents[2] / "samples" / "session-v1.pickle"
LINEAR, STEEP = ct.Polynomial([0, 1]), ct.Power(1, 60)


def roads():
    costs = {"fast": LINEAR, "slow": ct.Polynomial([4.5]), "steep": STEEP}
    return ct.Game(costs, {"web": ct.Agent([["fast"], ["slow"]], 4), "fixed": [["steep"]]})


def moves(solution):
    return sorted(((m["agent"], m["count"], m["from"], m["to"]) for m in solution.moves), key=str)


def test_a_move_is_made_only_if_it_saves_more_than_the_penalty():
    session = ct.Session(roads())
    assert session.solve().cost == 1 + 2 * 2 + 2 * 4.5
    session.set_cost("slow", ct.Polynomial([6]))  # a third on the fast road adds 5, and so saves 1
    held = session.solve(move_penalty=1.1)
    assert (held.moves, held.cost) == ([], 17) and held.lower_bound <= 16
    assert moves(session.solve(move_penalty=0.9)) == [("web", 1, ["slow"], ["fast"])]


def test_who_comes_and_goes_between_two_solves_makes_no_move():
    session = ct.Session(roads())
    session.solve()
    session.add_agent("brief", [["fast"]])
    session.remove_agent("brief")
    session.remove_agent("fixed")
    session.add_agent("fixed", [["steep"]])
    assert session.solve().moves == []


def test_earlier_snapshots_and_solutions_do_not_change():
    session = ct.Session(roads())
    game, solution = session.game, session.solve()
    session.remove_agent("fixed")
    session.remove_resource("fast")
    session.set_cost("slow", LINEAR)
    session.solve()
    assert game == roads() and solution.to_dict() == ct.Session(roads()).solve().to_dict()
    assert pickle.loads(pickle.dumps(solution)).moves == solution.moves


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        ("add_agent", ("web", [["fast"]]), "exists"),
        ("add_agent", (None, [["fast"]]), "text"),
        ("add_agent", ("new", []), "no actions"),
        ("add_agent", ("new", [["fast"], ["fats"]]), "fats"),
        ("add_agent", ("new", [["fast", "fast"]]), "repeated"),
        ("add_agent", ("new", ct.Agent([["fast"], ["steep"]], 10**9)), "steep.*overflows"),
        ("add_agent", ("new", ct.Agent([["fast"]], 10**12)), "1e12"),
        ("remove_agent", ("wbe",), "unknown agent"),
        ("remove_agent", ([],), "unknown agent"),
        ("set_count", ("web", 0), "count"),
        ("set_count", ("web", 1.5), "count"),
        ("set_count", ("fixed", 10**9), "steep.*overflows"),
        ("add_resource", ("fast", LINEAR), "exists"),
        ("add_resource", ("new", [0, 1]), "Polynomial"),
        ("add_resource", ("new", ct.Polynomial([0, 1e295])), "new.*overflows"),
        ("set_cost", ("new", LINEAR), "unknown resource"),
        ("set_cost", ("fast", ct.Polynomial([0, 1e289])), "fast.*overflows"),
        ("remove_resource", ("steep",), "fixed"),
        ("remove_resource", ("new",), "unknown resource"),
        ("pin", ("web",), "not placed on one action"),
        ("pin", ("web", 2), "action"),
        ("pin", ("web", -1), "action"),
        ("pin", ("web", 2**32 - 1), "action"),
        ("pin", ("web", 2**40), "action"),
        ("unpin", ("new",), "unknown agent"),
        ("solve", (-1,), "time_limit"),
        ("solve", (None, -1), "move_penalty"),
        ("solve", (None, math.nan), "move_penalty"),
    ],
)
def test_a_refusal_changes_nothing(method, arguments, words):
    shadow = Shadow(roads())
    shadow.solve()
    shadow.refuse(method, *arguments, match=words)
    assert shadow.solve().moves == []


@pytest.mark.parametrize("options", [{"tol": 0}, {"efort": 1}, {"backend": "osqp"}, {"threads": 0}])
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(ct.InputError):
        ct.Session(roads(), **options)


def test_a_failed_solve_loses_no_move():
    meddle = False
    shadow = Shadow(roads(), callback=lambda _: meddle and shadow.session.remove_agent("web"))
    shadow.solve()
    shadow.remove_resource("fast")
    meddle = True
    with pytest.raises(ct.InputError, match="middle of a call"):
        shadow.session.solve()
    meddle = False
    assert moves(shadow.solve()) == [("web", 2, ["fast"], ["slow"])]


def test_a_session_saved_in_the_first_format_goes_on():
    # `roads()`, solved; then "fixed" left, and "cron" arrived and was pinned to the slow road.
    session = pickle.loads(SAMPLE.read_bytes())
    solution = session.solve()
    assert moves(solution) == [("cron", 1, None, ["slow"]), ("fixed", 1, ["steep"], None)]
    assert (solution.status, solution.cost) == ("optimal", 17.5)
    session.unpin("cron")
    assert session.game.agents["cron"] == ct.Agent([["fast"], ["slow"]], 1, [0.25, 0])
