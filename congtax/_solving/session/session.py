"""A game that changes, with one live state in the core."""

import inspect
import math
import warnings
from collections.abc import Mapping
from typing import Any

from congtax import _core
from congtax._base import checks
from congtax._base.errors import InputError, counted, quote
from congtax._base.frozen import FrozenDict
from congtax._base.names import as_name
from congtax._base.run import Run
from congtax._model.agent import Actions, Agent
from congtax._model.base import require_game
from congtax._model.cluster.game import ClusterGame
from congtax._model.cluster.members import Job, Machine
from congtax._model.cluster.service import Service
from congtax._model.costs import Cost
from congtax._model.listed.game import Game
from congtax._model.sizes import plain_number
from congtax._results.assignments import Assignments
from congtax._solving.session.cluster import ClusterState
from congtax._solving.session.listed import ListedState
from congtax._solving.session.moves import SessionSolution, Update
from congtax._solving.session.turns import TakesTurns, in_turn
from congtax._solving.solve import solve

_DEFAULTS = dict(inspect.getfullargspec(solve).kwonlydefaults or {})
_ALL_FIT: Mapping[str, float] = FrozenDict()
NO_ORDER = (
    "no order was found in which these moves overfill no machine and break no rule on the way; "
    "stop the jobs of the last migrations before starting them elsewhere"
)
Name = str | int


class Session(TakesTurns):
    """A listed game or a cluster that can be changed, and answers from where it was.

    A refused change leaves the session as it was. Moves count as seen only once a call has returned
    them, so an interruption loses none. Calls from several threads take turns. A session pickles.

    Args:
        start: Where the agents are now, as for `equilibrium`; on a cluster, also each job's machine
            by name. By default nowhere, or where a cluster's table of jobs says that they run.
        solve_options: Those of `congtax.solve`. After a few changes to a large game, `solve`
            updates the taxes to a gap of 1e-3 unless `tol` is given.

    >>> import congtax as ct
    >>> session = Session(ct.Game({"a": ct.Polynomial([0, 1]), "b": ct.Polynomial([2])}, {}))
    >>> session.add_agent("job", [["a"], ["b"]])
    >>> session.update().moves
    [{'agent': 'job', 'count': 1, 'from': None, 'to': ['a'], 'action': 0}]
    >>> session.cordon("a", drain=True)
    >>> session.update().moves
    [{'agent': 'job', 'count': 1, 'from': ['a'], 'to': ['b'], 'action': 1}]
    """

    def __init__(
        self,
        game: Game | ClusterGame,
        *,
        start: Assignments | Mapping[str, str | None] | None = None,
        **solve_options: Any,
    ) -> None:
        if not isinstance(game, ClusterGame) and not isinstance(require_game(game), Game):
            raise InputError("a session needs a game with listed actions; solve a network afresh")
        options = _checked(solve_options)
        self._begin(
            ListedState(game, start) if isinstance(game, Game) else ClusterState(game, start),
            options,
        )

    def _begin(self, state: ListedState | ClusterState, options: dict[str, Any]) -> None:
        super().__init__(state)
        self._options = options
        plain = options["time_limit"] is None and options["callback"] is None
        self._plain_run = _core.Run(math.inf, options["threads"], None, None) if plain else None

    @property
    @in_turn()
    def game(self) -> Any:
        """The game as it stands, immutable.

        A pinned agent has only the action that it is pinned to, and an action that a cordon closes
        to an agent is forbidden. A cluster lacks the machines that are drained.
        """
        return self._state.game()

    @in_turn()
    def add_agent(self, name: Name, agent: Agent | Actions | Job) -> None:
        """Add an agent or a group; on a cluster, a `Job`. The next update or solve places it."""
        self._state.add_agent(as_name(self._state.agent_kind, name), agent)

    @in_turn()
    def remove_agent(self, name: Name) -> None:
        self._state.core.remove_agent(self._agent(name))

    @in_turn()
    def set_actions(self, name: Name, agent: Agent | Actions | Job) -> None:
        """Give an agent new actions. It keeps its place if it still can.

        A list of actions keeps the count, and an `Agent` or a `Job` brings its own.
        """
        self._state.set_actions(self._agent(name), agent)

    @in_turn()
    def set_count(self, name: Name, count: int) -> None:
        """Change the size of a group, to 1 or more."""
        members = checks.whole("count", count, 1, self._state.most_members)
        self._state.core.set_count(self._agent(name), members)

    @in_turn()
    def pin(self, name: Name, action: Name | None = None) -> None:
        """Hold an agent, or a whole group, on one of its actions: by default the one it is on.

        On a cluster, the action is the name of a machine.
        """
        self._state.pin(self._agent(name), action)

    @in_turn()
    def unpin(self, name: Name) -> None:
        self._state.core.unpin(self._agent(name))

    @in_turn()
    def add_resource(self, name: Name, cost: Cost | Machine) -> None:
        """Add a resource for agents to name, or a `Machine`, which is open to every job."""
        self._state.add_resource(as_name(self._state.resource_kind, name), cost)

    @in_turn()
    def remove_resource(self, name: Name) -> None:
        """Drain a resource for good, and drop every action that uses it."""
        self._state.remove_resource(self._resource(name))

    @in_turn()
    def set_cost(self, name: Name, cost: Cost) -> None:
        self._state.set_cost(self._resource(name), cost)

    @in_turn()
    def set_max_load(self, name: Name, limit: float | None) -> None:
        """Set a hard limit, or lift it with None. On a cluster, set `machine/dimension`."""
        most = math.inf if limit is None else checks.number_or_inf("limit", limit, 0)
        self._state.set_max_load(self._resource(name), most)

    @in_turn()
    def cordon(self, name: Name, drain: bool = False) -> None:
        """Let nobody new onto a resource or machine. With `drain`, those who are there leave too.

        It is refused, with the agent's name, if one that may not wait would have nowhere to go.
        """
        self._state.core.set_gate(self._resource(name), True, checks.flag("drain", drain))

    @in_turn()
    def uncordon(self, name: Name) -> None:
        """Offer it to everyone again."""
        self._state.core.set_gate(self._resource(name), False, False)

    @in_turn()
    def add_job(self, name: Name, job: Job, at: Name | None = None) -> None:
        """Add a job to a cluster. `at` is the machine where it runs already, fitting or not."""
        machine = None if at is None else self._resource(at)
        self._cluster("add_agent").add_agent(as_name("job", name), job, machine)

    @in_turn()
    def set_job(self, name: Name, job: Job) -> None:
        """Replace a job. Its members keep the machines that still admit them."""
        self._cluster("set_actions").set_actions(self._agent(name), job)

    @in_turn()
    def remove_job(self, name: Name) -> None:
        self._cluster("remove_agent").core.remove_agent(self._agent(name))

    @in_turn()
    def add_machine(self, name: Name, machine: Machine) -> None:
        self._cluster("add_resource").add_resource(as_name("machine", name), machine)

    @in_turn()
    def set_machine(self, name: Name, machine: Machine) -> None:
        """Replace a machine. A cordon on it stays."""
        self._cluster("set_cost or set_max_load").set_machine(self._resource(name), machine)

    @in_turn()
    def remove_machine(self, name: Name, lost: bool = False) -> None:
        """Drain a machine for good.

        With `lost` it is gone already: the call is never refused, and its jobs become newcomers.
        """
        state = self._cluster("remove_resource")
        state.remove_resource(self._resource(name), checks.flag("lost", lost))

    @in_turn()
    def set_service(self, name: Name, service: Service) -> None:
        """Add a service to a cluster, or replace one. Members that run against it may stay."""
        if not isinstance(self._state, ClusterState):
            raise InputError("this session's game is not a cluster, so it has no services")
        self._state.set_service(as_name("service", name), service)

    def _cluster(self, instead: str) -> ClusterState:
        if not isinstance(self._state, ClusterState):
            raise InputError(f"this session's game is not a cluster; use {instead}")
        return self._state

    @in_turn(delivers=True)
    def update(
        self,
        *,
        max_moves: int | None = None,
        move_penalty: float = 0,
        time_limit: float | None = None,
        evict: bool = True,
    ) -> Update:
        """The planner's answer, in work proportional to what the changes affect.

        A migration is an agent that leaves a non-empty action which it could have kept, be it for
        another or to wait. Starting a waiting agent does not count as one.

        Args:
            max_moves: The most migrations. Above 0, it also looks for that many good ones anywhere.
            move_penalty: What each migration costs. It is not part of the cost that comes back.
            time_limit: Seconds; by default the session's own. Everyone is placed all the same.
            evict: With False, no agent that runs is sent to wait.
        """
        options, (most, penalty) = self._options, _budget(max_moves, move_penalty)
        evicts = evict is True or checks.flag("evict", evict)
        moves, in_order, cost, bound, over, status, finished = self._state.core.update(
            most, penalty, evicts, options["effort"], options["seed"], self._run(time_limit)
        )
        if not in_order:
            warnings.warn(NO_ORDER, stacklevel=3)
        update = object.__new__(Update)  # `_of` would take as long as a small update itself
        fields = update.__dict__
        fields["_moves"], fields["cost"], fields["lower_bound"] = moves, cost, bound
        fields["status"], fields["finished"] = status, finished
        fields["overloads"] = (
            FrozenDict((r, plain_number(by)) for r, by in over) if over else _ALL_FIT
        )
        return update

    @in_turn(delivers=True)
    def solve(
        self,
        time_limit: float | None = None,
        move_penalty: float = 0,
        *,
        max_moves: int | None = None,
    ) -> SessionSolution:
        """A whole solution of `game`, with its taxes, starting from the last answer.

        The arguments are those of `update`. The cost, bounds, taxes and equilibrium all refer to
        `game`, without the penalty.
        """
        budget = _budget(max_moves, move_penalty)
        solution = self._state.solve(*budget, self._options, self._run(time_limit))
        if isinstance(solution._moves, _core.Moves) and not solution._moves.in_order:
            warnings.warn(NO_ORDER, stacklevel=3)
        return solution

    def _run(self, time_limit: float | None) -> _core.Run:
        if time_limit is None and self._plain_run is not None:
            return self._plain_run
        options = self._options
        limit = options["time_limit"] if time_limit is None else time_limit
        return Run(limit, options["threads"], options["callback"]).core()

    def _agent(self, name: object) -> str:
        return _known(self._state.agent_kind, name)

    def _resource(self, name: object) -> str:
        return _known(self._state.resource_kind, name)

    # Pickles hold plain values and public classes only, so that they outlive the private ones.
    @in_turn()
    def __getstate__(self) -> dict[str, Any]:
        return {"version": 3, "options": self._options, **self._state.save()}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if saved.get("version") not in (1, 2, 3):
            raise InputError("this session was saved by a later release of congtax")
        state = (ClusterState if "cluster" in saved else ListedState).restore(saved)
        self._begin(state, _checked(saved["options"]))

    def __repr__(self) -> str:
        groups, resources = self._state.core.sizes()
        return (
            f"Session({counted(groups, 'group')}, {counted(resources, self._state.resource_kind)})"
        )


def _budget(max_moves: object, move_penalty: object) -> tuple[float, float]:
    plain = type(max_moves) is int and 0 <= max_moves < 2**63
    if type(move_penalty) is int and move_penalty == 0 and (plain or max_moves is None):
        return max_moves if isinstance(max_moves, int) else math.inf, 0.0
    unlimited = max_moves is None or (isinstance(max_moves, float) and max_moves == math.inf)
    moves = math.inf if unlimited else checks.whole("max_moves", max_moves, 0, 2**63)
    return moves, min(checks.number("move_penalty", move_penalty, 0), 1e250)


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    for name in given:
        checks.one_of("an option", name, _DEFAULTS)
    options: dict[str, Any] = {**_DEFAULTS, "tol": None, **given}
    if options["backend"] != "native":
        raise InputError("a session keeps the native solver's state, so it takes no other backend")
    if not checks.flag("taxes", options.pop("taxes")):
        raise InputError("a session's solve always keeps its taxes; for taxes=False, call update")
    Run(options["time_limit"], options["threads"], options["callback"])
    if options["tol"] is not None:
        options["tol"] = checks.positive("tol", options["tol"])
    options["effort"] = checks.number("effort", options["effort"], 0)
    options["seed"] = checks.seed(options["seed"])
    return options


def _known(kind: str, name: object) -> str:
    try:
        return as_name(kind, name)
    except InputError:
        raise InputError(f"unknown {kind} {quote(name)}") from None
