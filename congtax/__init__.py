"""Optimal taxes, equilibria and provably good allocations for congestion games.

After Paccagnan and Gairing, "In Congestion Games, Taxes Achieve Optimal Approximation".
The public interface is what `__all__` lists here and in the public sub-modules.
"""

from importlib.util import find_spec as _find_spec

if _find_spec("congtax._core") is None:
    raise ImportError(
        "congtax was imported from a source checkout whose C++ extensions are not built for this "
        "Python. Run `pip install -e .` in the checkout. If you have already run `pip install .`, "
        "start Python from another folder."
    )

from congtax import _pickles, generate, plot
from congtax._analysis.compare.compare import compare
from congtax._analysis.compare.result import Comparison, Mechanism
from congtax._analysis.correlated.equilibrium import correlated_equilibrium
from congtax._analysis.correlated.result import CorrelatedEquilibrium
from congtax._analysis.factors import makarychev_sviridenko, rho
from congtax._analysis.verify.verification import Verification
from congtax._analysis.verify.verify import verify
from congtax._base.errors import InputError
from congtax._base.run import Progress
from congtax._files.load import load
from congtax._include import get_include
from congtax._model.agent import Agent
from congtax._model.bell import bell, fractional_bell
from congtax._model.cluster.game import ClusterGame
from congtax._model.cluster.members import Job, Machine
from congtax._model.cluster.service import Service
from congtax._model.costs import BPR, Cost, Polynomial, Power, Table, poisson_cost, taxed_cost
from congtax._model.listed.game import Game
from congtax._model.network.demand import DemandReport
from congtax._model.network.game import NetworkGame
from congtax._results.allocation import Allocation, Equilibrium
from congtax._results.play import Play
from congtax._results.solution import Solution
from congtax._results.taxes import Taxes
from congtax._solving.batch.many import solve_many
from congtax._solving.equilibrium import equilibrium
from congtax._solving.no_regret import no_regret
from congtax._solving.session.moves import SessionSolution, Update
from congtax._solving.session.session import Session
from congtax._solving.solve import design_taxes, solve

__version__ = "0.2.0"

__all__ = [
    "BPR",
    "Agent",
    "Allocation",
    "ClusterGame",
    "Comparison",
    "CorrelatedEquilibrium",
    "Cost",
    "DemandReport",
    "Equilibrium",
    "Game",
    "InputError",
    "Job",
    "Machine",
    "Mechanism",
    "NetworkGame",
    "Play",
    "Polynomial",
    "Power",
    "Progress",
    "Service",
    "Session",
    "SessionSolution",
    "Solution",
    "Table",
    "Taxes",
    "Update",
    "Verification",
    "bell",
    "compare",
    "correlated_equilibrium",
    "design_taxes",
    "equilibrium",
    "fractional_bell",
    "generate",
    "get_include",
    "load",
    "makarychev_sviridenko",
    "no_regret",
    "plot",
    "poisson_cost",
    "rho",
    "solve",
    "solve_many",
    "taxed_cost",
    "verify",
]

_pickles.register()
