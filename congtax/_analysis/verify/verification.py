"""What `verify` found."""

from collections.abc import Mapping, Sequence
from typing import Any

from congtax._base.frozen import Frozen


class Verification(Frozen):
    """The outcome of each check. It is true if all passed.

    Attributes:
        passed: The claims that hold, named by their keys in the solution document.
        failures: Why each of the others does not.
        cost: The allocation's social cost, worked out afresh; None if it is not feasible.
    """

    passed: Sequence[str]
    failures: Mapping[str, str]
    cost: float | None

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        outcomes = {"passed": list(self.passed), "failures": dict(self.failures)}
        return {"ok": self.ok, "cost": self.cost, **outcomes}

    def __repr__(self) -> str:
        failures = f", failures={dict(self.failures)}" if self.failures else ""
        return f"Verification(ok={self.ok}, cost={self.cost}{failures})"
