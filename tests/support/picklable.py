"""One object of every class that a user can pickle, and what can be seen of each from outside.

Only public names are used, so that any release can write a sample: `python picklable.py FILE`.
"""

import inspect
import pickle
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import congtax as ct


def specimens():
    costs = [ct.Polynomial([1, 2]), ct.Power(2, 1.5, 1), ct.BPR(3, 4), ct.Table([2, 2, 5])]
    agent = ct.Agent([["a", "b"], ["c"], ["d"]], 2, [0, 0.25, 1])
    game = ct.Game(dict(zip("abcd", costs, strict=True)), {"x": agent, "y": [["a"], ["d"]]})
    network = ct.NetworkGame.from_arrays(
        ["s", "s", "m", "s"], ["m", "m", "t", "t"], costs, ["s"], ["t"], [7.4], agent_size=2
    )
    steps = []
    solution = ct.solve(game, callback=steps.append)
    session = ct.Session(game)
    session.solve()
    session.remove_resource("c")
    moved = session.solve()
    session.add_agent("late", [["a"], ["b"]])
    comparison = ct.compare(game, starts=1)
    lottery = ct.correlated_equilibrium(game, solution.taxes)
    system = ct.generate.partition_system(beta=2, h=2, k=1, n=4)
    try:
        ct.Polynomial([-1])
    except ct.InputError as error:
        # Once Dask is imported, tracebacks are pickled too, with the name of each frame's module.
        refusal, error.__context__ = error.with_traceback(None), None
    return {
        **(since_0_2_0() if hasattr(ct, "ClusterGame") else {}),
        **(since_0_3_0() if hasattr(ct, "Service") else {}),
        **{type(cost).__name__: cost for cost in costs},
        "agent": agent,
        "game": game,
        "game.agents": game.agents,
        "game.resources": game.resources,
        "network": network,
        "demand": network.demand,
        "solution": solution,
        "assignments": solution.assignments,
        "taxes": solution.taxes,
        "equilibrium": solution.equilibrium,
        "progress": steps[0],
        "session": session,
        "session solution": moved,
        "moves": moved.moves,
        "comparison": comparison,
        "mechanism": comparison.mechanisms["none"],
        "play": ct.no_regret(game, method="hedge", rounds=3),
        "lottery": lottery,
        "allocation": lottery.best,
        "verification": ct.verify(game, solution),
        "instance": ct.generate.load_balancing(4, 2, choices=2),
        "label cover": ct.generate.label_cover(2, 2, h=2, alpha=2, beta=2),
        "partition system": system,
        "partition check": system.check(),
        "refusal": refusal,
    }


def since_0_2_0():
    machine = ct.Machine({"cpu": 4, "memory": "1Gi"}, ["ssd"])
    job = ct.Job({"cpu": 1.5}, 4, ["ssd", "b"], 2, 10)
    cluster = ct.ClusterGame({"a": machine, "b": ct.Machine({"cpu": 2})}, {"web": job})
    agent = ct.Agent([{"a": 2, "b": 0.5}, ["b"]], 3, size=0.5)
    sized = ct.Game({"a": ct.Polynomial([1, 2]), "b": ct.Polynomial([0, 0, 1])}, {"x": agent})
    session = ct.Session(cluster)
    update = session.update()
    session.cordon("a", drain=True)
    limited = ct.Session(sized)
    limited.update()
    limited.set_max_load("a", 1)
    limited.cordon("a")
    priced = ct.ClusterGame({"a": ct.Machine({"cpu": 8}, price=2.5)}, {"web": ct.Job({"cpu": 1})})
    return {
        "priced machine": priced.machines["a"],
        "priced cluster": priced,
        "priced session": ct.Session(priced),
        "update": update,
        "cluster session": session,
        "sized session": limited,
        "machine": machine,
        "job": job,
        "cluster": cluster,
        "cluster.jobs": cluster.jobs,
        "cluster.machines": cluster.machines,
        "placement": ct.solve(cluster),
        "sized agent": agent,
        "sized game": sized,
        "sized solution": ct.solve(sized),
    }


def since_0_3_0():
    service = ct.Service({"machine": 2}, {"zone": 1}, {"db": "machine"}, max_moves=1)
    machines = {z: ct.Machine({"gpu": 2}, [f"zone={z}"], 0, ["gpu"], {"gpu": 2}) for z in "ab"}
    job = ct.Job({"gpu": 0.6}, 3, wait_cost=10, where="zone", tolerates=["gpu"], services=["api"])
    cluster = ct.ClusterGame(
        machines, {"api": job}, services={"api": service, "db": ct.Service(all_or_none=True)}
    )
    session = ct.Session(cluster)
    update = session.update()
    session.cordon("a", drain=True)
    return {
        "service": service,
        "ruled cluster": cluster,
        "ruled placement": ct.solve(cluster),
        "ruled update": update,
        "ruled session": session,
    }


def contents(value):
    """The class and every public attribute, all the way down, as plain values."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: contents(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [contents(item) for item in value]
    public = {name: getattr(value, name) for name in dir(value) if name[0] != "_"}
    found = {name: contents(item) for name, item in public.items() if not inspect.isroutine(item)}
    if "to_dict" in public:
        found["to_dict()"] = contents(value.to_dict())
    return {"class": type(value).__name__, **found}


def assert_holds(found, expected, place="$"):
    """`found` may have gained keys since `expected` was written."""
    if isinstance(expected, dict):
        for key, item in expected.items():
            assert key in found, f"{place}.{key}"
            assert_holds(found[key], item, f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for position, item in enumerate(expected):
            assert_holds(found[position], item, f"{place}[{position}]")
    elif isinstance(expected, float):  # ρ and the like are worked out again on opening
        assert np.isclose(found, expected, rtol=1e-12, atol=0), place
    else:
        assert found == expected, place


if __name__ == "__main__":
    objects = specimens()
    Path(sys.argv[1]).write_bytes(pickle.dumps((objects, contents(objects))))
