"""Answers by brute force and by HiGHS, to hold the solvers against.

An allocation here is one tuple for each group: how many of its members take each action.
"""

from functools import cache, cached_property
from itertools import combinations_with_replacement, product

import numpy as np
from definitions import latency, total
from scipy import optimize, sparse


class Oracle:
    """A game in plain Python, with or without taxes."""

    def __init__(self, game, taxes=None):
        self.names, self.costs = list(game.resources), list(game.resources.values())
        self.agent_names, agents = list(game.agents), list(game.agents.values())
        position = {name: r for r, name in enumerate(self.names)}
        self.actions = [[[position[n] for n in action] for action in a.actions] for a in agents]
        self.fixed = [a.fixed_costs or [0.0] * len(a.actions) for a in agents]
        self.counts = [a.count for a in agents]
        self.tax = cache(lambda r, x: 0.0 if taxes is None else taxes(self.names[r], x))
        self.price = cache(lambda r, x: latency(self.costs[r], x) + self.tax(r, x))

    def read(self, assignments):
        """The allocation in a result's assignments, which must place every agent once."""
        allocation = [[0] * len(actions) for actions in self.actions]
        position = {name: g for g, name in enumerate(self.agent_names)}
        for row in assignments:
            g, k = position[row["agent"]], row["action"]
            assert row["count"] > 0 and allocation[g][k] == 0, row
            assert row["resources"] == [self.names[r] for r in self.actions[g][k]], row
            allocation[g][k] = row["count"]
        assert list(map(sum, allocation)) == self.counts
        return tuple(map(tuple, allocation))

    def in_use(self, allocation):
        return [(g, k, n) for g, split in enumerate(allocation) for k, n in enumerate(split) if n]

    def loads(self, allocation):
        loads = [0] * len(self.costs)
        for g, k, n in self.in_use(allocation):
            for r in self.actions[g][k]:
                loads[r] += n
        return loads

    def cost(self, allocation):
        fixed = sum(n * self.fixed[g][k] for g, k, n in self.in_use(allocation))
        return fixed + sum(map(total, self.costs, self.loads(allocation)))

    def revenue(self, allocation):
        return sum(x * self.tax(r, x) for r, x in enumerate(self.loads(allocation)) if x)

    def options(self, g, k, loads):
        """What a member of group g, now on action k, would pay on each action."""
        kept = self.actions[g][k]
        return [
            fixed + sum(self.price(r, loads[r] + (r not in kept)) for r in action)
            for action, fixed in zip(self.actions[g], self.fixed[g], strict=True)
        ]

    def largest_gain(self, allocation):
        """The most that anyone can save by switching alone, as a share of what they pay."""
        loads, gain = self.loads(allocation), 0.0
        for g, k, _ in self.in_use(allocation):
            paid = self.options(g, k, loads)
            if paid[k] > 0:
                gain = max(gain, 1 - min(paid) / paid[k])
        return gain

    @cached_property
    def allocations(self):
        def splits(count, size):
            picks = combinations_with_replacement(range(size), count)
            return [tuple(map(pick.count, range(size))) for pick in picks]

        return list(product(*map(splits, self.counts, map(len, self.actions))))

    def optimum(self):
        return min(map(self.cost, self.allocations))

    def pure_equilibria(self):
        return [a for a in self.allocations if self.largest_gain(a) <= 1e-12]

    def worst_coarse_correlated(self):
        """The costliest law over allocations in which nobody regrets a fixed action, by LP.

        Shuffling a group's members keeps such a law one and keeps its cost, so each group needs
        only its summed regrets.
        """
        columns = []
        for allocation in self.allocations:
            loads = self.loads(allocation)
            regrets = [np.zeros(len(actions)) for actions in self.actions]
            for g, k, n in self.in_use(allocation):
                paid = np.array(self.options(g, k, loads))
                regrets[g] += n * (paid[k] - paid)
            columns.append(np.concatenate(regrets))
        rows, costs = np.array(columns).T, np.array(list(map(self.cost, self.allocations)))
        ones = np.ones((1, len(costs)))
        found = optimize.linprog(-costs, rows, np.zeros(len(rows)), ones, [1])
        assert found.success, found.message
        return -found.fun

    def incidence(self):
        """Sparse matrices with a column for each action: its resources, and its group."""
        flat = [(g, action) for g, actions in enumerate(self.actions) for action in actions]
        uses = sparse.lil_array((len(self.costs), len(flat)))
        owners = sparse.lil_array((len(self.counts), len(flat)))
        for column, (g, action) in enumerate(flat):
            owners[g, column] = 1
            for r in action:
                uses[r, column] = 1
        return uses.tocsr(), owners.tocsr()

    def highs_optimum(self, whole=True):
        """The optimum with one variable for each unit of load; the LP's value if not `whole`."""
        uses, owners = self.incidence()
        most = ((uses @ owners.T) > 0) @ np.array(self.counts)
        steps = [
            np.diff([total(cost, x) for x in range(n + 1)])
            for cost, n in zip(self.costs, most.tolist(), strict=True)
        ]
        size, actions = most.sum(), uses.shape[1]
        place = np.repeat(np.arange(len(most)), most), np.arange(size)
        units = sparse.csr_array((-np.ones(size), place), (len(most), size))
        sides = np.r_[np.zeros(len(most)), self.counts]
        found = optimize.milp(
            np.concatenate([*self.fixed, *steps]),
            constraints=(sparse.block_array([[uses, units], [owners, None]]), sides, sides),
            integrality=np.r_[np.full(actions, whole), np.zeros(size)],
            bounds=(0, np.r_[np.full(actions, np.inf), np.ones(size)]),
            options={"mip_rel_gap": 0},
        )
        assert found.success, found.message
        return found.fun
