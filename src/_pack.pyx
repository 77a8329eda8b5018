# cython: language_level=3, boundscheck=False, wraparound=False
"""Pack agents given by resource names into flat arrays."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np

from congtax import _core
from congtax._base import records


class Misfit(Exception):
    """An agent that cannot be packed. Its arguments: cause, agent, action, offending value."""


cdef object as_array(const void* data, size_t size, object dtype):
    array = np.empty(size, dtype)
    cdef unsigned char[::1] raw = array.view(np.uint8)
    if size:
        memcpy(&raw[0], data, raw.shape[0])
    return array


def pack(dict index, object agents):
    """Return the agents as AgentArrays.

    `index` maps each resource's name to its position. An agent is a list or tuple of actions,
    or has the attributes `actions`, `count` and `fixed_costs`, whose types are already checked.
    A fixed cost of None is infinite, as in a document.
    """
    cdef vector[uint32_t] agent_ptr = [0], action_ptr = [0], resources
    cdef vector[double] fixed, counts
    cdef vector[size_t] last_user = vector[size_t](len(index), 0)
    cdef size_t resource
    cdef Py_ssize_t position
    cdef double cost, max_fixed = _core.MAX_FIXED_COST
    cdef bint any_allowed
    for name, agent in agents:
        if isinstance(agent, (list, tuple)):
            actions, fixed_costs = agent, None
            counts.push_back(1)
        elif hasattr(agent, "fixed_costs"):
            actions, fixed_costs = agent.actions, agent.fixed_costs
            if not 1 <= agent.count <= 1e12 or agent.count % 1:
                raise Misfit("count", name, None, agent.count)
            counts.push_back(agent.count)
        else:
            raise Misfit("agent", name, None, agent)
        if len(actions) == 0:
            raise Misfit("empty", name, None, None)
        if fixed_costs is not None and len(fixed_costs) != len(actions):
            raise Misfit("fixed_costs", name, None, (len(fixed_costs), len(actions)))
        any_allowed = False
        for position, action in enumerate(actions):
            if isinstance(action, (set, frozenset)):
                action = sorted(action, key=str)
            elif not isinstance(action, (list, tuple)):
                raise Misfit("action", name, position, action)
            for given in action:
                found = index.get(given) if isinstance(given, str) else None
                if found is None:
                    raise Misfit("unknown", name, position, given)
                resource = found
                if last_user[resource] == action_ptr.size():
                    raise Misfit("repeated", name, position, given)
                last_user[resource] = action_ptr.size()
                resources.push_back(resource)
            action_ptr.push_back(resources.size())
            cost = 0
            if fixed_costs is not None:
                given = fixed_costs[position]
                cost = INFINITY if given is None else given
            if fabs(cost) <= max_fixed:
                any_allowed = True
            elif cost != INFINITY:
                raise Misfit("fixed", name, position, cost)
            fixed.push_back(cost)
        if not any_allowed:
            raise Misfit("forbidden", name, None, None)
        agent_ptr.push_back(action_ptr.size() - 1)
    return records.AgentArrays(
        agent_ptr=as_array(agent_ptr.data(), agent_ptr.size(), np.uint32),
        action_ptr=as_array(action_ptr.data(), action_ptr.size(), np.uint32),
        resources=as_array(resources.data(), resources.size(), np.uint32),
        fixed_costs=as_array(fixed.data(), fixed.size(), np.float64),
        counts=as_array(counts.data(), counts.size(), np.float64),
    )
