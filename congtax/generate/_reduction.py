"""The reduction behind Theorem 1, from label cover to a congestion game."""

import numpy as np

from congtax._base import checks
from congtax._base.errors import InputError, quote
from congtax._model.costs import Cost
from congtax._model.listed.game import Game
from congtax.generate._instance import LINEAR, Instance, total
from congtax.generate._label_cover import LabelCover
from congtax.generate._partition_check import has_p1
from congtax.generate._partitions import PartitionSystem, count_elements, partition_system
from congtax.generate._size import require_fit


def reduction(
    cover: LabelCover, cost: Cost = LINEAR, system: PartitionSystem | None = None
) -> Instance:
    """The game in which left vertices are agents, and their labels are actions.

    Right vertex u owns a copy of `system` (by default the exact one with k = 1), as resources u·n
    to u·n + n − 1. From each neighbour's copy, a label takes the block whose row is the label's
    projection, and whose column is the agent's position among that vertex's neighbours.

    Every allocation puts k·n units of load on each copy, so by convexity none costs less than
    n·|R|·c(k). A planted labelling costs just that.

    >>> from congtax.generate import label_cover
    >>> reduction(label_cover(6, 8, h=3, alpha=4, beta=3))
    Instance(Game(6 agents, 216 resources, 24 actions), optimum=216.0)
    """
    if not isinstance(cover, LabelCover):
        raise InputError(f"cover is {quote(cover)}; it must come from label_cover()")
    if system is None:
        rows = max(cover.beta, cover.h)
        require_fit("the game", cover.right * cover.alpha * count_elements(rows, cover.h, 1, None))
        system = partition_system(rows, cover.h)
    _require_match(cover, system)
    resources = cover.right * system.n
    bound = checks.number("the least cost", resources * total(cost, system.k))

    elements = (np.flatnonzero(system.members) % system.n).astype(np.uint32)
    blocks = elements.reshape(system.beta, system.h, -1)
    edges = np.argsort(cover.neighbours, axis=None, kind="stable").reshape(cover.left, 1, -1)
    vertex, column = np.divmod(edges, cover.h)
    row = cover.projections[vertex, column, np.arange(cover.alpha)[:, None]]
    used = blocks[row, column]  # by agent, label, neighbour and element
    used += (vertex * system.n).astype(np.uint32)[..., None]
    actions = cover.left * cover.alpha
    game = Game.from_arrays(
        [cost] * resources,
        np.arange(0, actions + 1, cover.alpha),
        np.arange(0, used.size + 1, used.size // actions),
        used.ravel(),
    )
    return Instance._known(game, bound, cover.labels)


def _require_match(cover: LabelCover, system: PartitionSystem) -> None:
    if not isinstance(system, PartitionSystem):
        raise InputError(f"system is {quote(system)}; it must be a PartitionSystem")
    if system.h != cover.h or system.beta < cover.beta:
        raise InputError(f"{system} must have h = {cover.h} and beta >= {cover.beta}, as the cover")
    require_fit("the game", cover.right * cover.alpha * system.k * system.n)
    if not has_p1(system.members, system.k):
        raise InputError(
            f"{system} breaks P1; give it equal blocks that cover each element k times"
        )
