"""What the checks need to know of a game's actions, when they are listed."""

import numpy as np
from scipy import sparse

from congtax._base.frozen import Floats, Integers
from congtax._model.listed.game import Game
from congtax._results.picks import Picks


class ListedActions:
    def __init__(self, game: Game) -> None:
        agent_ptr, action_ptr, used, fixed, counts = game._arrays()
        self._starts, actions = agent_ptr.astype(np.int64), len(action_ptr) - 1
        self.fixed = fixed if fixed.size else np.zeros(actions)
        layout = (np.ones(len(used)), used.astype(np.int64), action_ptr.astype(np.int64))
        self._uses = sparse.csr_array(layout, (actions, len(game.resources)))
        # The same with a column for each resource of each group, to find what actions share.
        width = max(len(game.resources), 1)
        owners = np.repeat(np.arange(len(counts)), np.diff(layout[2][self._starts]))
        keys, columns = np.unique(owners * width + layout[1], return_inverse=True)
        self._own_uses = sparse.csr_array((layout[0], columns, layout[2]), (actions, len(keys)))
        self._resource_of = keys % width
        self.max_loads = np.bincount(
            self._resource_of, counts[keys // width], len(game.resources)
        ).astype(np.float64)

    def require_actions(self, picks: Picks) -> None:
        """Reading the rows has already matched them with the list."""

    def _positions(self, picks: Picks) -> Integers:
        return self._starts[picks.groups] + picks.actions

    def fixed_costs(self, picks: Picks) -> Floats:
        return self.fixed[self._positions(picks)]

    def cheapest(self, prices: Floats) -> Floats:
        """Each group's cheapest action."""
        quotes: Floats = self.fixed + self._uses @ prices
        return np.minimum.reduceat(quotes, self._starts[:-1]) if quotes.size else quotes

    def replies(self, picks: Picks, stay: Floats, join: Floats, limits: Floats) -> Floats:
        """For each row, the cost of the best switch if that is below its limit."""
        quotes = self.fixed + self._uses @ join
        kept = self._own_uses[self._positions(picks)].multiply((join - stay)[self._resource_of])
        saved = sparse.coo_array(kept @ self._own_uses.T)
        best = self.cheapest(join)[picks.groups]
        # Rounding in this difference must not pass for a gain.
        np.minimum.at(best, saved.row, quotes[saved.col] * (1 + 1e-14) - saved.data)
        return best
