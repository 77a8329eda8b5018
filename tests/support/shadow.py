"""A session beside plain dicts that undergo the same changes, and a placement built from moves."""

import pickle
from collections import Counter

import pytest
from guarantees import at_most, check_allocation, check_equilibrium
from oracles import Oracle

import congtax as ct


def with_actions(agent, kept):
    fixed = agent.fixed_costs and [agent.fixed_costs[k] for k in kept]
    return ct.Agent([agent.actions[k] for k in kept], agent.count, fixed)


def place(row, end):
    return row["agent"], frozenset(row[end])


class Shadow:
    def __init__(self, game, **options):
        self.session = ct.Session(game, **options)
        self.resources, self.agents, self.pins = dict(game.resources), dict(game.agents), {}
        self.placed = Counter()  # (agent, resources) -> members, from the moves alone
        self.held = {}  # agent -> members on each of its actions, as of the last solve

    def game(self):
        pinned = {name: with_actions(self.agents[name], [k]) for name, k in self.pins.items()}
        return ct.Game(self.resources, self.agents | pinned)

    def refuse(self, method, *arguments, match=None):
        before = pickle.dumps(self.session)
        with pytest.raises(ct.InputError, match=match):
            getattr(self.session, method)(*arguments)
        assert pickle.dumps(self.session) == before

    def restart(self):
        self.session = pickle.loads(pickle.dumps(self.session))

    def add_agent(self, name, agent):
        if name in self.agents:
            return self.refuse("add_agent", name, agent, match="exists")
        self.session.add_agent(name, agent)
        self.agents[name] = agent

    def remove_agent(self, name):
        self.session.remove_agent(name)
        for values in (self.agents, self.pins, self.held):
            values.pop(name, None)

    def set_count(self, name, count):
        self.session.set_count(name, count)
        self.agents[name] = ct.Agent(
            self.agents[name].actions, count, self.agents[name].fixed_costs
        )

    def pin(self, name, action=None):
        used = [k for k, members in enumerate(self.held.get(name, ())) if members]
        known = [action] if action is not None else [self.pins[name]] if name in self.pins else used
        if len(known) != 1 or known[0] >= len(self.agents[name].actions):
            return self.refuse("pin", name, action, match=name)
        self.session.pin(name, action)
        self.pins[name] = known[0]

    def unpin(self, name):
        self.session.unpin(name)
        self.pins.pop(name, None)

    def set_cost(self, name, cost):
        change = self.session.set_cost if name in self.resources else self.session.add_resource
        change(name, cost)
        self.resources[name] = cost

    def remove_resource(self, resource):
        kept = {
            name: [k for k, action in enumerate(agent.actions) if resource not in action]
            for name, agent in self.agents.items()
        }
        if not all(kept.values()) or any(k not in kept[name] for name, k in self.pins.items()):
            return self.refuse("remove_resource", resource, match="no action")
        self.session.remove_resource(resource)
        del self.resources[resource]
        self.agents = {name: with_actions(a, kept[name]) for name, a in self.agents.items()}
        self.pins = {name: kept[name].index(k) for name, k in self.pins.items()}
        self.held = {name: [split[k] for k in kept[name]] for name, split in self.held.items()}

    def homes(self):
        """For each agent of `game()`, its placed members on each action that it still has."""
        splits = {
            name: self.held.get(name, [0] * len(a.actions)) for name, a in self.agents.items()
        }
        return list((splits | {name: [splits[name][k]] for name, k in self.pins.items()}).values())

    def solve(self, time_limit=None, move_penalty=0):
        """Solve, and check all that can be checked without knowing the optimum."""
        solution, game = self.session.solve(time_limit, move_penalty), self.game()
        assert self.session.game == game
        oracle = Oracle(game, solution.taxes)
        allocation = check_allocation(oracle, solution)
        assert 0 <= solution.lower_bound <= solution.cost
        assert solution.status != "optimal" or solution.lower_bound == solution.cost
        assert time_limit is not None or solution.equilibrium is not None
        assert move_penalty or solution.cost <= solution.ceiling
        if solution.equilibrium is not None:
            check_equilibrium(oracle, solution.equilibrium)
            assert at_most(solution.lower_bound, solution.equilibrium.cost)
            assert solution.equilibrium.cost <= solution.ceiling
            assert move_penalty or solution.cost <= solution.equilibrium.cost
        self._replay(game, solution)
        for (name, agent), split in zip(self.agents.items(), allocation, strict=True):
            pinned = [agent.count * (k == self.pins.get(name)) for k in range(len(agent.actions))]
            self.held[name] = pinned if name in self.pins else list(split)
        return solution

    def _replay(self, game, solution):
        left, joined, now = Counter(), Counter(), Counter()
        for move in solution.moves:
            assert move["count"] > 0 and (move["from"], move["to"]) != (None, None)
            if move["from"] is not None:
                left[place(move, "from")] += move["count"]
            if move["to"] is not None:
                joined[place(move, "to")] += move["count"]
                assert move["to"] == list(game.agents[move["agent"]].actions[move["action"]])
        for row in solution.assignments:
            now[place(row, "resources")] += row["count"]
        assert left <= self.placed and self.placed - left + joined == now
        # Only what changed: nobody leaves and joins one place, unless two actions are that place.
        for name, resources in left & joined:
            assert [frozenset(a) for a in self.agents[name].actions].count(resources) > 1
        self.placed = now


def moved(homes, allocation):
    """How many placed members an allocation takes from where they were."""
    pairs = (
        pair for rows in zip(homes, allocation, strict=True) for pair in zip(*rows, strict=True)
    )
    return sum(max(before - after, 0) for before, after in pairs)


def shrunk(homes, counts):
    """Whether a group has lost members, so that it is open which of the placed ones remain."""
    return any(sum(split) > count for split, count in zip(homes, counts, strict=True))
