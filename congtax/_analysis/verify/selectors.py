"""Which machines a job's `on`, `where` and `tolerates` admit, with no help from the core."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from congtax._model.cluster.parts import ClusterParts, cell

Mask = NDArray[np.bool_]
_COMMA = re.compile(r",(?![^(]*\))")  # outside brackets
_TERM = re.compile(
    r"\s*(!?)\s*([^\s=!]+)\s*(?:(!=|==|=)\s*(\S*)|\b(in|notin)\s*\((.*)\))?\s*",
    re.ASCII | re.DOTALL,
)


class Selectors:
    def __init__(self, parts: ClusterParts) -> None:
        self._parts, self._machines = parts, len(parts.machines)
        self._holders: dict[tuple[str, ...], list[int]] = {}
        for m, (name, labels) in enumerate(zip(parts.machines.texts, parts.labels, strict=True)):
            facts = [("on", tag) for tag in (name, *labels)] + [
                ("taint", t) for t in cell(parts.taints, m)
            ]
            for key, _, value in (label.partition("=") for label in labels):
                facts += [("key", key), (f"key {key}", value)]
            for fact in facts:
                self._holders.setdefault(fact, []).append(m)
        self._taints = {name for kind, name in self._holders if kind == "taint"}

    def wishes(self, j: int) -> tuple[tuple[str, ...], tuple[str, ...] | None, tuple[str, ...]]:
        """Equal for jobs that are admitted alike."""
        parts = self._parts
        return parts.on[j], parts.where[j] if parts.where else None, cell(parts.tolerates, j)

    def asked(self, j: int) -> Mask:
        return self.on(j) & self.where(j)

    def on(self, j: int) -> Mask:
        return self._any("on", self._parts.on[j]) | (not self._parts.on[j])

    def where(self, j: int) -> Mask:
        if (selectors := self.wishes(j)[1]) is None:
            return np.ones(self._machines, bool)
        found = np.zeros(self._machines, bool)
        for selector in selectors:
            terms = map(self._term, _COMMA.split(selector) if selector.strip() else ())
            found |= np.all([np.ones(self._machines, bool), *terms], axis=0)
        return found

    def tolerated(self, j: int) -> Mask:
        return ~self._any("taint", self._taints.difference(self.wishes(j)[2]))

    def _term(self, text: str) -> Mask:
        match = _TERM.fullmatch(text)
        assert match, text
        absent, key, sign, value, word, values = match.groups()
        if not sign and not word:
            return self._any("key", [key]) ^ bool(absent)
        wanted = [value] if sign else [each.strip() for each in values.split(",")]
        return self._any(f"key {key}", wanted) ^ (sign == "!=" or word == "notin")

    def _any(self, kind: str, names: Iterable[str]) -> Mask:
        found = np.zeros(self._machines, bool)
        for name in names:
            found[self._holders.get((kind, name), [])] = True
        return found
