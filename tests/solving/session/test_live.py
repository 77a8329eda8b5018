"""Any sequence of changes and answers, against brute force on a plain model."""

import random

import pytest
from changes import KINDS, change_cluster, change_listed, some_agent, some_budget, some_cost
from clusters import COSTS
from live import ClusterModel, ListedModel

import congtax as ct

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run_listed(kind, seed):
    rng = random.Random(seed)
    model = ListedModel(ct.Game({f"r{r}": some_cost(rng) for r in range(3)}, {}), seed=seed)
    for _ in range(25):
        for _ in range(rng.randint(0, 3)):
            change_listed(model, rng, kind, 4)
        model.answer(**some_budget(rng))
    model.answer()
    assert model.answer().moves == []


def some_cost_of_load(rng, prices):
    return rng.choice(COSTS + [ct.Polynomial([0])] * 6 * bool(prices))


def run_cluster(seed, prices=()):
    rng = random.Random(seed)
    price = max(prices, default=0)
    machines = {f"m{m}": ct.Machine({"cpu": 4, "memory": 4}, ["a"], price) for m in range(2)}
    cluster = ct.ClusterGame(machines, {}, some_cost_of_load(rng, prices))
    model = ClusterModel(cluster, seed=seed, effort=0.05)
    for _ in range(25):
        for _ in range(rng.randint(0, 3)):
            change_cluster(model, rng, 3, prices)
        model.answer(**some_budget(rng))
    model.answer()
    assert model.answer().moves == []


def run_larger(kind, seed):
    """Too large for brute force, and for the whole to be solved at every change."""
    rng = random.Random(seed)
    resources = {f"r{r}": some_cost(rng) for r in range(90)}
    agents = {f"a{i}": some_agent(rng, list(resources), kind) for i in range(90)}
    model = ListedModel(ct.Game(resources, agents), effort=0.05)
    for _ in range(25):
        for _ in range(rng.randint(0, 3)):
            change_listed(model, rng, kind, 100)
        budget = some_budget(rng)
        answer, cold = (
            model.answer(**budget, exact=False),
            ct.solve(model.session.game, taxes=False, effort=0.05),
        )
        free = budget == {**budget, "max_moves": None, "move_penalty": 0, "time_limit": None}
        free &= budget["evict"]
        if all(model.gates.values()):  # else the game cannot say how many a cordon lets stay
            assert cold.overloads or answer.lower_bound <= cold.cost + 1e-9 * abs(cold.cost)
            if kind == "flow" and free:
                assert (answer.status, answer.cost) == (
                    cold.status,
                    pytest.approx(cold.cost, rel=1e-12),
                )


def run_larger_cluster(seed, prices=()):
    rng, price = random.Random(seed), max(prices, default=0)
    machines = {
        f"m{m}": ct.Machine({"cpu": rng.choice([4, 6]), "memory": 5}, ["a"], price)
        for m in range(12)
    }
    jobs = {
        f"j{j}": ct.Job({"cpu": rng.randint(1, 3), "memory": rng.randint(0, 3)}, wait_cost=10)
        for j in range(30)
    }
    model = ClusterModel(
        ct.ClusterGame(machines, jobs, some_cost_of_load(rng, prices)), effort=0.01
    )
    for _ in range(25):
        for _ in range(rng.randint(0, 3)):
            change_cluster(model, rng, 40, prices)
        answer, cold = (
            model.answer(**some_budget(rng), exact=False),
            ct.solve(model.session.game, effort=0.01),
        )
        assert cold.overloads or answer.lower_bound <= cold.cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_small_listed_games(kind, seed):
    run_listed(kind, seed)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("prices", [(), (0, 0.4, 1, 3)])
def test_small_clusters(seed, prices):
    run_cluster(seed, prices)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_larger_listed_games(kind, seed):
    run_larger(kind, seed)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("prices", [(), (0, 0.4, 1, 3)])
def test_larger_clusters(seed, prices):
    run_larger_cluster(seed, prices)
