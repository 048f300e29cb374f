"""Narrows the cranes that may do each task, by the work that each crane has time for.

A *side* is 0 for the left and 1 for the right. A crane's *reach* is how many bays it must go to one
side of its first bay: for a task of its own, or to make room for another crane's.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.common.compile import inner
from kernels.qcsp.vessel import VesselArrays, first_position, shifted

ROUNDING = 0.125  # In resolutions. A sum must pass its limit by this much to rule anything out.
IMPOSSIBLE, UNCHANGED, NARROWED = -1, 0, 1


class Loads(NamedTuple):
    """Bounds the cranes' work in every schedule that meets the target at the current node."""

    reach: Ints  # By side and crane.
    own_reach: Ints  # The same, only for the tasks that no other crane may do,
    own_work: Floats  # and their sum for each crane.
    most_beyond: Floats  # By side and crane: the most work of all cranes to that side of it.
    work: float  # Of all tasks.
    earliest_ready: float


def new_loads(vessel: VesselArrays) -> Loads:
    cranes = len(vessel.ready)
    reach, own_reach = np.zeros((2, 2, cranes), np.int64)
    work, earliest_ready = float(vessel.duration.sum()), float(vessel.ready.min())
    return Loads(reach, own_reach, np.zeros(cranes), np.zeros((2, cranes)), work, earliest_ready)


@inner
def narrow_cranes(vessel: VesselArrays, loads: Loads, target: float) -> int:
    """Narrow the tasks' ranges of cranes, in one round over all cranes and tasks."""
    _sum_own_tasks(vessel, loads)
    left, right = _fill_from(vessel, loads, 0, target), _fill_from(vessel, loads, 1, target)
    if min(left, right) == IMPOSSIBLE:
        return IMPOSSIBLE
    _sum_own_tasks(vessel, loads)
    full = _drop_full_cranes(vessel, loads, target)
    return IMPOSSIBLE if full == IMPOSSIBLE else max(left, right, full)


@inner
def _sum_own_tasks(vessel: VesselArrays, loads: Loads) -> None:
    for crane in range(len(vessel.ready)):
        loads.own_work[crane], loads.own_reach[0, crane], loads.own_reach[1, crane] = 0.0, 0, 0
    for task in range(len(vessel.bay)):
        crane = vessel.first_crane[task]
        if crane == vessel.last_crane[task]:
            step = vessel.bay[task] - vessel.crane_bay[crane]
            loads.own_work[crane] += vessel.duration[task]
            loads.own_reach[0, crane] = max(loads.own_reach[0, crane], -step)
            loads.own_reach[1, crane] = max(loads.own_reach[1, crane], step)


@inner
def _fill_from(vessel: VesselArrays, loads: Loads, side: int, target: float) -> int:
    """Fill the cranes from one side. What those beyond a crane have no time for sets its reach."""
    tasks, cranes, outwards = len(vessel.bay), len(vessel.ready), 2 * side - 1
    outermost = vessel.last_crane if side else vessel.first_crane
    innermost = vessel.first_crane if side else vessel.last_crane
    most, result = ROUNDING * vessel.resolution, UNCHANGED
    spare = most  # What the cranes beyond can do besides the tasks that they must.
    for count in range(cranes):
        crane = cranes - 1 - count if side else count
        home = first_position(vessel, crane)
        reach, optional = loads.reach[side, crane], 0.0
        must, may = 0.0, 0.0  # The work that this crane and those beyond it must do, and may do.
        for place in range(tasks):
            task = tasks - 1 - place if side else place
            duration = vessel.duration[task]
            must += duration if (innermost[task] - crane) * outwards >= 0 else 0.0
            may += duration if (outermost[task] - crane) * outwards >= 0 else 0.0
            if (innermost[task] - crane) * outwards > 0:
                continue
            furthest = outermost[task]
            if (furthest - crane) * outwards > 0:  # The cranes beyond may do it, but need not.
                furthest = crane
                if duration > spare:
                    outermost[task], result = crane, NARROWED
                else:
                    optional += duration
                    if optional <= spare:
                        continue
            reach = max(reach, (shifted(vessel, task, furthest) - home) * outwards)
        if reach > loads.reach[side, crane]:
            loads.reach[side, crane], result = reach, NARROWED
        loads.most_beyond[side, crane] = most
        most += max(0.0, _capacity(vessel, loads, crane, vessel.crane_bay[crane], target))
        most = min(most, may + ROUNDING * vessel.resolution)
        spare = most - must
        if spare < 0:
            return IMPOSSIBLE
    return result


@inner
def _drop_full_cranes(vessel: VesselArrays, loads: Loads, target: float) -> int:
    """Take from both ends of each task's range the cranes that have no time for it."""
    result = UNCHANGED
    for task in range(len(vessel.bay)):
        first, last = vessel.first_crane[task], vessel.last_crane[task]
        while first <= last and not _fits(vessel, loads, task, first, target):
            first, result = first + 1, NARROWED
        while first < last and not _fits(vessel, loads, task, last, target):
            last, result = last - 1, NARROWED
        if first > last:
            return IMPOSSIBLE
        vessel.first_crane[task], vessel.last_crane[task] = first, last
    return result


@inner
def _fits(vessel: VesselArrays, loads: Loads, task: int, crane: int, target: float) -> bool:
    load = loads.own_work[crane]
    if vessel.first_crane[task] < vessel.last_crane[task]:
        load += vessel.duration[task]
    room = _capacity(vessel, loads, crane, vessel.bay[task], target)
    return max(load, least_load(loads, crane)) <= room + ROUNDING * vessel.resolution


@inner
def _capacity(vessel: VesselArrays, loads: Loads, crane: int, bay: int, target: float) -> float:
    """Return the time that a crane has for work if it also goes to this bay."""
    step, reach, own = bay - vessel.crane_bay[crane], loads.reach, loads.own_reach
    alone = tour(vessel, max(own[0, crane], -step), max(own[1, crane], step))
    in_all = tour(vessel, max(reach[0, crane], -step), max(reach[1, crane], step))
    # Other cranes may work in its bays before it is ready, so only its own travel comes after that.
    return target - max(vessel.ready[crane] + alone, loads.earliest_ready + in_all)


@inner
def least_load(loads: Loads, crane: int) -> float:
    """Return the work that the other cranes have no time for."""
    return loads.work - loads.most_beyond[0, crane] - loads.most_beyond[1, crane]


@inner
def tour(vessel: VesselArrays, left: int, right: int) -> float:
    """Return the least time to go so many bays to the left, and to the right, of one place."""
    left, right = max(0, left), max(0, right)
    return vessel.travel_time * (left + right + min(left, right))
