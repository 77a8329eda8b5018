"""Naming what cannot be placed: jobs that fit nowhere, and what no machine has."""

import warnings
from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np

from congtax import _core
from congtax._base.errors import InputError, counted, quote, suggest
from congtax._base.frozen import Floats
from congtax._model.cluster.parts import ClusterParts
from congtax._model.cluster.reasons import why_waiting
from congtax._model.sizes import overload

_MOST_NAMED = 10
Place = Callable[[int], str] | None  # where a job was read from


def name_misfits(parts: ClusterParts, core: _core.Cluster, place: Place) -> None:
    """Refuse a job that can neither run nor wait, and warn of the rest."""
    slots = core.slots()  # how many of each could run, were they alone and took no room
    short = slots < parts.counts
    if parts.devices and (fractional := core.first_fractional(np.flatnonzero(short).tolist())):
        raise InputError(f"{place(fractional[0])}: {fractional[1]}" if place else fractional[1])
    if (stuck := np.flatnonzero(short & (parts.wait_costs == np.inf))).size:
        raise InputError(
            f"{_describe(parts, core, slots, stuck.tolist(), place)}. Mend that, "
            "or let jobs wait with a wait_cost (--wait-cost)"
        )
    remarks = [*_unknown_labels(parts), *_unknown_keys(parts), *_unknown_dimensions(parts)]
    if short.any():
        waiting = int((parts.counts - slots).sum())
        found = _describe(parts, core, slots, np.flatnonzero(short).tolist(), place)
        remarks.append(f"{found}. So {counted(waiting, 'job')} will wait")
    for remark in remarks:
        warnings.warn(remark, stacklevel=4)


def _listing(texts: Sequence[str], total: int) -> str:
    return ", ".join(texts) + f" and {total - len(texts):,} more" * (total > len(texts))


def _describe(
    parts: ClusterParts, core: _core.Cluster, slots: Floats, jobs: list[int], place: Place
) -> str:
    first, others = jobs[0], jobs[1:]
    name, where = quote(parts.jobs[first]), f"{place(first)}: " if place else ""
    if slots[first]:
        text = (
            f"{where}job {name} has a count of {parts.counts[first]:,.0f}, but with per_machine "
            f"{parts.per_machine[first]:,.0f} the machines that it fits take {slots[first]:,.0f}"
        )
    else:
        text = f"{where}job {name} fits no machine: {_why_nowhere(parts, core, first)}"
    if others:
        names = _listing([quote(parts.jobs[j]) for j in others[:_MOST_NAMED]], len(others))
        text += f". Too few machines fit {names} as well"
    return text


def _why_nowhere(parts: ClusterParts, core: _core.Cluster, job: int) -> str:
    if not len(parts.machines):
        return "there are none"
    demand, on = parts.demands[job], set(parts.on[job])
    for d in np.flatnonzero((demand > 0) & ~parts.capacities.any(0))[:1]:
        return (
            f"it needs {quote(parts.dimensions[d])}{_near_dimension(parts, d)}, which none offers"
        )
    machines = zip(parts.machines.texts, parts.labels, strict=True)
    room = parts.capacities[[not on or not on.isdisjoint((m, *labels)) for m, labels in machines]]
    if not len(room):
        wanted, known = parts.on[job], chain(*parts.labels, parts.machines.texts)
        names = " or ".join(map(quote, wanted[:_MOST_NAMED]))
        return f"none has the label or name {names}{suggest(wanted[0], known)}"
    among, largest = " that it may use" * bool(on), room.max(0)
    for d in np.flatnonzero(overload(demand, largest))[:1]:
        need = f"{demand[d]:,.15g} of {quote(parts.dimensions[d])}"
        return f"it needs {need}, and the largest{among} has {largest[d]:,.15g}"
    if parts.has_rules() and not overload(demand, room).any(1).all():
        return why_waiting(core, [job])[0]
    return f"none{among} is large enough in every dimension at once"


def _near_dimension(parts: ClusterParts, dimension: int) -> str:
    offered = np.flatnonzero(parts.capacities.any(0)).tolist()
    return suggest(parts.dimensions[dimension], map(parts.dimensions.__getitem__, offered))


def _unknown_labels(parts: ClusterParts) -> list[str]:
    asked = dict.fromkeys(chain(*dict.fromkeys(parts.on)))
    known = dict.fromkeys(chain(*parts.labels, parts.machines.texts)) if asked else {}
    if not (unknown := [text for text in asked if text not in known]):
        return []
    asker = quote(parts.jobs[next(j for j, on in enumerate(parts.on) if unknown[0] in on)])
    named = [quote(text) + suggest(text, known) for text in unknown[:_MOST_NAMED]]
    named[0] += f" (asked for by job {asker})"
    return [f"no machine has the label or name {_listing(named, len(unknown))}"]


def _unknown_keys(parts: ClusterParts) -> list[str]:
    askers: dict[str, str] = {}
    firsts = dict(zip(reversed(parts.where), range(len(parts.where) - 1, -1, -1), strict=True))
    for selectors, j in firsts.items():
        for key in chain.from_iterable(map(_core.selector_keys, selectors or ())):
            askers[key] = f"job {quote(parts.jobs[j])}"
    for name, service in parts.services:
        for key in service._keys():
            askers.setdefault(key, f"service {quote(name)}")
    known = (
        dict.fromkeys(label.partition("=")[0] for label in chain(*parts.labels)) if askers else {}
    )
    if not (unknown := [key for key in askers if key not in known]) or not len(parts.machines):
        return []
    named = [quote(key) + suggest(key, known) for key in unknown[:_MOST_NAMED]]
    named[0] += f" (asked for by {askers[unknown[0]]})"
    return [f"no machine has a label with the key {_listing(named, len(unknown))}"]


def _unknown_dimensions(parts: ClusterParts) -> list[str]:
    unknown = np.flatnonzero(parts.demands.any(0) & ~parts.capacities.any(0)).tolist()
    named = [quote(parts.dimensions[d]) + _near_dimension(parts, d) for d in unknown[:_MOST_NAMED]]
    return [f"jobs need {_listing(named, len(unknown))}, which no machine offers"] * bool(unknown)
