"""The value of the linear programme of a game on table costs, by HiGHS."""

import numpy as np
from scipy import optimize, sparse

import congtax as ct


def _listed(game):
    arrays = game._arrays()
    actions = len(arrays.action_ptr) - 1
    layout = (
        np.ones(len(arrays.resources)),
        *(a.astype(int) for a in (arrays.resources, arrays.action_ptr)),
    )
    uses = sparse.csr_array(layout, (actions, len(game.resources))).T
    owners = sparse.csr_array((np.ones(actions), np.arange(actions), arrays.agent_ptr.astype(int)))
    fixed = arrays.fixed_costs if arrays.fixed_costs.size else np.zeros(actions)
    return uses, owners, arrays.counts, fixed


def _flows(game):
    """A flow on each link from each origin. Every node must be the zone of the same number."""
    graph, (origins, destinations, counts) = game._parts.graph, game._parts.groups
    links, sources = np.arange(len(graph.tails)), np.unique(origins)
    ends = np.r_[graph.tails, graph.heads], np.r_[links, links]
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], len(links)), ends))
    supplies, row = np.zeros((len(sources), len(graph.nodes))), np.searchsorted(sources, origins)
    np.add.at(supplies, (row, origins), counts)
    np.add.at(supplies, (row, destinations), -counts)
    uses = sparse.hstack([sparse.eye(len(links))] * len(sources))
    balance = sparse.block_diag([incidence] * len(sources))
    return uses, balance, supplies.ravel(), np.zeros(uses.shape[1])


def linear_value(game):
    """One variable for each step of each table, of which the last goes on for ever."""
    uses, balance, totals, fixed = (_listed if isinstance(game, ct.Game) else _flows)(game)
    tables = [np.array(cost.values) for cost in game.resources.values()]
    prices = [np.diff(values * np.arange(1, len(values) + 1), prepend=0) for values in tables]
    owners = np.repeat(np.arange(len(tables)), list(map(len, tables)))
    widths = np.where(np.diff(owners, append=-1) == 0, 1, np.inf)
    steps = sparse.csr_array((-np.ones(len(owners)), (owners, np.arange(len(owners)))))
    found = optimize.linprog(
        np.concatenate([fixed, *prices]),
        A_eq=sparse.block_array([[uses, steps], [balance, None]]),
        b_eq=np.r_[np.zeros(len(tables)), totals],
        method="highs-ipm",  # the simplex method crawls on these ties
        bounds=np.c_[
            np.zeros(len(fixed) + len(widths)), np.r_[np.full(len(fixed), np.inf), widths]
        ],
    )
    assert found.success, found.message
    return found.fun
