"""Promises of docs/sessions.md that hold past the sizes which brute force reaches."""

import pickle
from math import inf

import numpy as np
import pytest
from clusters import mixed_tables

import congtax as ct
from congtax import Agent, ClusterGame, Game, Job, Machine, Polynomial, Session


def restarted(session):
    return pickle.loads(pickle.dumps(session))


def machines(count, cpu):
    return {f"m{i}": Machine({"cpu": cpu}) for i in range(count)}


def singles(count, prefix="j", cpu=1, **fields):
    return {f"{prefix}{i}": Job({"cpu": cpu}, **fields) for i in range(count)}


def started(update):
    return sum(move["count"] for move in update.moves if move["from"] == [])


def migrated(update):
    return sum(move["count"] for move in update.moves if move["from"] and move["to"] is not None)


def until_finished(session, most, restart=False, **budget):
    updates = []
    while not updates or not updates[-1].finished:
        assert len(updates) < most
        session = restarted(session) if restart else session
        updates.append(session.update(**budget))
    return updates


@pytest.mark.parametrize("max_moves", [None, 0])
def test_room_that_opens_starts_all_who_fit(max_moves):
    jobs = singles(200, "big", 32) | singles(500, "small", wait_cost=10)
    session = Session(ClusterGame(machines(200, 32), jobs), effort=0.1)
    session.update()
    session.remove_job("big0")
    assert started(session.update(max_moves=max_moves)) == 32


@pytest.mark.parametrize(("count", "width"), [(1, 1), (1, 2), (10**9, 2)])
def test_a_raised_limit_starts_all_who_fit(count, width):
    groups, action = 3000 if count == 1 else 1, ["a", "b"][:width]
    agents = {f"j{i}": Agent([action, []], count, [1, 100]) for i in range(groups)}
    scale = groups * count // 3000
    session = Session(Game(dict.fromkeys("ab", Polynomial([0])), agents, {"a": 1000 * scale}))
    session.update()
    session.set_max_load("a", 1750 * scale)
    assert started(session.update(max_moves=0)) == 750 * scale


def test_an_overload_is_mended_however_small_the_change():
    session = Session(ClusterGame(machines(1000, 80), singles(40_000)), effort=0)
    session.update()
    session.set_max_load("m0/cpu", 10)
    held = session.update(max_moves=12)
    assert (held.overloads, held.finished) == ({"m0/cpu": 18}, False)
    assert not restarted(session).update(max_moves=18).overloads
    assert not session.update().overloads


@pytest.mark.parametrize("budget", [{}, {"max_moves": 16}, {"move_penalty": 1}])
def test_as_many_make_way_for_a_large_job_as_it_takes(budget):
    session = Session(ClusterGame(machines(10, 32), singles(160)))
    session.update()
    session.add_job("big", Job({"cpu": 32}, wait_cost=1000))
    assert session.update(max_moves=15).cost > 1000
    assert session.update(**budget).cost < 10


def test_the_bound_follows_a_job_that_displaces_many():
    session = Session(ClusterGame(machines(4, 30), singles(120, wait_cost=10)))
    session.update()
    session.add_job("big", Job({"cpu": 30}))
    assert session.update().lower_bound >= 0.99 * ct.solve(session.game).lower_bound


def test_a_change_of_cost_weighs_as_much_as_its_users():
    rng = np.random.default_rng(0)
    agents = {i: [rng.choice(20, 2, replace=False).tolist() for _ in range(4)] for i in range(500)}
    session = Session(Game(dict.fromkeys(range(20), Polynomial([0, 1])), agents))
    session.update()
    session.set_cost(0, Polynomial([0, 100]))
    assert session.update().cost <= 1.005 * ct.solve(session.game, taxes=False).cost


def some_game(kind):
    if kind == "cluster":
        return ClusterGame.from_table(*mixed_tables(60, 0.9, 1), wait_cost=10)
    return getattr(ct.generate, kind)(600, degree=2)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("kind", ["placement", "bundles", "cluster"])
def test_work_outlives_a_time_limit(kind, restart):
    game = some_game(kind)
    session = Session(game, effort=0.2)
    cut = session.update(time_limit=0)
    assert (cut.status, cut.finished) == ("time_limit", False)
    later = (restarted(session) if restart else session).update(time_limit=600)
    assert later.finished and later.cost <= 1.005 * ct.solve(game, taxes=False, effort=0.2).cost


@pytest.mark.parametrize("raises", [False, True])
@pytest.mark.parametrize("kind", ["placement", "bundles", "cluster"])
def test_work_outlives_a_callback(kind, raises):
    game, calls = some_game(kind), []

    def stop_once(progress):
        calls.append(progress)
        if raises and len(calls) == 1:
            raise KeyError
        return len(calls) == 1

    session = Session(game, effort=0.2, callback=stop_once)
    if raises:
        with pytest.raises(KeyError):
            session.update()
    else:
        assert not session.update().finished
    later = session.update()
    assert later.finished and later.cost <= 1.005 * ct.solve(game, taxes=False, effort=0.2).cost


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("kind", ["flow", "bundles", "cluster"])
def test_work_outlives_a_budget(kind, restart):
    """All 120 start in one place of 12, so 110 must move."""
    if kind == "cluster":
        game, start = (
            ClusterGame(machines(12, 200), singles(120)),
            dict.fromkeys(singles(120), "m0"),
        )
    else:
        actions = [[r, r + 12][: 1 + (kind == "bundles")] for r in range(12)]
        game = Game(
            dict.fromkeys(range(24), Polynomial([0, 1])), dict.fromkeys(range(120), actions)
        )
        start = np.zeros(120, int)
    session = Session(game, start=start)
    assert not session.update(max_moves=0).finished
    updates = until_finished(session, 6, restart, max_moves=25)
    assert list(map(migrated, updates[:4])) == [25] * 4 and sum(map(migrated, updates)) <= 115
    assert updates[-1].cost == pytest.approx(ct.solve(game).cost)


def test_a_fresh_solve_leaves_equal_jobs_where_they_are():
    """The start is optimal but for one machine, under any order of machines and jobs."""
    rng, jobs, start = np.random.default_rng(0), {}, {}
    for m, sizes in zip(rng.permutation(60), [(6, 2), (5, 3), (4, 4)] * 20, strict=True):
        for size in sizes:
            jobs[name := f"j{len(jobs)}"], start[name] = Job({"cpu": size}), f"m{m}"
    start["j0"] = start["j2"]
    update = Session(ClusterGame(machines(60, 8), jobs), start=start).update()
    assert (update.cost, update.overloads) == (60, {}) and migrated(update) <= 12


@pytest.mark.heavy
@pytest.mark.parametrize(("max_moves", "waiting"), [(100, 22), (1000, 10), (None, 0)])
def test_alibabas_waiting_jobs_start(data, max_moves, waiting):
    cluster = ct.load(data / "clusters" / "openb-running", wait_cost=10_000)
    update = Session(cluster).update(max_moves=max_moves)
    assert update.cost < 10_000 * (waiting + 1) and not update.overloads
    assert migrated(update) <= (max_moves or 4500)


def test_a_first_update_with_no_time_does_not_pair_jobs_with_machines():
    rng = np.random.default_rng(0)
    rows = [
        {str(i): dict(zip("abc", row, strict=True)) for i, row in enumerate(table.tolist())}
        for table in (rng.uniform(50, 150, (3000, 3)), rng.uniform(1, 13, (30_000, 3)))
    ]
    cluster = ClusterGame(
        {name: Machine(row) for name, row in rows[0].items()},
        {name: Job(row) for name, row in rows[1].items()},
    )
    start, reports = ct.solve(cluster, time_limit=0), []
    session = Session(cluster, start=start, callback=reports.append)
    update = session.update(max_moves=0, time_limit=0)
    assert (update.status, update.moves, reports) == ("time_limit", [], [])
    assert update.cost == pytest.approx(start.cost)


def test_a_widely_spread_group_shrinks_evenly():
    jobs = {"web": Job({"cpu": 1}, count=18_000)}
    session = Session(ClusterGame(machines(6000, 16), jobs), effort=0)
    session.update()
    session.set_count("web", 12_000)
    update = session.update(max_moves=0)
    assert update.cost == pytest.approx(6000 / 64) and len(update.moves) == 6000


def test_a_snapshot_forbids_the_action_that_was_left_behind_a_cordon():
    game = Game({"a": Polynomial([5]), "b": Polynomial([1])}, {"w": [["a"], ["b"]]})
    session = Session(game, start={"w": 0})
    session.cordon("a")
    assert session.update().moves[0]["to"] == ["b"]
    assert session.game.agents["w"].fixed_costs == (inf, 0)


def test_a_loop_under_a_budget_ends_across_restarts():
    session = Session(ct.generate.placement(600, degree=2), start=np.zeros(600, int))
    last = until_finished(session, 60, restart=True, max_moves=10)[-1]
    assert last.cost <= 1.01 * last.lower_bound
