"""One change and its update, from Python on one thread."""

import pickle
import time

import numpy as np
import pytest
from churn import Churn
from clusters import mixed_tables, read_tables
from harness import Timed, real_data
from peers_cluster import Greedy

import congtax as ct

TARGETS = {"placement": {"p50": 2000, "p99": 50}, "bundles": {"mean": 500, "p99": 100}}


def summary(seconds):
    figures = np.mean(seconds), *np.percentile(seconds, [50, 99, 100])
    names = "mean", "p50", "p99", "maximum"
    return {name: Timed("congtax", float(t), None) for name, t in zip(names, figures, strict=True)}


def turn_over(family, agents, changes):
    """Agents leave and arrive in turn. Returns the session, its last update and each time."""
    churn, seconds = Churn(family, agents), []
    session = ct.Session(churn.game)
    session.update()
    for leaving, arriving in [churn.draw(1) for _ in range(changes // 2)]:
        for change, arguments in (
            (session.remove_agent, leaving),
            (session.add_agent, *arriving.items()),
        ):
            start = time.perf_counter()
            change(*arguments)
            update = session.update()
            seconds.append(time.perf_counter() - start)
    return session, update, seconds


@pytest.mark.parametrize(("family", "agents"), [("placement", 100_000), ("bundles", 50_000)])
def test_against_a_cold_solve(bench, family, agents):
    sizes = bench.size((agents, 10_000), (1000, 40))
    session, update, seconds = bench.ours(lambda: turn_over(family, *sizes), rounds=1).answer
    game = session.game
    cold = bench.peer("cold solve", lambda: ct.solve(game))
    assert update.lower_bound <= cold.answer.cost and cold.answer.lower_bound <= update.cost
    assert family == "bundles" or (update.status, update.cost) == ("optimal", cold.answer.cost)
    work = f"update, {family} {sizes[0]:,}"
    for name, ours in summary(seconds).items():
        bench.record(f"{work}: {name}", ours, cold, at_least=TARGETS[family].get(name))
    bench.record_figure(
        f"{work}: over cold", 100 * (update.cost / cold.answer.cost - 1), "%", at_most=0.5
    )


def test_growth(bench):
    def median(agents):
        return np.median(turn_over("placement", agents, bench.size(10_000, 40))[2])

    small, large = bench.size((10_000, 1_000_000), (400, 4000))
    growth = bench.ours(lambda: median(large) / median(small), rounds=1).answer
    bench.record_figure(
        f"update, placement: p50 at {large:,} over {small:,}", growth, "x", at_most=3
    )


def test_a_cluster_that_fills(bench):
    tables = mixed_tables(20, 1, 0) if bench.quick else read_tables(real_data("clusters", "openb"))
    cluster = ct.ClusterGame.from_table(*tables, wait_cost=10)
    jobs, session, seconds = (
        dict(cluster.jobs),
        ct.Session(ct.ClusterGame(cluster.machines, {})),
        [],
    )

    def arrive():
        for name, job in jobs.items():
            start = time.perf_counter()
            session.add_agent(name, job)
            update = session.update(max_moves=0)
            seconds.append(time.perf_counter() - start)
        return update

    update = bench.ours(arrive, rounds=1).answer
    for tuned in False, True:
        greedy = Greedy(*tables, 10, tuned)
        whole = bench.peer(
            greedy.name, lambda g=greedy: list(map(g.place, range(len(jobs)))), rounds=1
        )
        assert update.cost == pytest.approx(greedy.cost(), rel=0.1)
        step = Timed(greedy.name, whole.seconds / len(jobs), None)
        for name, ours in summary(seconds).items():
            judged = name in ("mean", "p50") and not tuned
            bench.record(f"arrival on openb: {name}", ours, step, at_least=5 if judged else None)
    for moves in 0, 100, 1000:
        after = pickle.loads(pickle.dumps(session)).update(max_moves=moves)
        assert sum(move["count"] for move in after.moves if move["from"]) <= moves
        assert after.lower_bound <= after.cost <= update.cost * (1 + 1e-12)
        bench.record_figure(f"cost of openb after {moves:,} moves", after.cost, "")


@pytest.mark.parametrize("max_moves", [100, 1000, None])
def test_a_cluster_as_it_runs(bench, max_moves):
    if bench.quick:
        pytest.skip("the tests check its answers")
    cluster = ct.load(real_data("clusters", "openb-running"), wait_cost=10_000)
    ours = bench.ours(lambda: ct.Session(cluster).update(max_moves=max_moves), rounds=1)
    work = f"openb-running, max_moves={max_moves}"
    bench.record_figure(f"{work}: time", ours.seconds, " s")
    most = {100: 22, 1000: 10, None: 0}[max_moves]
    bench.record_figure(f"{work}: waiting", ours.answer.cost // 10_000, "", at_most=most)
    moved = sum(move["count"] for move in ours.answer.moves if move["from"])
    bench.record_figure(f"{work}: migrations", moved, "")


def distinct_jobs(count):
    rng = np.random.default_rng(0)
    machines, jobs = rng.uniform(50, 150, (3, count // 10)), rng.uniform(1, 13, (3, count))
    return ct.ClusterGame.from_table(
        {"machine": np.arange(count // 10), **dict(zip("abc", machines, strict=True))},
        {"job": np.arange(count), **dict(zip("abc", jobs, strict=True))},
    )


def sized_agents(count):
    """Each has four actions of two resources."""
    rng = np.random.default_rng(0)
    resources = 2 * rng.integers(0, count // 20, (4 * count, 1)) + np.arange(2)
    return ct.Game.from_arrays(
        np.tile([0.0, 1], (count // 10, 1)),
        np.arange(0, 4 * count + 1, 4),
        np.arange(0, 8 * count + 1, 2),
        resources.ravel(),
        sizes=np.repeat(rng.uniform(0.5, 4, count), 8),
    )


@pytest.mark.parametrize(("make", "size"), [(distinct_jobs, 50_000), (sized_agents, 200_000)])
def test_a_time_limit_in_a_first_call(bench, make, size):
    game, limit = make(bench.size(size, 200)), 0.1
    one_pass = bench.ours(lambda: ct.solve(game, time_limit=0), rounds=1)
    new, running = ct.Session(game), ct.Session(game, start=one_pass.answer)
    for name, call in {
        "solve": lambda: ct.solve(game, time_limit=limit),
        "a new session": lambda: new.update(time_limit=limit),
        "a session with a start": lambda: running.update(time_limit=limit),
    }.items():
        start = time.perf_counter()
        assert call().lower_bound <= one_pass.answer.cost
        share = (time.perf_counter() - start) / (limit + one_pass.seconds)
        work = f"{make.__name__}, {name}: time over the limit and one pass"
        bench.record_figure(work, share, "x", at_most=1)
