"""The paper's first polynomial algorithm: let the agents learn, and keep the best round."""

from congtax import _core
from congtax._base import checks
from congtax._base.run import Run
from congtax._model.base import BaseGame
from congtax._model.limits import require_no_binding_limit
from congtax._results.play import Play
from congtax._results.taxes import Taxes
from congtax._solving.equilibrium import charge_for

METHODS = ("hedge", "perturbed_leader", "regularized_leader")  # in the order of the core's codes
MAX_ROUNDS = 100_000_000


def no_regret(
    game: BaseGame,
    taxes: Taxes | None = None,
    *,
    method: str,
    rounds: int,
    seed: int = 0,
    time_limit: float | None = None,
) -> Play:
    """Play the game `rounds` times, with every agent running a no-regret algorithm.

    Step sizes follow the losses that each agent sees, and regret falls like 1/√rounds or faster.
    Members of a group share one learner and take turns in each other's places, so that each has
    the group's mean regret.

    Args:
        method: "hedge" (multiplicative weights), "perturbed_leader" or "regularized_leader"
            (Euclidean). Only the perturbed leader runs on a network.

    >>> import congtax as ct
    >>> game = ct.generate.placement(100)
    >>> taxes = ct.design_taxes(game)
    >>> play = ct.no_regret(game, taxes, method="hedge", rounds=500)
    >>> play.cost <= play.average_cost <= taxes.ceiling + play.regret
    True
    """
    require_no_binding_limit(game, "no-regret play")
    run, charge = Run(time_limit), charge_for(game, taxes)
    code = METHODS.index(checks.one_of("method", method, METHODS))
    rounds, seed = checks.whole("rounds", rounds, 1, MAX_ROUNDS), checks.seed(seed)
    raw = _core.play(game._compiled, charge, code, rounds, seed, run.core())
    return Play._wrap(
        game, raw.best, history=raw.costs, regret_history=raw.regrets, status=raw.status
    )
