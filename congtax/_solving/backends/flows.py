"""The fractional choices of a network game, as link flows per origin."""

import numpy as np
from scipy import sparse

from congtax import _core
from congtax._base.errors import InputError
from congtax._base.frozen import Floats
from congtax._base.records import Columns
from congtax._model.network.game import NetworkGame
from congtax._solving.backends.polytope import Polytope, fill

MAX_FLOWS = 20_000_000


class Flows(Polytope):
    """Each origin's flow on each link, then each pair's arrivals at each node of its destination.

    Both are shares of the origin's agents. The origin's own nodes supply whatever leaves them, and
    no link leads back to them: prices are never negative, so that could not shorten a path.
    """

    def __init__(self, game: NetworkGame) -> None:
        graph = self._graph = game._parts.graph
        origins, destinations, _ = game._parts.groups
        counts = self._counts = game._compiled.counts
        nodes, links = len(graph.nodes), len(graph.tails)
        opens = np.diff(origins.astype(np.int64), prepend=-1) != 0
        self._runs = np.cumsum(opens) - 1  # of each pair, the position of its origin
        self._supply = np.bincount(self._runs, counts)
        if len(self._supply) * max(links, nodes) > MAX_FLOWS:
            raise InputError(
                f"{len(self._supply):,} origins on {links:,} links are too many for this back end, "
                f"which takes {MAX_FLOWS:,} flows; use the native one"
            )
        zones = sparse.csr_matrix(
            (np.ones(len(graph.zone_nodes), bool), graph.zone_nodes, graph.zone_ptr),
            (len(graph.zones), nodes),
            copy=True,
        )
        home = zones[origins[opens]].toarray()
        may_leave = home | (graph.blocked == 0)
        self._open = (
            may_leave[:, graph.tails] & ~home[:, graph.heads] & (graph.tails != graph.heads)
        )
        run, link = np.nonzero(self._open)
        pair, end = zones[destinations].sorted_indices().nonzero()
        self._pairs, self._ends, self._origins = pair.astype(np.uint32), end, origins[pair]
        self._keys = pair.astype(np.int64) * nodes + end
        # Where the zones overlap, a pair arrives by an empty path.
        self._stays = home[self._runs[pair], end]

        size = len(link) + len(pair)
        flows, arrivals = np.split(np.arange(size), [len(link)])
        rows = [
            run * nodes + graph.heads[link],
            run * nodes + graph.tails[link],
            self._runs[pair] * nodes + end,
        ]
        signs = np.repeat([1.0, -1.0], [len(link), size])
        conserved = sparse.csr_matrix(
            (signs, (np.concatenate(rows), np.concatenate([flows, flows, arrivals]))),
            (home.size, size),
        )
        conserved = conserved[np.flatnonzero(~home.ravel() & (np.diff(conserved.indptr) > 0))]
        served = sparse.csr_matrix((np.ones(len(pair)), (pair, arrivals)), (len(counts), size))
        self.balance = sparse.csr_matrix(sparse.vstack([conserved, served]))
        shares = counts / self._supply[self._runs]
        self.totals = np.concatenate([np.zeros(conserved.shape[0]), shares])
        self.uses = sparse.csr_matrix((self._supply[run], (link, flows)), (links, size))
        self.fixed = np.zeros(size)

    def project(self, x: Floats) -> Columns:
        on_links, arrivals = np.split(x, [len(x) - len(self._pairs)])
        flows = np.zeros(self._open.shape)
        flows[self._open] = on_links
        paths = _core.decompose(self._graph.core, self._origins, self._ends, arrivals, flows)
        groups = self._pairs[paths.demands]
        amounts = fill(groups, paths.amounts, self._counts)
        return Columns(groups, np.zeros_like(groups), amounts, paths.starts, paths.links)

    def locate(self, choices: Columns) -> Floats:
        groups, starts, links = choices.groups, choices.starts, choices.resources
        runs, lengths = self._runs[groups], np.diff(starts)
        shares = choices.amounts / self._supply[runs]
        cells = np.repeat(runs, lengths) * self._open.shape[1] + links
        flows = np.bincount(cells, np.repeat(shares, lengths), self._open.size)
        ends = np.zeros(len(self._counts), np.int64)
        ends[self._pairs[self._stays]] = self._ends[self._stays]
        ends = ends[groups]
        ends[lengths > 0] = self._graph.heads[links[starts[1:][lengths > 0] - 1]]
        slots = np.searchsorted(self._keys, groups.astype(np.int64) * len(self._graph.nodes) + ends)
        arrivals = np.bincount(slots, shares, len(self._keys))
        return np.concatenate([flows[self._open.ravel()], arrivals], dtype=np.float64)
