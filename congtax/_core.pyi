"""The C++ kernels, as bound in src/. Every argument is positional."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from congtax._base.frozen import Floats, Indices
from congtax._results.allocation import RawAllocation, Status
from congtax._results.picks import Columns

class Run:
    def __init__(
        self,
        time_limit: float,
        threads: int,
        callback: Callable[[str, int, float, float], bool] | None,
        /,
    ) -> None: ...

class Costs:
    def __init__(
        self, types: ArrayLike, starts: ArrayLike, parameters: ArrayLike, of_resource: ArrayLike, /
    ) -> None: ...
    def __len__(self) -> int: ...
    @property
    def affine(self) -> bool: ...
    @property
    def types(self) -> NDArray[np.uint8]: ...
    @property
    def starts(self) -> Indices: ...
    @property
    def parameters(self) -> Floats: ...
    @property
    def of_resource(self) -> Indices: ...
    def poisson(self, resources: ArrayLike, v: ArrayLike, derivative: int, /) -> Floats: ...
    def taxed(self, resources: ArrayLike, loads: ArrayLike, v: ArrayLike, /) -> Floats: ...
    def rho(self) -> float: ...

class Game:
    def __init__(
        self,
        costs: Costs,
        agent_ptr: ArrayLike,
        action_ptr: ArrayLike,
        resources: ArrayLike,
        fixed_costs: ArrayLike,
        counts: ArrayLike,
        /,
    ) -> None: ...
    @property
    def listed(self) -> bool: ...
    @property
    def integral(self) -> bool: ...
    @property
    def counts(self) -> Floats: ...
    @property
    def max_loads(self) -> Floats: ...
    @property
    def agent_ptr(self) -> Indices: ...
    @property
    def action_ptr(self) -> Indices: ...
    @property
    def resources(self) -> Indices: ...
    @property
    def fixed_costs(self) -> Floats: ...

class Network:
    def __init__(
        self,
        nodes: int,
        tails: ArrayLike,
        heads: ArrayLike,
        blocked: ArrayLike,
        zone_ptr: ArrayLike,
        zone_nodes: ArrayLike,
        /,
    ) -> None: ...
    def reachable(self, origins: ArrayLike, destinations: ArrayLike, /) -> NDArray[np.uint8]: ...

def network_game(
    costs: Costs,
    network: Network,
    origins: ArrayLike,
    destinations: ArrayLike,
    counts: ArrayLike,
    /,
) -> Game: ...

class Charge:
    @staticmethod
    def untaxed(costs: Costs, /) -> Charge: ...
    @staticmethod
    def taxed(costs: Costs, parameters: ArrayLike, /) -> Charge: ...

def relax(game: Game, start: Columns | None, tolerance: float, run: Run, /) -> dict[str, Any]: ...
def round_choices(game: Game, fractional: Columns, run: Run, /) -> RawAllocation: ...
def settle(
    game: Game, charge: Charge, start: Columns | None, seed: int, run: Run, /
) -> tuple[RawAllocation, float, Status]: ...
def solve(
    game: Game, start: Columns | None, tolerance: float, effort: float, seed: int, run: Run, /
) -> dict[str, Any]: ...
def random_choices(game: Game, seed: int, run: Run, /) -> Columns: ...
def play(
    game: Game, charge: Charge, method: int, rounds: int, seed: int, run: Run, /
) -> tuple[RawAllocation, Floats, Floats, Status]: ...
