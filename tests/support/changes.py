"""Random changes and budgets, for the models in live.py."""

from math import inf

import congtax as ct

KINDS = {"flow": (1, [1]), "bundles": (2, [1]), "sized": (2, [1, 0.5, 0.1, 2])}


def some_cost(rng):
    base = rng.randint(0, 3)
    return rng.choice(
        [
            ct.Polynomial([base, rng.randint(0, 2)]),
            ct.Polynomial([0.1 * base, 0, 0.7]),
            ct.Power(1, 1.5),
            ct.Table([base, base, rng.choice([9, 1e9, inf])]),
        ]
    )


def some_agent(rng, resources, kind):
    width, sizes = KINDS[kind]
    widths = [rng.choice([0, 1, 1, width, width]) for _ in range(rng.randint(1, 4))]
    sets = dict.fromkeys(
        tuple(sorted(rng.sample(resources, min(w, len(resources))))) for w in widths
    )
    fixed = [rng.choice([0, 0, 1, 2.5, -1, inf]) if action else 12 for action in sets]
    fixed[0] = min(fixed[0], 12)
    return ct.Agent(
        [{r: rng.choice(sizes) for r in a} for a in sets], rng.choice([1, 1, 2, 3]), fixed
    )


def some_budget(rng):
    return {
        "whole": rng.random() < 0.2,
        "max_moves": rng.choice([None, None, None, 0, 1, 3]),
        "move_penalty": rng.choice([0, 0, 0, 0, 0.5, 1e6]),
        "time_limit": rng.choice([None] * 9 + [0]),
        "evict": rng.random() < 0.85,
    }


def shared_change(model, rng, agent, resource):
    match rng.randrange(9):
        case 0 if agent:
            model.remove_agent(agent)
        case 1 if agent:
            model.set_count(agent, rng.randint(1, 3))
        case 2 if model.pins:
            model.unpin(rng.choice(list(model.pins)))
        case 3 | 4 if resource:
            model.cordon(resource, rng.random() < 0.5)
        case 5 | 6 if model.gates:
            model.uncordon(rng.choice(list(model.gates)))
        case 7 if resource and rng.random() < 0.5:
            model.remove_resource(resource)
        case 8 if rng.random() < 0.5:
            model.restart()


def change_listed(model, rng, kind, most):
    agent, resource = (rng.choice([*names] or [None]) for names in (model.agents, model.resources))
    match rng.randrange(10):
        case 0 | 1 | 2:
            model.put_agent(f"a{rng.randrange(most)}", some_agent(rng, list(model.resources), kind))
        case 3:
            model.put_resource(f"r{rng.randrange(most)}", some_cost(rng))
        case 4 if resource:
            model.set_max_load(resource, rng.choice([None, 0, 1, 2, 2.5, 4]))
        case 5 if agent and rng.random() < 0.5:
            model.pin(agent, rng.randrange(3))
        case _:
            shared_change(model, rng, agent, resource)


def change_cluster(model, rng, most, prices=()):
    def amounts(choices):
        return {d: rng.choice(choices) for d in ("cpu", "memory")}

    job, machine = (rng.choice([*names] or [None]) for names in (model.agents, model.machines))
    match rng.randrange(11):
        case 0 | 1 | 2:
            on, wait = rng.choice([None, None, ["a"], ["b", "m1"]]), rng.choice([None, 0.5, 10, 10])
            made = ct.Job(amounts([0, 1, 2, 3]), rng.randint(1, 2), on, rng.choice([None, 1]), wait)
            if machine and rng.random() < 0.2:
                model.add_running(f"j{rng.randrange(most)}", made, machine)
            else:
                model.put_agent(f"j{rng.randrange(most)}", made)
        case 3:
            made = ct.Machine(
                amounts([3, 4, 6]),
                rng.sample("ab", rng.randint(0, 2)),
                (prices and rng.choice(prices)) or 0,
            )
            name = f"m{rng.randrange(most)}"
            (model.set_machine if name in model.machines else model.add_machine)(name, made)
        case 6 if machine and rng.random() < 0.3:
            model.lose_machine(machine)
        case 4 if machine:
            model.set_capacity(machine, "cpu", rng.choice([0, 2, 5]))
        case 5 if job and machine and rng.random() < 0.5:
            model.pin(job, machine)
        case _:
            shared_change(model, rng, job, machine)
