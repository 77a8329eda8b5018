"""Any sequence of changes leaves a session with the game that building afresh gives."""

import random

import pytest
from guarantees import at_most, check_taxes
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from oracles import Oracle
from random_games import random_cost, random_game
from shadow import Shadow, moved, shrunk

import congtax as ct

SEEDS, PICKS = st.integers(0, 10**6), st.integers(0, 11)
with_agents = precondition(lambda self: self.shadow.agents)
with_resources = precondition(lambda self: self.shadow.resources)


def among(names, pick):
    return list(names)[pick % len(names)]


class Changes(RuleBasedStateMachine):
    @initialize(seed=SEEDS, width=st.sampled_from([1, 3]), groups=st.integers(0, 4))
    def begin(self, seed, width, groups):
        self.width, self.whole = width, seed % 3 == 0
        self.shadow = Shadow(random_game(seed, groups, width=width, count=2), seed=seed)

    @rule(number=st.integers(0, 4), seed=SEEDS, replace=st.booleans())
    def add_agent(self, number, seed, replace):
        rng, names, name = random.Random(seed), list(self.shadow.resources), f"a{number}"
        sizes = [rng.choice([0, 1, 1, self.width, self.width]) for _ in range(rng.randint(1, 3))]
        actions = [rng.sample(names, min(size, len(names))) for size in sizes]
        fixed = [rng.randint(0, 3) if action else 20 for action in actions]
        if replace and name in self.shadow.agents:
            self.shadow.remove_agent(name)
        self.shadow.add_agent(name, ct.Agent(actions, rng.randint(1, 2), fixed))

    @with_agents
    @rule(pick=PICKS)
    def remove_agent(self, pick):
        self.shadow.remove_agent(among(self.shadow.agents, pick))

    @with_agents
    @rule(pick=PICKS, count=st.integers(1, 3))
    def set_count(self, pick, count):
        self.shadow.set_count(among(self.shadow.agents, pick), count)

    @with_agents
    @rule(pick=PICKS, action=st.none() | st.integers(0, 2))
    def pin(self, pick, action):
        self.shadow.pin(among(self.shadow.agents, pick), action)

    @precondition(lambda self: self.shadow.pins)
    @rule(pick=PICKS)
    def unpin(self, pick):
        self.shadow.unpin(among(self.shadow.pins, pick))

    @rule(number=st.integers(0, 5), seed=SEEDS)
    def add_resource_or_set_cost(self, number, seed):
        self.shadow.set_cost(f"r{number}", random_cost(random.Random(seed), self.whole))

    @with_resources
    @rule(pick=PICKS)
    def drain(self, pick):
        self.shadow.remove_resource(among(self.shadow.resources, pick))

    @rule()
    def restart(self):
        self.shadow.restart()

    @rule(penalty=st.sampled_from([0, 2]))
    def run_out_of_time(self, penalty):
        solution = self.shadow.solve(0, penalty)
        assert at_most(solution.lower_bound, Oracle(self.shadow.game()).optimum())

    @rule()
    def solve(self):
        self.solve_with_penalty(0)
        assert self.shadow.solve().moves == []

    @rule(penalty=st.sampled_from([0.5, 3, 1e6]))
    def solve_with_penalty(self, penalty):
        game, homes = self.shadow.game(), self.shadow.homes()
        solution, oracle = self.shadow.solve(move_penalty=penalty), Oracle(game)
        assert at_most(solution.lower_bound, oracle.optimum())
        assert solution.ceiling == pytest.approx(ct.design_taxes(game).ceiling, rel=1e-5)
        if game.num_agents:
            check_taxes(game, solution.taxes)
        if penalty and shrunk(homes, oracle.counts):
            return

        def charged(allocation):
            return oracle.cost(allocation) + penalty * moved(homes, allocation)

        ours = charged(oracle.read(solution.assignments))
        if self.width == 1:
            assert ours == pytest.approx(min(map(charged, oracle.allocations)), rel=1e-9)
            assert penalty or solution.status == "optimal"
        elif list(map(sum, homes)) == oracle.counts:
            assert at_most(ours, charged(homes))

    @invariant()
    def the_snapshot_is_the_game_built_afresh(self):
        assert self.shadow.session.game == self.shadow.game()


TestChanges = Changes.TestCase
TestChanges.settings = settings(
    max_examples=60,
    stateful_step_count=30,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
