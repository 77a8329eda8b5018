"""A session's listed game: between the user's objects and the core's live state."""

from typing import Any, Self

import numpy as np

from congtax import _core
from congtax._base import checks
from congtax._base.errors import UnknownName, located, quote
from congtax._base.names import Names
from congtax._base.records import AgentArrays
from congtax._model.agent import MAX_AGENTS, Agent, pack_agents
from congtax._model.costs import require_cost
from congtax._model.listed.game import Game
from congtax._model.resources import Resources
from congtax._results.assignments import picks_for
from congtax._solving.session.moves import SessionSolution

_TOL, _LOCAL_TOL = 1e-6, 1e-3


class ListedState:
    agent_kind, resource_kind, most_members = "agent", "resource", MAX_AGENTS

    def __init__(self, game: Game, start: Any = None) -> None:
        self.core = _core.Session(game._compiled, game._agents.texts, game._resources.names.texts)
        self._resources = game._resources  # of the last snapshot
        if start is not None:
            with located("start"):
                self.core.start_from(picks_for(game, start).columns())

    def add_agent(self, name: str, agent: Any) -> None:
        resources, arrays = _packed(name, agent)
        try:
            self.core.add_agent(name, resources, arrays, arrays.counts[0])
        except UnknownName:
            self._name_the_action(name, agent)
            raise

    def set_actions(self, name: str, agent: Any) -> None:
        count = agent.count if isinstance(agent, Agent) else None
        try:
            self.core.set_actions(name, *_packed(name, agent), count)
        except UnknownName as error:
            if error.kind == "resource":
                self._name_the_action(name, agent)
            raise

    def _name_the_action(self, name: str, agent: Any) -> None:
        pack_agents([(name, agent)], Names.trusted("", self.core.resource_names()).positions)

    def pin(self, name: str, action: Any) -> None:
        with located(f"agent {quote(name)}"):
            position = None if action is None else checks.whole("action", action)
        self.core.pin(name, position)

    def add_resource(self, name: str, cost: Any) -> None:
        self.core.add_resource(name, require_cost(f"the cost of {quote(name)}", cost)._compiled)

    def remove_resource(self, name: str) -> None:
        self.core.remove_resource(name)

    def set_cost(self, name: str, cost: Any) -> None:
        self.core.set_cost(name, require_cost(f"the cost of {quote(name)}", cost)._compiled)

    def set_max_load(self, name: str, limit: float) -> None:
        self.core.set_max_load(name, limit)

    def names(self, kind: str) -> list[str]:
        return self.core.agent_names() if kind == "agent" else self.core.resource_names()

    def game(self) -> Game:
        return self._wrap(*self.core.snapshot())

    def _wrap(self, compiled: _core.Game, costs: _core.Costs, agents: list[str]) -> Game:
        if costs is not self._resources.core:
            names = Names.trusted("resource", self.core.resource_names())
            self._resources = Resources._of(names=names, core=costs)
        names = Names.trusted("agent", agents)
        return Game._of(_resources=self._resources, _agents=names, _compiled=compiled)

    def solve(
        self, moves: float, penalty: float, options: dict[str, Any], run: _core.Run
    ) -> SessionSolution:
        tolerances = options["tol"] or _TOL, options["tol"] or _LOCAL_TOL
        snapshot, raw, due = self.core.solve(
            moves, penalty, *tolerances, options["effort"], options["seed"], run
        )
        solution = SessionSolution._from_core(self._wrap(*snapshot), raw)
        solution._set(_moves=due)
        return solution

    def save(self) -> dict[str, Any]:
        snapshot, memory = self.core.save()
        game = self._wrap(*snapshot)
        return {
            "resources": (game._resources.names.texts, game._resources.arrays()),
            "agents": (game._agents.texts, tuple(game._arrays())),
            "max_loads": game._compiled.max_loads,
            "memory": memory,
        }

    @classmethod
    def restore(cls, saved: dict[str, Any]) -> Self:
        if saved["version"] == 1:
            saved = _from_version_1(saved)
        if saved["version"] < 3:
            saved = _from_version_2(saved)
        (resources, costs), (agents, arrays) = saved["resources"], saved["agents"]
        table = Resources(Names("resource", resources), costs)
        state = cls(Game._build(table, Names("agent", agents), arrays, saved["max_loads"]))
        state.core.restore(saved["memory"])
        return state


def _packed(name: str, agent: Any) -> tuple[list[str], AgentArrays]:
    """One agent, with the resources that its arrays number."""
    positions: dict[str, int] = {}
    arrays = pack_agents([(name, agent)], positions, grow=True)
    if not "".join(positions).isascii():
        Names("resource", positions)
    return list(positions), arrays


def _from_version_1(saved: dict[str, Any]) -> dict[str, Any]:
    arrays, pins, changes, distance, penalty = saved["memory"]
    keys = "relaxed", "linear", "equilibrium", "told", "shifts", "prices", "loads"
    memory = dict(zip(keys, arrays, strict=True))
    memory |= {"actual": memory["told"], "ideal": 0 * memory["told"], "pins": pins}
    memory |= {"gates": np.zeros(len(memory["prices"])), "displaced": saved["displaced"]}
    memory |= {"changes": changes, "distance": distance, "penalty": penalty, "pending": np.inf}
    return {**saved, "max_loads": np.zeros(0), "memory": memory}


def _from_version_2(saved: dict[str, Any]) -> dict[str, Any]:
    """It kept no record of unfinished work, so all is looked at, and solved when that is free."""
    memory = saved["memory"]
    added = {
        "affected": 0,
        "backlog": np.arange(len(memory["prices"])),
        "policy": (True, 0, 0, 0, 0),
    }
    return {**saved, "memory": memory | added}
