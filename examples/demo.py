"""Jobs crowd a cluster's GPU pool and its SSD array, and taxes spread them out."""

from pathlib import Path

import congtax as ct

game = ct.load(Path(__file__).with_name("cluster.json"))
solution = ct.solve(game)
outcomes = {
    "No taxes": ct.equilibrium(game),
    "With taxes": ct.equilibrium(game, solution.taxes),
    "Planner": solution,
}
selfish, taxed, _ = outcomes.values()

print(f"{game.num_agents} jobs each choose where to run. Jobs on each resource:\n")
print(f"{'':12}" + "".join(f"{title:>12}" for title in outcomes) + f"{'Tax per job':>14}")
for position, name in enumerate(game.resources):
    loads = "".join(f"{outcome.loads[position]:12}" for outcome in outcomes.values())
    print(f"{name:12}{loads}{solution.taxes(name, taxed.loads[position]):14.2f}")
print(f"{'Total delay':12}" + "".join(f"{outcome.cost:12,.0f}" for outcome in outcomes.values()))
print(f"\nTaxes cut the total delay by {1 - taxed.cost / selfish.cost:.0%}.")
