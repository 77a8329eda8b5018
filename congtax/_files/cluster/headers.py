"""The headers of a cluster's tables, in which any other column may be a dimension."""

import re
from collections.abc import Sequence

from congtax._base.errors import InputError, quote
from congtax._files.tables.headers import is_note
from congtax._files.text.rows import Columns, fold

_ROW_NUMBERS = re.compile(r"(Unnamed: \d+)?")  # as pandas writes its index, and reads it back


class Header(Columns):
    """A column that is not one of `named` goes by its own heading."""

    def __init__(self, key: str, **others: Sequence[str]) -> None:
        super().__init__([key], **others)
        self.named = (key, *others)

    def identify(self, heading: str) -> str | None:
        passed_over = is_note(heading) or _ROW_NUMBERS.fullmatch(heading.strip())
        return None if passed_over else super().identify(heading) or heading.strip()

    def recognised(self, header: Sequence[str]) -> float:
        return len(set(map(super().identify, header)) - {None})

    def renamed(self, header: Sequence[str], used: set[str] | None = None) -> list[str]:
        """Any name may be a dimension, but the other table's key is not meant for this one."""
        names = super().renamed(header, used)
        return [
            old if new == "job" and new not in self.named else new
            for old, new in zip(header, names, strict=True)
        ]

    def positions(self, header: Sequence[str]) -> dict[str, int]:
        found, first = super().positions(header), dict[str, str]()
        for name in found:
            if (twin := first.setdefault(fold(name), name)) != name:
                both = f"{quote(twin)} and {quote(name)}"
                raise InputError(f"the columns {both} are one dimension; rename or remove one")
        return found


MACHINES = Header("machine", labels=["label"], taints=["taint"])
_PRICED_MACHINES = Header("machine", labels=["label"], taints=["taint"], price=[])
JOBS = Header(
    "job",
    count=[],
    on=[],
    per_machine=[],
    wait_cost=[],
    machine=[],
    where=[],
    tolerates=[],
    services=[],
)
SERVICES = Columns(["service"], at_most=[], max_skew=[], apart=[], all_or_none=[], max_moves=[])


def machine_header(pack: bool) -> Header:
    """Unless the cluster is to be packed, a column price is a dimension like any other."""
    return _PRICED_MACHINES if pack else MACHINES
