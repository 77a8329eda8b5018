"""Everything that defines a game with listed actions."""

from typing import NamedTuple

from congtax._base.frozen import Floats
from congtax._base.names import Names
from congtax._base.records import AgentArrays
from congtax._model.resources import Resources


class GameParts(NamedTuple):
    """The arguments of `Game._build`."""

    resources: Resources
    agents: Names
    arrays: AgentArrays
    max_loads: Floats  # for each resource, or empty for none
