"""Agents that leave a session and others that arrive, for tests and benchmarks."""

import random

import congtax as ct


class Churn:
    """A generated game whose population turns over and keeps its size."""

    def __init__(self, family, agents, seed=0, degree=2):
        whole = getattr(ct.generate, family)(agents, degree=degree, seed=seed)
        self.game, self.present = whole, list(whole.agents)
        self._rng, self._arrived = random.Random(seed), 0
        self._agents, self._first = whole.agents, list(whole.agents)

    def draw(self, size):
        """The names that leave, and the agents that arrive by name."""
        leaving, arriving = [], {}
        for slot in self._rng.sample(range(len(self.present)), size):
            self._arrived += 1
            leaving.append(self.present[slot])
            self.present[slot] = f"new{self._arrived}"
            arriving[self.present[slot]] = self._newcomer()
        return leaving, arriving

    def _newcomer(self):
        """One action each from some of the first agents, which keeps resources as popular."""
        first = self._agents[self._rng.choice(self._first)].actions
        others = [self._agents[self._rng.choice(self._first)].actions[0] for _ in first[1:]]
        return ct.Agent([first[0], *others])


def apply(session, leaving, arriving):
    for name in leaving:
        session.remove_agent(name)
    for name, agent in arriving.items():
        session.add_agent(name, agent)
