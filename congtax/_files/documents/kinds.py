"""Which game or result a document holds."""

from collections.abc import Mapping
from typing import Any

from congtax._base.errors import InputError
from congtax._files.options import spell
from congtax._model.base import AnyGame
from congtax._model.cluster.document import is_cluster
from congtax._model.cluster.game import ClusterGame
from congtax._model.listed.game import Game
from congtax._model.network.document import FORMAT as _NETWORK_FORMAT
from congtax._model.network.game import NetworkGame
from congtax._results.schema import SOLUTION, TAXES
from congtax._results.solution import Solution
from congtax._results.taxes import Taxes


def from_document(document: Any) -> AnyGame | Solution | Taxes:
    found = document.get("format") if isinstance(document, dict) else None
    if found == SOLUTION:
        return Solution.from_dict(document)
    return Taxes.from_dict(document) if found == TAXES else game_from_document(document)


def game_from_document(document: Any) -> AnyGame:
    if is_cluster(document):
        return ClusterGame.from_dict(document)
    network = isinstance(document, Mapping) and document.get("format") == _NETWORK_FORMAT
    return NetworkGame.from_dict(document) if network else Game.from_dict(document)


def packed(found: object) -> ClusterGame:
    """What a document holds, under the option `pack`."""
    if not isinstance(found, ClusterGame):
        raise InputError(f"{spell('pack')} is for clusters, and this document is none; drop it")
    return found._packed()
