"""A few changes to a large game, which a session mends where they fall."""

import pickle
import random

import pytest
from churn import Churn, apply
from guarantees import at_most, check_taxes
from oracles import Oracle
from random_games import random_cost, random_game
from shadow import Shadow, moved, shrunk

import congtax as ct

AGENTS = 400
GAMES = {
    "placement": lambda seed: ct.generate.placement(AGENTS, 2, seed),
    "bundles": lambda seed: ct.generate.bundles(AGENTS, 2, seed),
    "mixed, one resource": lambda seed: random_game(seed, AGENTS, 150, actions=4, width=1),
    "mixed": lambda seed: random_game(seed, AGENTS, 300, actions=4),
}


def change(shadow, rng, tag):
    name, resource = rng.choice(list(shadow.agents)), rng.choice(list(shadow.resources))
    match rng.randrange(8):
        case 0 | 1:
            shadow.add_agent(f"new{tag}", shadow.agents[name])
        case 2 | 3:
            shadow.remove_agent(name)
        case 4:
            shadow.set_count(name, rng.randint(1, 4))
        case 5 if shadow.pins and rng.random() < 0.5:
            shadow.unpin(rng.choice(list(shadow.pins)))
        case 5:
            shadow.pin(name, rng.choice([None, 0, 1]))
        case 6:
            shadow.set_cost(rng.choice([resource, f"spare{tag}"]), random_cost(rng))
        case 7:
            shadow.remove_resource(resource)


def with_penalty(game, homes, penalty):
    """The same problem as a game: those placed on one action pay for taking any other."""
    agents = {}
    for (name, agent), split in zip(game.agents.items(), homes, strict=True):
        fixed = agent.fixed_costs or [0] * len(split)
        for home, count in [*enumerate(split), (None, agent.count - sum(split))]:
            costs = [cost + penalty * (home not in (k, None)) for k, cost in enumerate(fixed)]
            if count:
                agents[f"{name}@{home}"] = ct.Agent(agent.actions, count, costs)
    return ct.Game(game.resources, agents)


@pytest.mark.heavy
@pytest.mark.parametrize("penalty", [0, 2.5])
@pytest.mark.parametrize("family", GAMES)
def test_it_keeps_up_with_solving_afresh(family, penalty, seed=1, steps=6):
    shadow, rng = Shadow(GAMES[family](seed)), random.Random(seed)
    exact = family in ("placement", "mixed, one resource")
    shadow.solve()
    for step in range(steps):
        for number in range(3):
            change(shadow, rng, f"{step}.{number}")
        if step % 6 == 2:
            shadow.restart()
        if step % 6 == 4:
            cut = shadow.solve(0, penalty)
            assert at_most(cut.lower_bound, ct.solve(shadow.game()).cost)
        game, homes = shadow.game(), shadow.homes()
        solution, cold = shadow.solve(move_penalty=penalty), ct.solve(game)
        assert at_most(solution.lower_bound, cold.cost)
        assert solution.lower_bound >= 0.97 * cold.lower_bound
        assert solution.taxes.gap <= 1e-3
        assert solution.ceiling == pytest.approx(cold.ceiling, rel=1e-5 + solution.taxes.gap)

        oracle, ours, theirs = Oracle(game), solution.cost, cold.cost
        if penalty and shrunk(homes, oracle.counts):
            continue
        if penalty:
            ours += penalty * moved(homes, oracle.read(solution.assignments))
            theirs = ct.solve(with_penalty(game, homes, penalty)).cost
        assert at_most(ours, theirs, 1e-9 if exact else 0.01)
        assert penalty or not exact or solution.status == "optimal"
    check_taxes(game, solution.taxes)


def test_a_given_tolerance_holds_after_every_change():
    churn = Churn("bundles", AGENTS)
    session = ct.Session(churn.game, tol=1e-7, effort=0)
    for _ in range(3):
        apply(session, *churn.draw(3))
        taxes = session.solve().taxes
        assert taxes.gap <= 1e-7
        assert taxes.ceiling == pytest.approx(ct.design_taxes(session.game).ceiling, rel=2e-6)


def test_a_mended_placement_is_the_optimum_of_highs():
    churn = Churn("placement", AGENTS)
    session = ct.Session(churn.game)
    for _ in range(30):
        apply(session, *churn.draw(3))
        solution = session.solve()
        assert solution.status == "optimal"
    assert solution.cost == pytest.approx(Oracle(session.game).highs_optimum(), rel=1e-9)


@pytest.mark.parametrize("family", ["placement", "bundles"])
def test_a_prohibitive_penalty_moves_nobody_until_it_is_lifted(family):
    churn = Churn(family, AGENTS)
    session = ct.Session(churn.game)
    session.solve()
    for _ in range(15):
        leaving, arriving = churn.draw(4)
        apply(session, leaving, arriving)
        stuck = session.solve(move_penalty=1e9)
        assert sorted(move["agent"] for move in stuck.moves) == sorted([*leaving, *arriving])
    freed = session.solve()
    assert freed.cost < stuck.cost and at_most(freed.cost, ct.solve(session.game).cost, 0.01)


@pytest.mark.parametrize("family", ["placement", "bundles"])
def test_threads_and_restarts_do_not_change_the_answers(family):
    churn = Churn(family, AGENTS)
    plain, other = ct.Session(churn.game), ct.Session(churn.game, threads=3)
    for step in range(8):
        changes, documents = churn.draw(3), []
        for session in (plain, other):
            apply(session, *changes)
        other = pickle.loads(pickle.dumps(other))
        for session in (plain, other):
            documents.append(session.solve(move_penalty=step // 4).to_dict())
        assert documents[0] == documents[1]


@pytest.mark.parametrize("passes", [0, 2, 4])
@pytest.mark.parametrize("family", ["placement", "bundles"])
def test_a_run_cut_short_is_true_and_the_next_goes_on(family, passes):
    reports, budget = [], passes
    game = GAMES[family](0)
    shadow = Shadow(game, callback=lambda p: reports.append(p) or len(reports) > budget)
    cut, cold = shadow.solve(time_limit=1e6), ct.solve(game)
    assert cut.status == "stopped" and at_most(cut.lower_bound, cold.cost)
    budget = float("inf")
    solution = shadow.solve()
    assert solution.status == cold.status and at_most(solution.cost, cold.cost, 0.01)


@pytest.mark.parametrize("grown", [False, True], ids=["added", "grown"])
def test_a_large_group_is_a_large_change(grown):
    session, everywhere = ct.Session(GAMES["bundles"](0)), [[str(r)] for r in range(AGENTS)]
    if grown:
        session.add_agent("crowd", everywhere)
    session.solve()
    if grown:
        session.set_count("crowd", 10 * AGENTS)
    else:
        session.add_agent("crowd", ct.Agent(everywhere, 10 * AGENTS))
    solution, cold = session.solve(), ct.solve(session.game)
    assert 0.97 * cold.lower_bound <= solution.lower_bound <= cold.cost
    assert at_most(solution.cost, cold.cost, 0.01)
