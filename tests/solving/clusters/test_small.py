"""Small clusters, against brute force and against the same game listed in full."""

from math import inf

import pytest
from clusters import exact_cost, listed_in_full, optimum, placement_of, small_cluster

import congtax as ct

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_the_optimum_is_found_and_proved(first):
    for seed in range(first, first + 30):
        cluster = small_cluster(seed)
        best, solution = optimum(cluster), ct.solve(cluster)
        listed = ct.solve(listed_in_full(cluster), taxes=False)
        assert solution.status == listed.status == ("optimal" if best < inf else "infeasible"), seed
        assert ct.verify(cluster, solution).failures == {}, seed
        assert exact_cost(cluster, placement_of(solution)) == pytest.approx(best, rel=1e-10), seed
        if best < inf:
            assert solution.lower_bound == solution.cost == pytest.approx(best, rel=1e-10), seed
            assert listed.cost == pytest.approx(best, rel=1e-10), seed


@pytest.mark.parametrize("first", range(0, 160, 40))
def test_the_optimum_with_prices_is_found_and_proved(first):
    for seed in range(first, first + 40):
        cluster = small_cluster(seed, priced=True)
        best, solution = optimum(cluster), ct.solve(cluster)
        assert solution.status == ("optimal" if best < inf else "infeasible"), seed
        assert ct.verify(cluster, solution).failures == {}, seed
        assert exact_cost(cluster, placement_of(solution)) == pytest.approx(best, rel=1e-10), seed
        assert best == inf or solution.cost == pytest.approx(best, rel=1e-10), seed


@pytest.mark.parametrize("priced", [False, True])
def test_the_bound_holds_without_the_search(priced):
    for seed in range(200, 300):
        cluster = small_cluster(seed, priced=priced)
        best, solution = optimum(cluster), ct.solve(cluster, effort=0)
        assert solution.lower_bound <= best * (1 + 1e-10), seed
        assert ct.verify(cluster, solution).failures == {}, seed


def test_results_are_in_the_users_units():
    machines = {"a": ct.Machine({"cpu": 4, "memory": 100}), "b": ct.Machine({"cpu": 8})}
    cluster = ct.ClusterGame(machines, {"x": ct.Job({"cpu": 1, "memory": 20}, 2)})
    solution = ct.solve(cluster)
    assert list(cluster.resources) == ["a/cpu", "a/memory", "b/cpu", "b/memory"]
    assert solution.assignments == [{"agent": "x", "resources": ["a"], "count": 2}]
    assert solution.loads.tolist() == [2, 40, 0, 0]
    assert solution.cost == pytest.approx(0.5**2 + 0.4**2)
    assert solution.prices == pytest.approx([2 * 2 / 4**2, 2 * 40 / 100**2, 0, 0], rel=0.02)
    assert ct.solve(cluster, effort=0).lower_bound == pytest.approx(solution.cost, rel=1e-3)
    assert (solution.taxes, solution.equilibrium, solution.ceiling, solution.rho) == (None,) * 4


def test_excesses_are_compared_as_shares_of_capacity():
    machines = {
        "a": ct.Machine({"cpu": 10, "memory": 1e6}),
        "b": ct.Machine({"cpu": 20, "memory": 1000}),
    }
    solution = ct.solve(ct.ClusterGame(machines, {"x": ct.Job({"cpu": 10, "memory": 600}, 3)}))
    assert (solution.status, solution.overloads) == ("infeasible", {"b/memory": 200})


def test_ten_tenths_fit():
    jobs = {str(j): ct.Job({"cpu": "100m"}) for j in range(10)}
    assert ct.solve(ct.ClusterGame({"a": ct.Machine({"cpu": 1})}, jobs)).status == "optimal"


@pytest.mark.parametrize("machines", [{}, {"a": ct.Machine({})}, {"a": ct.Machine({"cpu": 1})}])
@pytest.mark.parametrize(
    "jobs", [{}, {"x": ct.Job({"cpu": 2}, 30, wait_cost=2)}, {"x": ct.Job({}, wait_cost=0)}]
)
def test_empty_corners(machines, jobs):
    cluster = ct.ClusterGame(machines, jobs)
    solution = ct.solve(cluster)
    assert solution.status == "optimal" and ct.verify(cluster, solution).ok
    assert solution.cost == sum(job.count * job.wait_cost for job in jobs.values())
    assert ct.ClusterGame.from_dict(cluster.to_dict()) == cluster


@pytest.mark.parametrize(
    "call",
    [ct.design_taxes, ct.equilibrium, ct.compare, ct.correlated_equilibrium, ct.rho,
     ct.makarychev_sviridenko, lambda game: ct.no_regret(game, method="hedge", rounds=1),
     lambda game: ct.solve(game, backend="osqp"), lambda game: ct.plot.loads(game, ct.solve(game))],
)  # fmt: skip
def test_what_cannot_take_a_cluster_says_so(call):
    with pytest.raises(ct.InputError, match="cannot take a cluster"):
        call(small_cluster(0))
