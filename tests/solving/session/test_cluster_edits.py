"""A cluster's own edits, on cases that can be solved by hand."""

import pickle
from math import inf

import pytest

import congtax as ct
from congtax import ClusterGame, Job, Machine, Session


def restarted(session):
    return pickle.loads(pickle.dumps(session))


def moves(answer):
    return [(m["agent"], m["count"], m["from"], m["to"]) for m in answer.moves]


def running(names, **jobs):
    """Machines of 10 cores; each job is its cores, its machine and perhaps its wait cost."""
    made = {name: Job({"cpu": job[0]}, wait_cost=(*job, None)[2]) for name, job in jobs.items()}
    cluster = ClusterGame({name: Machine({"cpu": 10}) for name in names}, made)
    return Session(cluster, start={name: job[1] for name, job in jobs.items()})


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("undone", ["drain", "pin", "capacity", "job"])
def test_a_change_that_is_undone_moves_nobody(undone, restart):
    session = running("ab", x=(8, "a"))
    change, undo = {
        "drain": (("cordon", "a", True), ("uncordon", "a")),
        "pin": (("pin", "x", "b"), ("unpin", "x")),
        "capacity": (("set_max_load", "a/cpu", 2), ("set_machine", "a", Machine({"cpu": 10}))),
        "job": (("set_job", "x", Job({"cpu": 8}, on=["b"])), ("set_job", "x", Job({"cpu": 8}))),
    }[undone]
    getattr(session, change[0])(*change[1:])
    session = restarted(session) if restart else session
    getattr(session, undo[0])(*undo[1:])
    assert session.update(max_moves=0).moves == []


def test_a_drain_counts_the_jobs_of_the_drain_before():
    session = running("abc", x=(8, "a"), y=(8, "b"))
    session.cordon("a", drain=True)
    with pytest.raises(ct.InputError, match="no room was found elsewhere for job 'y'"):
        session.cordon("b", drain=True)
    assert moves(session.update()) == [("x", 1, ["a"], ["c"])]


def test_a_pickle_keeps_the_order_of_moves():
    session = running("abc", y=(8, "b"), x=(10, "a"))
    session.set_job("x", Job({"cpu": 1}, on=["c"]))
    session.set_job("y", Job({"cpu": 8}, on=["a"]))
    for each in restarted(session), session:
        assert [move["agent"] for move in each.update().moves] == ["x", "y"]


def test_two_resources_never_get_one_name():
    machines = {"a": Machine({"b/c": 4}), "x": Machine({"c": 1}), "x/y": Machine({})}
    session = Session(ClusterGame(machines, {}))
    before = pickle.dumps(session)
    for name, call, *arguments in (
        ("a/b/c", session.add_machine, "a/b", Machine({})),
        ("x/y/c", session.set_machine, "a", Machine({"y/c": 1})),
        ("x/y/c", session.add_job, "j", Job({"y/c": 1}, wait_cost=1)),
    ):
        with pytest.raises(ct.InputError, match=f"two resources would be named '{name}'"):
            call(*arguments)
    assert pickle.dumps(session) == before


def test_a_snapshot_keeps_a_pin_when_another_machine_has_that_label():
    machines = {"a": Machine({"cpu": 1}), "b": Machine({"cpu": 40}, labels=["a"])}
    session = Session(ClusterGame(machines, {"j": Job({"cpu": 1})}))
    session.pin("j", "a")
    assert session.solve().lower_bound == ct.solve(session.game).cost == 1
    session.unpin("j")
    assert dict(session.game.machines) == machines


@pytest.mark.parametrize(("cpu", "excess"), [(1, {}), (6, {"a/cpu": 4}), (30, {"a/cpu": 28})])
def test_a_job_that_runs_already_stays_whether_it_fits_or_not(cpu, excess):
    session = running("ab", x=(8, "a"))
    session.add_job("y", Job({"cpu": cpu}), at="a")
    for each in restarted(session), session:
        update = each.update(max_moves=0)
        assert (update.moves, update.overloads) == ([], excess)
    assert session.update().overloads == ({"a/cpu": 20} if cpu == 30 else {})


def test_a_job_that_runs_against_its_labels_is_moved():
    session = running("ab")
    session.add_job("y", Job({"cpu": 1}, on=["b"]), at="a")
    assert moves(session.update(max_moves=0)) == [("y", 1, ["a"], ["b"])]
    with pytest.raises(ct.InputError, match="unknown machine 'c'"):
        session.add_job("z", Job({"cpu": 1}), at="c")
    assert list(session.game.jobs) == ["y"]


def test_the_jobs_of_a_lost_machine_are_newcomers():
    session = running("ab", x=(8, "a"), y=(8, "b"))
    session.pin("x")
    with pytest.raises(ct.InputError, match="unpin it first"):
        session.remove_machine("a")
    session.remove_machine("a", lost=True)
    update = session.update(max_moves=0)
    assert (moves(update), update.overloads) == ([("x", 1, None, ["b"])], {"b/cpu": 6})


def test_a_job_whose_last_machine_is_lost_waits_for_another():
    session = running("a", x=(8, "a"))
    with pytest.warns(UserWarning, match="job 'x' must run, but too few machines are left"):
        session.remove_machine("a", lost=True)
    update = session.update()
    assert (update.status, update.lower_bound) == ("infeasible", inf)
    assert moves(update) == [("x", 1, None, [])] and session.solve().status == "infeasible"
    session = restarted(session)
    session.add_machine("b", Machine({"cpu": 8}))
    assert moves(session.update(max_moves=0)) == [("x", 1, [], ["b"])]


def test_a_changed_machine_keeps_its_cordon_and_sheds_who_it_no_longer_admits():
    machines = {name: Machine({"cpu": 10}, ["ssd"]) for name in "ab"}
    jobs = {"x": Job({"cpu": 1}, on=["ssd"]), "y": Job({"cpu": 1})}
    session = Session(ClusterGame(machines, jobs), start={"x": "a", "y": "a"})
    session.cordon("a")
    session.set_machine("a", Machine({"cpu": 99, "gpu": 1}))
    session.add_job("z", Job({"cpu": 1}))
    assert moves(session.update(max_moves=0)) == [("x", 1, ["a"], ["b"]), ("z", 1, None, ["b"])]
    with pytest.raises(ct.InputError, match="job 'x' would have nowhere to go"):
        session.set_machine("b", Machine({"cpu": 10, "disk": 1}))
    assert session.game.dimensions == ("cpu", "gpu")


@pytest.mark.parametrize("others", [0, 300])
@pytest.mark.parametrize("kind", ["cluster", "flow", "bundles"])
def test_without_evictions_a_dearer_job_waits(kind, others):
    if kind == "cluster":
        session, dear = running("a", x=(8, "a", 5)), Job({"cpu": 8}, wait_cost=50)
        other = Job({})
    else:
        action = ["a", "b"][: 1 + (kind == "bundles")]
        cheap, dear = (ct.Agent([action, []], fixed_costs=[0, wait]) for wait in (5, 50))
        game = ct.Game(dict.fromkeys("abc", ct.Polynomial([0])), {"x": cheap}, {"a": 1})
        session, other = Session(game, start=[0]), [["c"]]
    for name in range(others):
        session.add_agent(name, other)
    session.update()
    session.add_agent("y", dear)
    assert moves(session.update(evict=False)) == [("y", 1, None, [])]
    assert [(name, bool(to)) for name, _, _, to in moves(session.update())] == [
        ("x", False),
        ("y", True),
    ]


def test_without_evictions_a_drain_waits_for_room():
    session = running("ab", x=(8, "a", 5), y=(8, "b", 5))
    session.cordon("a", drain=True)
    for _ in range(2):
        update = session.update(evict=False)
        assert (update.moves, update.overloads, update.finished) == ([], {}, False)
        session = restarted(session)
    session.remove_job("y")
    update = session.update(evict=False)
    assert moves(update) == [("y", 1, ["b"], None), ("x", 1, ["a"], ["b"])] and update.finished


def test_a_listed_game_has_no_jobs():
    session = Session(ct.Game({"a": ct.Polynomial([1])}, {}))
    with pytest.raises(ct.InputError, match="not a cluster; use add_agent"):
        session.add_job("x", Job({}))


def test_a_plain_update_does_what_the_ban_on_evictions_kept_from_being_done():
    session = running("ab", x=(8, "a", 0.1))
    session.cordon("a", drain=True)
    assert moves(session.update(evict=False)) == [("x", 1, ["a"], ["b"])]
    assert session.update().cost == 0.1


@pytest.mark.parametrize("restart", [False, True])
def test_an_overload_that_only_an_eviction_mends_is_remembered(restart):
    names = [f"m{i}" for i in range(100)]
    session = running(names, **{f"j{name}": (10, name, 5) for name in names})
    session.add_job("late", Job({"cpu": 2}, wait_cost=5), at="m0")
    assert session.update(evict=False).overloads == {"m0/cpu": 2}
    assert not (restarted(session) if restart else session).update(move_penalty=0.1).overloads


def test_nobody_is_told_to_leave_a_lost_machine_or_one_where_it_is_said_to_run():
    session = running("ab", x=(1, "a"), y=(1, "b"))
    session.remove_job("x")
    session.remove_job("y")
    session.remove_machine("a", lost=True)
    session.add_job("y", Job({"cpu": 2}), at="b")
    assert session.update().moves == []
