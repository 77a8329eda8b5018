"""The system optimum of a road network by AequilibraE's bi-conjugate Frank-Wolfe, on one core."""

import os
from dataclasses import astuple

import numpy as np

os.environ.setdefault("AEQ_SHOW_PROGRESS", "FALSE")


def bpr_columns(game):
    """The free-flow times, capacities, b and powers of a network whose links are all BPR."""
    return np.array([astuple(cost) for cost in game.resources.values()]).T


def travel_time(game, flows):
    """The total in the continuous model."""
    time, capacity, b, power = bpr_columns(game)
    return float(flows @ (time * (1 + b * (flows / capacity) ** power)))


def aequilibrae_call(game, gap):
    """Builds the model, with our whole agents as demand. The call solves it, once.

    The call returns a function that fetches the link flows, so that tabulating is not timed.

    The system optimum is the user equilibrium under marginal costs: b times (power + 1).
    """
    import pandas as pd
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    origins, destinations, counts = np.array(list(game.pairs.values()), np.int64).T
    blocked = set(map(int, game.to_dict()["no_through"]))
    zones = np.array(sorted(blocked.union(origins.tolist(), destinations.tolist())))
    assert blocked in (set(), set(zones.tolist())), "AequilibraE blocks all zones or none"
    tails, heads = np.array(list(game.links.values()), np.int64).T
    time, capacity, b, power = bpr_columns(game)
    ids = np.arange(1, len(tails) + 1)

    graph = Graph()
    graph.network = pd.DataFrame(
        {"link_id": ids, "a_node": tails, "b_node": heads, "direction": np.int8(1)}
        | {"time": np.maximum(time, 1e-9), "capacity": capacity}
        | {"b": b * (power + 1), "power": power}
    )
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(bool(blocked))

    demand = AequilibraeMatrix()
    demand.create_empty(zones=len(zones), matrix_names=["cars"], memory_only=True)
    demand.index[:] = zones
    demand.matrices[:] = 0
    demand.matrices[zones.searchsorted(origins), zones.searchsorted(destinations), 0] = counts
    demand.computational_view(["cars"])

    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("cars", graph, demand)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.max_iter, assignment.rgap_target = 100_000, gap
    assignment.set_algorithm("bfw")
    assignment.set_cores(1)

    def call():
        assignment.execute(log_specification=False)
        assert assignment.assignment.rgap <= gap
        return lambda: assignment.results()["PCE_AB"].reindex(ids).fillna(0).to_numpy()

    return call
