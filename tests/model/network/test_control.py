"""Threads, limits, callbacks and starts on a network."""

import pytest
from networks import braess, check_network_solution, grid, network

import congtax as ct


@pytest.mark.parametrize(("side", "vehicles"), [(5, 3), (9, 40)])
def test_tied_routes_give_one_answer_with_any_threads(side, vehicles):
    game = grid(side, vehicles)
    first, *others = (ct.solve(game, tol=1e-4, threads=n).to_dict() for n in (1, 2, 5))
    assert all(other == first for other in others)


def test_no_time_still_gives_paths_and_true_bounds():
    game = grid(3, 5)
    solution = ct.solve(game, time_limit=0)
    oracle = check_network_solution(game, solution)
    assert solution.status == "time_limit"
    assert solution.lower_bound <= oracle.highs_optimum() * (1 + 1e-9)
    taxes = ct.design_taxes(game, time_limit=0)
    assert taxes.status == "time_limit" and ct.equilibrium(game, taxes).cost <= taxes.ceiling
    oracle.read(ct.equilibrium(game, time_limit=0).assignments)


def test_a_callback_can_stop_any_phase():
    game, seen = grid(3, 5), []
    full = ct.solve(game, callback=seen.append)
    phases = {progress.phase for progress in seen}
    assert {"taxes", "equilibrium", "bound"} <= phases
    for phase in phases:
        solution = ct.solve(game, callback=lambda p, phase=phase: p.phase == phase)
        check_network_solution(game, solution)
        assert solution.status in ("stopped", "optimal") and solution.lower_bound <= full.cost


def test_a_callbacks_exception_comes_through():
    with pytest.raises(ZeroDivisionError):
        ct.solve(grid(4, 5), threads=2, callback=lambda progress: 1 / 0)


def test_a_start_picks_among_equilibria():
    game = network([(1, 2, 3), (1, 2, 3)], [(1, 2, 4)])
    for link, loads in [("0", [4, 0]), ("1", [0, 4])]:
        start = [{"agent": "1->2", "resources": [link], "count": 4}]
        settled = ct.equilibrium(game, start=start)
        assert settled.loads.tolist() == ct.equilibrium(game, start=settled).loads.tolist() == loads


def test_agents_leave_a_start_for_paths_that_it_does_not_hold():
    game = braess()
    assert ct.equilibrium(game, start=ct.solve(game)).cost == 552
    assert ct.equilibrium(game, start=[{"agent": "1->2", "resources": ["1", "4"]}]).cost == 552


@pytest.mark.parametrize(
    "links", [["0"], ["2", "0"], ["0", "4"], [], ["0", "3", "4"], ["0", "0", "2"]]
)
def test_a_start_must_hold_paths(links):
    with pytest.raises(ct.InputError, match="start: "):
        ct.equilibrium(braess(no_through=[4]), start=[{"agent": "1->2", "resources": links}])


def test_paths_have_no_action_numbers():
    with pytest.raises(ct.InputError, match="give the links of its path"):
        ct.equilibrium(braess(), start=[0])


def test_taxes_serve_a_network_with_the_same_links_and_other_ends():
    links = [(1, 2, ct.Polynomial([0, 1])), (1, 2, 4.5)]
    taxes = ct.design_taxes(network(links, [(1, 2, 4)]))
    other = network([links[0], (2, 1, 4.5)], [(1, 2, 4)])
    assert ct.equilibrium(other, taxes).loads.tolist() == [4, 0]
