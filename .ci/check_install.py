"""Check an installed congtax, and the solution document that it printed to our standard input."""

import json
import sys
from pathlib import Path

import congtax

package = Path(congtax.__file__).resolve().parent
assert package.is_relative_to(Path(sys.prefix).resolve()), f"{package} is not the installed copy"
for name in ("py.typed", "_core.pyi", "_pack.pyi"):
    assert (package / name).is_file(), f"{name} was not shipped"
assert Path(congtax.get_include()).is_relative_to(package), "the C++ sources were not shipped"

found = json.load(sys.stdin)
chain = [found["lower_bound"], found["cost"], found["equilibrium"]["cost"], found["ceiling"]]
assert chain == sorted(chain) and found["ratio"] < 1.005, chain
print(f"{package} solved the example: cost {found['cost']:.6g}, ratio {found['ratio']:.6f}")
