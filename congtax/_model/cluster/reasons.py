"""Why jobs wait, in the user's words."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from congtax import _core
from congtax._base.errors import counted, printable, quote
from congtax._base.frozen import Floats, Indices

# What several machines do. The first word changes for one.
_OBJECTIONS = {
    "on": "fail its selector",
    "where": "fail its selector",
    "taint": "have the taint {subject}",
    "capacity": "lack {dimension}",
    "whole_devices": "have {dimension} devices that do not add up to its demand",
    "devices": "have no {dimension} device with room",
    "per_machine": "hold as many of it as per_machine allows",
    "at_most": "would break the at_most of service {subject} by {key}",
    "max_skew": "would break the max_skew of service {subject} by {key}",
    "no_key": "lack the key {key}, which the max_skew of service {subject} needs",
    "apart": "share their {key} with service {subject}, from which it stays apart",
    "all_or_none": "could take it, but service {subject} is all_or_none",
    "": "could take it, at a cost",
}
_FOR_ONE = {"fail": "fails", "have": "has", "lack": "lacks", "hold": "holds", "share": "shares"}
_MOST_NAMED = 6
_NOBODY = np.zeros(0, np.uint32), np.zeros(0, np.uint32), np.zeros(0)


def why_waiting(
    cluster: _core.Cluster,
    waiting: Sequence[int],
    running: tuple[Indices, Indices, Floats] = _NOBODY,
    devices: Sequence[Any] = (),
) -> list[str]:
    """A reason for each of these jobs, beside rows of a job, a machine and a count that run."""
    places, reasons = cluster.reasons(waiting, *running, devices)
    texts = list(map(_sentence, reasons))
    return [texts[place] for place in places]


def _sentence(reasons: list[tuple[int, str, str | None, str | None]]) -> str:
    counts = Counter[str]()
    for machines, rule, subject, key in reasons:
        names = {
            "subject": quote(subject),
            "dimension": printable(subject or ""),
            "key": printable(key or ""),
        }
        counts[_OBJECTIONS[rule].format(**names)] += machines
    if not counts:
        return "there is no machine"
    named = counts.most_common(_MOST_NAMED)
    if rest := counts.total() - sum(count for _, count in named):
        named.append(("have other reasons", rest))
    *first, last = (f"{count:,} {_agreeing(words, count)}" for words, count in named)
    return (
        f"of {counted(counts.total(), 'machine')}, {', '.join(first)}{' and ' * bool(first)}{last}"
    )


def _agreeing(words: str, count: int) -> str:
    verb, rest = words.split(" ", 1)
    return words if count > 1 else f"{_FOR_ONE.get(verb, verb)} {rest.replace('their ', 'its ', 1)}"
