"""Lower bounds on the makespan of any schedule, whichever way its cranes move."""

import math

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.common.compile import inner, kernel
from kernels.qcsp.schedule import CraneSchedule
from kernels.qcsp.vessel import VesselArrays, arrival

# Bisection ends this close, in resolutions: enough for a schedule at the bound to count as optimal.
_PRECISION = 0.25


def lower_bound(vessel: VesselArrays, schedule: CraneSchedule) -> float:
    """Return a time before which no schedule ends.

    Any decoded schedule will do as the argument: it lends its order and makespan.
    """
    start = np.empty(len(vessel.bay))
    low = max(_chain_bound(vessel, schedule.order, start), _window_bound(vessel, start))
    low = max(low, _pinned_work(vessel))
    high, ready = float((schedule.start + vessel.duration).max()), np.sort(vessel.ready)
    is_integral = vessel.resolution == 1
    precision = 1 if is_integral else _PRECISION * vessel.resolution
    # A makespan that does not fit rules out all shorter ones too.
    while high - low >= precision:
        middle = math.floor((low + high) / 2) if is_integral else (low + high) / 2
        if _work_fits(vessel, ready, float(middle)):
            high = middle
        else:
            low = middle + 1 if is_integral else middle
    return float(low)


@kernel
def _chain_bound(vessel: VesselArrays, order: Ints, start: Floats) -> float:
    """Return the longest chain of precedence, and fill in each task's earliest start."""
    bound = 0.0
    for task in order:
        earliest = np.inf
        for crane in range(vessel.first_crane[task], vessel.last_crane[task] + 1):
            earliest = min(earliest, arrival(vessel, task, crane))
        for link in range(vessel.predecessors.begin[task], vessel.predecessors.begin[task + 1]):
            other = vessel.predecessors.task[link]
            earliest = max(earliest, start[other] + vessel.duration[other])
        start[task] = earliest
        bound = max(bound, earliest + vessel.duration[task])
    return bound


@kernel
def _window_bound(vessel: VesselArrays, start: Floats) -> float:
    """Return the longest time that the tasks within ``spacing`` adjacent bays need.

    They run one at a time, and a hand-over shifts the position by a multiple of the spacing. So
    their travel is that along a circle of ``spacing`` bays, less the widest gap between the
    occupied ones.
    """
    bay, bound = vessel.bay, 0.0
    for first in range(len(bay)):
        if first > 0 and bay[first - 1] == bay[first]:
            continue
        earliest, work, widest_gap = np.inf, 0.0, 0
        for task in range(first, len(bay)):
            width = bay[task] - bay[first]
            if width >= vessel.spacing:
                break
            earliest = min(earliest, start[task])
            work += vessel.duration[task]
            widest_gap = max(widest_gap, bay[task] - bay[max(task - 1, first)])
            travel = min(width, vessel.spacing - widest_gap)
            bound = max(bound, earliest + work + vessel.travel_time * travel)
    return bound


def _pinned_work(vessel: VesselArrays) -> float:
    """Return the most that any crane has to do of tasks which no other may do."""
    pinned = vessel.first_crane == vessel.last_crane
    crane, cranes = vessel.first_crane[pinned], len(vessel.ready)
    work = np.bincount(crane, vessel.duration[pinned], cranes)
    return float((work + vessel.ready)[crane].max(initial=0.0))


@kernel
def _work_fits(vessel: VesselArrays, ready: Floats, makespan: float) -> bool:
    """Tell whether the cranes have time for all work and the least travel, if tasks can split."""
    room = 0.0
    for time in ready:
        room += max(0.0, makespan - time)
    for duration in vessel.duration:
        room -= duration
    left = _travel_outwards(vessel, ready, makespan, -1)
    right = _travel_outwards(vessel, ready, makespan, 1)
    way_back = min(left, right) if len(ready) == 1 else 0.0
    return room >= left + right + way_back


@inner
def _travel_outwards(vessel: VesselArrays, ready: Floats, makespan: float, side: int) -> float:
    """Return the least time that the cranes spend going to one side (1 or −1) of their first bays.

    Some crane goes to the outermost task, a second to the outermost that one crane cannot also do,
    and so on. It is cheapest if the outermost crane goes furthest.
    """
    tasks, cranes = len(vessel.bay), len(ready)
    travel, room, sent = 0.0, 0.0, 0
    for step in range(tasks):
        task = tasks - 1 - step if side > 0 else step
        room -= vessel.duration[task]
        while (sent == 0 or room < 0) and sent < cranes:
            crane = cranes - 1 - sent if side > 0 else sent
            trip = vessel.travel_time * max(0, side * (vessel.bay[task] - vessel.crane_bay[crane]))
            travel += trip
            room += max(0.0, makespan - ready[sent]) - trip
            sent += 1
    return travel
