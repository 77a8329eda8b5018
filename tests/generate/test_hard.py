import pickle
from itertools import product

import numpy as np
import pytest
from oracles import Oracle

import congtax as ct
from congtax import generate as g

HUGE = 2**31 - 1


def allocation(oracle, actions):
    return [
        np.eye(len(own), dtype=int)[k].tolist()
        for own, k in zip(oracle.actions, actions, strict=True)
    ]


@pytest.mark.parametrize(("left", "right", "h"), [(3, 1, 3), (6, 8, 3), (5, 40, 4), (7, 21, 6)])
def test_label_covers_are_biregular_and_planted(left, right, h):
    for seed in range(10):
        cover = g.label_cover(left, right, h, 3, 4, seed=seed)
        assert all(len(set(row)) == h for row in cover.neighbours.tolist())
        assert np.bincount(cover.neighbours.ravel()).tolist() == [right * h // left] * left
        for edges, maps in zip(cover.neighbours, cover.projections, strict=True):
            assert len({to[cover.labels[v]] for v, to in zip(edges, maps, strict=True)}) == 1


def test_strong_and_weak_satisfaction():
    cover = g.label_cover(4, 8, 3, 2, 3, planted=False)
    assert cover.labels is None
    for labels in product(range(2), repeat=4):
        pairs = zip(cover.neighbours, cover.projections, strict=True)
        seen = [len({maps[i, labels[v]] for i, v in enumerate(edges)}) for edges, maps in pairs]
        assert cover.satisfied(labels) == (seen.count(1), 8 - seen.count(3))


@pytest.mark.parametrize("cost", [ct.Polynomial([0, 1]), ct.BPR(1, 2), ct.Table([1, 3, 9])])
@pytest.mark.parametrize(("h", "k", "n"), [(2, 1, None), (3, 2, None), (3, 1, 6), (3, 2, 9)])
def test_a_yes_instance_has_the_known_optimum(cost, h, k, n):
    system = g.partition_system(3, h, k, n=n)
    instance = g.reduction(g.label_cover(4, 4, h, 3, 3, seed=h + k), cost, system)
    oracle = Oracle(instance.game)
    assert instance.optimum == pytest.approx(system.n * 4 * k * cost(k))
    assert instance.optimum == pytest.approx(oracle.optimum())
    assert instance.optimum == pytest.approx(
        oracle.cost(allocation(oracle, instance.optimal_actions))
    )


def test_the_known_optimum_against_highs():
    instance = g.reduction(g.label_cover(20, 30, 2, 4, 3))
    assert Oracle(instance.game).highs_optimum() == pytest.approx(instance.optimum)


@pytest.mark.parametrize("n", [None, 30])
def test_unsatisfied_vertices_cost_what_p2_says(n):
    cover, system = g.label_cover(4, 8, 3, 2, 4, planted=False), g.partition_system(4, 3, n=n)
    instance, found = g.reduction(cover, system=system), system.check()
    oracle, unsatisfied = Oracle(instance.game), 0
    assert instance.optimum is None and instance.lower_bound < oracle.optimum()
    for labels in product(range(2), repeat=4):
        weak = cover.satisfied(labels)[1]
        unsatisfied += 8 - weak
        least = system.n * (weak + (8 - weak) * (found.expected - found.eta))
        assert oracle.cost(allocation(oracle, labels)) >= least - 1e-9
    assert unsatisfied > 0


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 7, 2), (23, 5, 2), (40, 8, 3), (9, 4, 4)])
def test_load_balancing(shape):
    instance = g.load_balancing(*shape, cost=ct.Power(1, 1.5, 2), seed=sum(shape))
    oracle = Oracle(instance.game)
    assert all(len({r for (r,) in own}) == shape[2] for own in oracle.actions)
    assert instance.optimum == pytest.approx(oracle.highs_optimum())
    assert instance.optimum == pytest.approx(
        oracle.cost(allocation(oracle, instance.optimal_actions))
    )


@pytest.mark.parametrize("margin", [None, 0, 1])
@pytest.mark.parametrize("n", [3, 4, 8])
def test_the_bad_allocation_is_an_untaxed_equilibrium(n, margin):
    instance = g.worst_case(n, margin, seed=n)
    oracle = Oracle(instance.game)
    bad = allocation(oracle, instance.equilibrium_actions)
    assert oracle.largest_gain(bad) == 0 and oracle.cost(bad) == instance.equilibrium_cost
    assert instance.optimum == pytest.approx(oracle.optimum())
    assert instance.optimum == pytest.approx(
        oracle.cost(allocation(oracle, instance.optimal_actions))
    )


@pytest.mark.parametrize("n", [10, 100, 10_000])
def test_the_ratio_tends_to_five_halves_and_taxes_mend_it(n):
    instance = g.worst_case(n)
    game, start = instance.game, instance.equilibrium_actions
    assert 2.5 - 1.25 / n < ct.equilibrium(game, start=start).cost / instance.optimum < 2.5
    assert ct.equilibrium(game, ct.design_taxes(game), start=start).cost <= 2 * instance.optimum


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: g.worst_case(9, seed=seed),
        lambda seed: g.load_balancing(9, 5, seed=seed),
        lambda seed: g.reduction(g.label_cover(6, 6, 2, 3, 3, seed=seed)),
        lambda seed: g.reduction(
            g.label_cover(6, 6, 2, 3, 3), system=g.partition_system(3, 2, n=12, seed=seed)
        ),
    ],
)
def test_seeds_and_pickles(make):
    assert pickle.loads(pickle.dumps(make(1))).game == make(1).game != make(2).game


@pytest.mark.parametrize(
    "make",
    [
        lambda: g.partition_system(HUGE, HUGE, HUGE // 2),
        lambda: g.partition_system(HUGE, HUGE, HUGE),
        lambda: g.partition_system(HUGE, 2),
        lambda: g.partition_system(12, 12),
        lambda: g.partition_system(4, 2, n=10**9),
        lambda: g.label_cover(HUGE, HUGE, HUGE, HUGE, HUGE),
        lambda: g.reduction(g.label_cover(2, 2, 2, 2, HUGE)),
        lambda: g.reduction(g.label_cover(100, 1000, 2, 10, 20)),
        lambda: g.reduction(
            g.label_cover(2, 10**4, 2, 9, 2), system=g.partition_system(2, 2, n=9000)
        ),
        lambda: g.load_balancing(HUGE, 5),
        lambda: g.load_balancing(5, HUGE),
        lambda: g.worst_case(HUGE),
        lambda: g.bundles(4_000_000, degree=64),
    ],
)
def test_what_would_not_fit_is_refused(make):
    with pytest.raises(ct.InputError, match="the limit is"):
        make()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: g.partition_system(2, 3), "beta >= h >= k"),
        (lambda: g.partition_system(3, 3, n=10), "multiple of h"),
        (lambda: g.partition_system(10**400, 2), "beta"),
        (lambda: g.PartitionSystem([[1], [1, 0]]), "array of booleans"),
        (lambda: g.PartitionSystem([[[2]]]), "0 or 1"),
        (lambda: g.partition_system(2, 2).check("x"), "must be a Polynomial"),
        (lambda: g.label_cover(5, 4, 3, 2, 2), "bi-regular"),
        (lambda: g.label_cover(2, 2, 2, 2, 2).satisfied([0, 2]), "below alpha"),
        (lambda: g.reduction(None), "label_cover"),
        (
            lambda: g.reduction(g.label_cover(3, 3, 3, 2, 2), system=g.partition_system(3, 2)),
            "h = 3",
        ),
        (
            lambda: g.reduction(g.label_cover(1, 1, 1, 1, 1), system=g.PartitionSystem([[[0]]])),
            "P1",
        ),
        (lambda: g.load_balancing(5, 2, 3), "choices"),
        (lambda: g.worst_case(2), "from 3"),
        (lambda: g.worst_case(5, 1.5), "from 0 to 1"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ct.InputError, match=message):
        make()
