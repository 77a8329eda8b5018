"""The names under which pickles know congtax's classes, wherever those are defined.

pickle saves a class as its `__module__` and `__qualname__`. A public class is saved under its
public name, as `congtax.Game`, and a private one under its key in `PRIVATE`, as `congtax._Names`.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from types import ModuleType

import congtax
from congtax._base.errors import ResourceError
from congtax._base.frozen import FrozenDict, FrozenList
from congtax._base.names import ByName, Names
from congtax._model.network.demand import Groups
from congtax._model.network.graph import Graph
from congtax._model.network.parts import Parts
from congtax._model.resources import Resources
from congtax._results.picks import Picks

# The private classes that games and results hold. Saved pickles use the keys, so none may change.
PRIVATE: dict[str, type] = {
    "_ByName": ByName,
    "_FrozenDict": FrozenDict,
    "_FrozenList": FrozenList,
    "_Graph": Graph,
    "_Groups": Groups,
    "_Names": Names,
    "_Parts": Parts,
    "_Picks": Picks,
    "_ResourceError": ResourceError,
    "_Resources": Resources,
}

# Pickles of 0.1.0 name the module that defined each class. This table is complete and final.
PATHS_IN_0_1_0 = {
    "_base.frozen": ("FrozenDict", "FrozenList"),
    "_base.names": ("ByName", "Names"),
    "_compare.result": ("Comparison", "Mechanism"),
    "_correlated.result": ("CorrelatedEquilibrium",),
    "_errors": ("InputError", "ResourceError"),
    "_model.agent": ("Agent",),
    "_model.costs": ("BPR", "Cost", "Polynomial", "Power", "Table"),
    "_model.game": ("Game",),
    "_model.resources": ("Resources",),
    "_network.demand": ("DemandReport", "Groups"),
    "_network.game": ("NetworkGame",),
    "_network.graph": ("Graph",),
    "_network.parts": ("Parts",),
    "_results.allocation": ("Allocation", "Equilibrium"),
    "_results.picks": ("Picks",),
    "_results.play": ("Play",),
    "_results.solution": ("Solution",),
    "_results.taxes": ("Taxes",),
    "_session.moves": ("SessionSolution",),
    "_session.session": ("Session",),
    "_solving.run": ("Progress",),
    "_verify.verification": ("Verification",),
    "generate._instance": ("Instance",),
    "generate._label_cover": ("LabelCover",),
    "generate._partition_check": ("PartitionCheck",),
    "generate._partitions": ("PartitionSystem",),
}


def register() -> None:
    """Called once, when the package has all its public names."""
    classes = {}
    for name, private in PRIVATE.items():
        private.__module__, private.__qualname__ = "congtax", name
        setattr(congtax, name, private)
        classes[name.removeprefix("_")] = private
    for package in (congtax, congtax.generate):
        for name in package.__all__:
            if isinstance(kind := getattr(package, name), type):
                kind.__module__ = package.__name__
                classes[name] = kind
    for path, names in PATHS_IN_0_1_0.items():
        module = _module(f"congtax.{path}")
        for name in names:
            vars(module).setdefault(name, classes[name])


def _module(name: str) -> ModuleType:
    """The module of this name, or else an empty one that `import` will find from now on."""
    try:
        return import_module(name)
    except ModuleNotFoundError:
        _module(name.rpartition(".")[0])
        sys.modules[name] = module_from_spec(ModuleSpec(name, None, is_package=True))
        return sys.modules[name]
