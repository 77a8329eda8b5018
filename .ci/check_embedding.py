"""Check what examples/cpp printed to our standard input against Python's answer, to the bit."""

import sys

import congtax as ct

machines = [ct.Polynomial([1, 0.3 * m, 0.1]) if m % 2 else ct.Power(0.7, 1.5, m) for m in range(7)]
disks = [ct.Table([1, 2.5, 4.5]) if d % 2 else ct.BPR(2, 6 + d) for d in range(5)]
resources = {str(r): cost for r, cost in enumerate(machines + disks)}
jobs = {
    str(job): ct.Agent(
        [[str((job * job + k) % 7), str(7 + (job + 2 * k) % 5)] for k in range(3)],
        count=1 + job % 3,
        fixed_costs=[0, 0.25, 0.5],
    )
    for job in range(30)
}
solution = ct.solve(ct.Game(resources, jobs))

expected = [
    f"cost {solution.cost:.17g}",
    f"lower_bound {solution.lower_bound:.17g}",
    f"equilibrium {solution.equilibrium.cost:.17g}",
    f"ceiling {solution.ceiling:.17g}",
]
for name, load in zip(resources, solution.loads.tolist(), strict=True):
    expected.append(f"resource {name} load {load} tax {solution.taxes(name, load):.17g}")
expected += ["job {agent} action {action} count {count}".format(**a) for a in solution.assignments]

for line, wanted in zip(sys.stdin.read().splitlines(), expected, strict=True):
    assert line == wanted, f"C++ printed {line!r} where Python has {wanted!r}"
print(f"C++ and Python agree on all {len(expected)} lines: {expected[0]}")
