"""A session whose machines have prices."""

import pickle
import random
from collections import Counter

import pytest

import congtax as ct


def running(loads, prices=None, capacities=None, **job):
    """A session with so many jobs of one core on each machine, of ten cores at a price of 1."""
    names = [f"m{m}" for m in range(len(loads))]
    machines = {
        name: ct.Machine(
            {"cpu": (capacities or {}).get(name, 10)}, price=(prices or {}).get(name, 1)
        )
        for name in names
    }
    start = {f"{name}-{i}": name for name, n in zip(names, loads, strict=True) for i in range(n)}
    cluster = ct.ClusterGame(machines, dict.fromkeys(start, ct.Job({"cpu": 1}, **job)))
    return ct.Session(cluster, start=start), start


def apply(update, places):
    """Returns the machines that jobs left."""
    left = set()
    for move in update.moves:
        left.update(move["from"] or ())
        places[move["agent"]] = (move["to"] or [None])[0]
    return left


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("full", [0, 5])  # with these, it is too large to be solved at each update
@pytest.mark.parametrize(("budget", "moves", "saved"), [(2, 0, 0), (3, 3, 1), (6, 3, 1), (7, 7, 2)])
def test_no_move_is_spent_on_a_machine_that_stays(budget, moves, saved, full, whole):
    session, _ = running([3, 4, 5, 5] + [10] * full)
    answer = (session.solve if whole else session.update)(max_moves=budget)
    assert (sum(move["count"] for move in answer.moves), answer.cost) == (moves, 4 + full - saved)


def test_the_budget_goes_where_it_saves_most():
    session, places = running([2, 3, 7, 10, 10], prices={"m1": 9})
    assert apply(session.update(max_moves=3), places) == {"m1"}


def test_a_penalty_above_the_saving_keeps_the_machine():
    session, _ = running([4, 6, 10, 10])
    assert session.update(move_penalty=0.26).cost == 4
    assert session.update(move_penalty=0.24).cost == 3


def test_a_dear_machine_gives_way_to_a_cheaper_one():
    session, places = running([4, 0, 0, 10, 10], {"m0": 5, "m1": 2, "m2": 1}, {"m1": 4, "m2": 3})
    assert session.update(max_moves=3).moves == []
    update = session.update(max_moves=4)
    assert apply(update, places) == {"m0"} and update.cost == 4


def test_jobs_wait_to_save_a_price_only_if_they_may_be_evicted():
    session, _ = running([2, 10, 10], wait_cost=0.4)
    assert session.update(max_moves=5, evict=False).moves == []
    assert session.update(max_moves=5).cost == pytest.approx(2.8)


def test_newcomers_fill_the_machines_in_use_and_then_pay_together():
    session, _ = running([9, 10, 10, 0, 0])
    session.update(max_moves=0)
    costs = []
    for j in range(5):
        session.add_job(f"new{j}", ct.Job({"cpu": 1}, wait_cost=0.3))
        costs.append(session.update(max_moves=0).cost)
    assert costs == pytest.approx([3, 3.3, 3.6, 3.9, 4])


def test_a_new_price_counts_at_once():
    session, places = running([5, 6, 10, 0])
    assert session.update(max_moves=0).cost == 3
    session.set_machine("m0", ct.Machine({"cpu": 10}, price=7))
    assert session.game.machines["m0"].price == 7
    assert session.update(max_moves=0).cost == 9
    update = session.update(max_moves=5)
    assert apply(update, places) == {"m0"} and update.cost == update.lower_bound == 3


@pytest.mark.parametrize("seed", range(3))
def test_small_budgets_add_up_across_pickles(seed):
    rng = random.Random(seed)
    session, places = running([rng.randint(1, 8) for _ in range(150)])
    update = session.update(max_moves=0)
    assert not update.finished
    for _ in range(100):
        session = pickle.loads(pickle.dumps(session))
        update = session.update(max_moves=20)
        left = apply(update, places)
        loads = Counter(places.values())
        assert sum(move["count"] for move in update.moves) <= 20 and left.isdisjoint(loads)
        assert max(loads.values()) <= 10 and update.lower_bound <= update.cost == len(loads)
        if update.finished:
            break
    assert update.finished and update.cost == -(-len(places) // 10)


def test_a_plain_update_leaves_at_home_whoever_can_stay():
    session, places = running([3, 7] * 20)
    update = session.update()
    assert update.cost == 20 and apply(update, places).isdisjoint(places.values())


@pytest.mark.parametrize("machines", [1, 2, 5, 12])
@pytest.mark.parametrize("budget", [{}, {"max_moves": 1}, {"move_penalty": 0.1}])
def test_a_whole_solve_evicts_nobody_who_may_not_be(budget, machines):
    names = [f"m{m}" for m in range(machines)]
    session, _ = running(
        [1] * machines, dict.fromkeys(names, 3), dict.fromkeys(names, 1), wait_cost=1
    )
    assert session.update(evict=False, **budget).moves == []
