"""Lower bounds on the makespan of any schedule, whichever trip its cranes move."""

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.common.compile import inner, kernel
from kernels.qcsp.vessel import VesselArrays, arrival


@kernel
def chain_bound(vessel: VesselArrays, order: Ints, start: Floats) -> float:
    """The longest chain of precedence. Fills in a time before which each task cannot start."""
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
def window_bound(vessel: VesselArrays, start: Floats) -> float:
    """Tasks within ``spacing`` adjacent bays run one at a time, with travel between them.

    A hand-over shifts the position by a multiple of the spacing. So the travel is that along a
    circle of ``spacing`` bays, less the widest gap between the occupied ones.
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


@inner
def _travel_outwards(
    vessel: VesselArrays, ready_times: Floats, makespan: float, side: int
) -> float:
    """The least time that the cranes spend going to one side (1 or −1) of their first bays.

    Some crane goes to the outermost task, a second to the outermost that one crane cannot also
    do, and so on. It is cheapest if the outermost crane goes furthest.
    """
    tasks, cranes = len(vessel.bay), len(ready_times)
    travel, room, sent = 0.0, 0.0, 0
    for step in range(tasks):
        task = tasks - 1 - step if side > 0 else step
        room -= vessel.duration[task]
        while (sent == 0 or room < 0) and sent < cranes:
            crane = cranes - 1 - sent if side > 0 else sent
            trip = vessel.travel_time * max(0, side * (vessel.bay[task] - vessel.crane_bay[crane]))
            travel += trip
            room += max(0.0, makespan - ready_times[sent]) - trip
            sent += 1
    return travel


@kernel
def work_fits(vessel: VesselArrays, ready_times: Floats, makespan: float) -> bool:
    """Whether the cranes have time for all work and the least travel, if tasks could be split."""
    room = 0.0
    for ready in ready_times:
        room += max(0.0, makespan - ready)
    for duration in vessel.duration:
        room -= duration
    left = _travel_outwards(vessel, ready_times, makespan, -1)
    right = _travel_outwards(vessel, ready_times, makespan, 1)
    way_back = min(left, right) if len(ready_times) == 1 else 0.0
    return room >= left + right + way_back
