"""Loading grows linearly: flights-month against ten copies of it, each in a fresh process."""

import csv
import json

import pytest
from harness import real_data, run_script

import congtax as ct


def copies(document, times):
    """One game of several copies that share no resource."""
    resources, agents = {}, {}
    for copy in range(times):
        resources |= {f"{name}/{copy}": cost for name, cost in document["resources"].items()}
        for name, agent in document["agents"].items():
            actions = [[f"{used}/{copy}" for used in action] for action in agent["actions"]]
            agents[f"{name}/{copy}"] = agent | {"actions": actions}
    return {"resources": resources, "agents": agents}


def write_document(folder, document):
    (folder / "game.json").write_text(json.dumps(document, separators=(",", ":")))


def write_tables(folder, document):
    costs = {name: cost["coefficients"] for name, cost in document["resources"].items()}
    width = max(map(len, costs.values()))
    with (folder / "resources.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["resource", *(f"c{power}" for power in range(width))])
        writer.writerows([name, *c, *[0] * (width - len(c))] for name, c in costs.items())
    with (folder / "actions.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["agent", "action", "resource", "fixed_cost"])
        for name, agent in document["agents"].items():
            fixed = agent.get("fixed_costs") or [0] * len(agent["actions"])
            for k, action in enumerate(agent["actions"]):
                writer.writerows([name, k, used, fixed[k]] for used in action)


@pytest.mark.parametrize(("form", "write"), [("JSON", write_document), ("CSV", write_tables)])
def test_loading_is_linear(bench, tmp_path, form, write):
    name = bench.size("flights-month.json.gz", "flights-day.json")
    game = ct.load(real_data("games", name))
    write(tmp_path, copies(game.to_dict(), 1))
    one = run_script("load_once.py", tmp_path)
    write(tmp_path, copies(game.to_dict(), 10))
    ten = bench.ours(lambda: run_script("load_once.py", tmp_path), rounds=1).answer

    assert (one["agents"], ten["agents"]) == (game.num_agents, 10 * game.num_agents)
    work = f"load {name.partition('.')[0]} as {form}"
    for what, key, unit, most in ("time", "seconds", " s", 15), ("memory", "megabytes", " MB", 12):
        bench.record_figure(f"{work}, {what}", one[key], unit)
        bench.record_figure(f"{work}, {what} at 10x", ten[key], unit)
        bench.record_figure(
            f"{work}, growth in {what}", ten[key] / max(one[key], 1e-3), "x", at_most=most
        )
