"""What the checks need to know of a game's actions, when they are all the paths of a network."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from congtax._base.errors import InputError, quote
from congtax._base.frozen import Floats
from congtax._model.network.game import NetworkGame
from congtax._results.picks import Picks


class PathActions:
    """Searches run on a larger graph. Links leave a blocked node from a twin that only a zone's
    source leads to, and each zone has a source and a sink joined to its nodes at no cost."""

    def __init__(self, game: NetworkGame) -> None:
        self._graph = graph = game._parts.graph
        self._origins, self._destinations = (a.astype(np.int64) for a in game._parts.groups[:2])
        self.fixed, self.shifts = np.zeros(0), np.zeros(len(self._origins))
        self.reach = np.full(len(graph.tails), float(game.num_agents))
        nodes, zones = len(graph.nodes), len(graph.zones)
        members = graph.zone_nodes.astype(np.int64)
        zone = np.repeat(np.arange(zones), np.diff(graph.zone_ptr))
        self._members = zone * nodes + members
        self._source, self._sink, self._size = 2 * nodes, 2 * nodes + zones, 2 * (nodes + zones)
        twin = np.arange(nodes) + nodes * graph.blocked.astype(np.int64)
        tails = np.r_[twin[graph.tails], self._source + zone, self._source + zone, members]
        heads = np.r_[graph.heads.astype(np.int64), members, twin[members], self._sink + zone]
        keys = tails * self._size + heads
        self._order = np.argsort(keys)
        keys, self._parallel = np.unique(keys[self._order], return_index=True)
        self._columns = (keys % self._size).astype(np.int32)
        self._rows = np.searchsorted(keys, np.arange(self._size + 1) * self._size).astype(np.int32)

    def _weighted(self, prices: Floats) -> "sparse.csr_array[np.float64]":
        weights = np.r_[prices, np.zeros(len(self._order) - len(prices))][self._order]
        cheapest = np.minimum.reduceat(weights, self._parallel)
        return sparse.csr_array((cheapest, self._columns, self._rows), (self._size, self._size))

    def require_actions(self, picks: Picks) -> None:
        graph, links, starts = self._graph, picks.resources, picks.starts.astype(np.int64)
        nodes, lengths = len(graph.nodes), np.diff(starts)
        row = np.repeat(np.arange(len(lengths)), lengths)
        tails, heads = graph.tails[links], graph.heads[links]
        broken = (row[1:] == row[:-1]) & (
            (tails[1:] != heads[:-1]) | (graph.blocked[tails[1:]] > 0)
        )
        some = np.flatnonzero(lengths)
        first, last, groups = tails[starts[some]], heads[starts[some + 1] - 1], picks.groups[some]
        ends = np.isin(self._origins[groups] * nodes + first, self._members)
        ends &= np.isin(self._destinations[groups] * nodes + last, self._members)
        visits = np.sort(np.r_[row * nodes + heads, some * nodes + first])
        bad = np.r_[row[1:][broken], some[~ends], visits[1:][np.diff(visits) == 0] // max(nodes, 1)]
        if (lengths == 0).any():  # only zones that share a node need no link
            apart = self.cheapest(np.ones(len(graph.tails)))[picks.groups] > 0
            bad = np.r_[bad, np.flatnonzero(apart & (lengths == 0))]
        if bad.size:
            agent = quote(picks.agent_names[picks.groups[bad.min()]])
            raise InputError(f"agent {agent}: its links are not a path that it may take")

    def fixed_costs(self, picks: Picks) -> Floats:
        return np.zeros(len(picks.groups))

    def cheapest(self, prices: Floats) -> Floats:
        result = np.zeros(len(self._origins))
        if not result.size:
            return result
        graph, origins = self._weighted(prices), np.unique(self._origins)
        for some in np.array_split(
            origins, min(len(origins), 1 + len(origins) * self._size // 10**7)
        ):
            distances = dijkstra(graph, indices=self._source + some)
            pairs = np.flatnonzero(np.isin(self._origins, some))
            rows = np.searchsorted(some, self._origins[pairs])
            result[pairs] = distances[rows, self._sink + self._destinations[pairs]]
        return result

    def cheapest_in_full(self, prices: Floats, with_fixed: bool = True) -> tuple[Floats, Floats]:
        """Paths are added up in doubles, so there is no second term."""
        return self.cheapest(prices), np.zeros(len(self._origins))

    def replies(self, picks: Picks, stay: Floats, join: Floats, limits: Floats) -> Floats:
        """For each row, the cost of the best switch if that is below its limit."""
        best = self.cheapest(stay)[picks.groups]  # too low, which clears most rows
        for row in np.flatnonzero(best < limits):
            own, group = (
                picks.resources[picks.starts[row] : picks.starts[row + 1]],
                picks.groups[row],
            )
            prices = join.copy()
            prices[own] = stay[own]
            source = self._source + self._origins[group]
            distances = dijkstra(self._weighted(prices), indices=source, limit=limits[row])
            best[row] = distances[self._sink + self._destinations[group]]
        return best
