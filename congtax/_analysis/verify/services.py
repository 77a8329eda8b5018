"""Whether a placement keeps the rules of services."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from congtax._analysis.verify.selectors import Selectors
from congtax._base.errors import quote
from congtax._model.cluster.parts import ClusterParts
from congtax._model.cluster.service import MACHINE_KEY, Service

Stays = Iterable[tuple[int, int, int]]  # a job, a machine and a count


class Breaches:
    def __init__(self, parts: ClusterParts, selectors: Selectors) -> None:
        self._parts, self._selectors = parts, selectors
        self._jobs: dict[str, list[int]] = defaultdict(list)
        for j, names in enumerate(parts.memberships):
            for name in names:
                self._jobs[name].append(j)
        self._domains = cache(self._find_domains)
        self._eligible: dict[object, set[str | None]] = {}

    def of(self, stays: Stays) -> dict[str, float]:
        """How far each rule is broken, by a sentence that says which."""
        on: dict[str, Counter[int]] = defaultdict(Counter)
        for j, m, count in stays:
            for name in self._parts.memberships[j] if self._parts.memberships else ():
                on[name][m] += count
        return {
            f"service {quote(name)} {what}": size
            for name, service in self._parts.services
            for what, size in self._of_one(name, service, on)
            if size > 0
        }

    def _of_one(
        self, name: str, service: Service, on: dict[str, Counter[int]]
    ) -> Iterator[tuple[str, float]]:
        for key, most in service.at_most.items():
            for domain, count in self._counts(on[name], key).items():
                if domain is not None and count > most:
                    yield f"breaks its at_most of {most} in {key} {quote(domain)}", count - most
        for key, skew in service.max_skew.items():
            counts, eligible = self._counts(on[name], key), self._eligible_domains(name, key)
            held = [count for domain, count in counts.items() if domain in eligible]
            least = min(held, default=0) if len(held) == len(eligible) else 0
            yield f"breaks its max_skew of {skew} by {key}", max(held, default=0) - least - skew
            yield f"is on a machine without the key {key}, which its max_skew needs", counts[None]
        for other, key in service.apart.items():
            for domain in self._counts(on[name], key).keys() & (
                self._counts(on[other], key).keys() - {None}
            ):
                yield f"is not apart from {quote(other)} in {key} {quote(domain)}", 1
        if service.all_or_none and on[name]:
            members = self._parts.counts[self._jobs[name]].sum()
            yield "is all_or_none, but only some of it runs", members - on[name].total()

    def _counts(self, on: Counter[int], key: str) -> Counter[str | None]:
        counts, domains = Counter[str | None](), self._domains(key)
        for m, count in on.items():
            counts[domains[m]] += count
        return counts

    def _find_domains(self, key: str) -> list[str | None]:
        if key == MACHINE_KEY:
            return list(self._parts.machines.texts)
        pairs = ([label.partition("=") for label in labels] for labels in self._parts.labels)
        return [next((value for own, _, value in each if own == key), None) for each in pairs]

    def _eligible_domains(self, name: str, key: str) -> set[str | None]:
        distinct = {self._selectors.wishes(j)[:2]: j for j in self._jobs[name]}
        if (signature := (key, frozenset(distinct))) not in self._eligible:
            asked = np.any([self._selectors.asked(j) for j in distinct.values()], axis=0)
            self._eligible[signature] = {
                self._domains(key)[m] for m in np.flatnonzero(asked).tolist()
            } - {None}
        return self._eligible[signature]
