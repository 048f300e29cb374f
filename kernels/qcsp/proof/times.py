"""Narrows each task's time window, and finds pairs of tasks that can go in only one order."""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Flags, Floats, Ints, Ints32
from kernels.common.compile import inner
from kernels.qcsp.proof.loads import (
    IMPOSSIBLE,
    NARROWED,
    ROUNDING,
    UNCHANGED,
    Loads,
    least_load,
    tour,
)
from kernels.qcsp.vessel import VesselArrays, arrival

MAY_OVERLAP = -1.0


class Times(NamedTuple):
    """Bounds the tasks' times in every schedule that meets the target at the current node."""

    earliest: Floats  # Each task's start,
    latest: Floats  # and its finish.
    # For two tasks, the level of the search since which the first precedes the second, or else 0.
    precedes: Ints32
    listed: Flags  # Whether two tasks are a pair of precedence, or a non-simultaneous one.


def new_times(vessel: VesselArrays, order: Ints) -> Times:
    """Set up open windows and the listed pairs. ``order`` respects precedence."""
    tasks, successors, apart = len(order), vessel.successors, vessel.non_simultaneous
    precedes = np.zeros((tasks, tasks), np.int32)
    for task in order[::-1]:
        for successor in successors.task[successors.begin[task] : successors.begin[task + 1]]:
            precedes[task] |= precedes[successor]
            precedes[task, successor] = 1
    listed = (precedes + precedes.T).astype(bool)
    listed[np.repeat(np.arange(tasks), np.diff(apart.begin)), apart.task] = True
    return Times(np.zeros(tasks), np.full(tasks, np.inf), precedes, listed)


@inner
def narrow_times(
    vessel: VesselArrays, loads: Loads, times: Times, target: float, level: int
) -> int:
    """Do one round over all tasks and pairs, and mark the orders that it finds with the level."""
    result = UNCHANGED
    for task in range(len(vessel.bay)):
        if vessel.first_crane[task] == vessel.last_crane[task]:
            placed = _place_on_crane(vessel, loads, times, task, target, level)
            if placed == IMPOSSIBLE:
                return IMPOSSIBLE
            result = max(result, placed)
        else:
            earliest = np.inf
            for crane in range(vessel.first_crane[task], vessel.last_crane[task] + 1):
                earliest = min(earliest, arrival(vessel, task, crane))
            _narrow(times, task, earliest, target)
        finish = times.earliest[task] + vessel.duration[task]
        if finish > times.latest[task] + ROUNDING * vessel.resolution:
            return IMPOSSIBLE
    ordered = _order_pairs(vessel, times, level)
    return IMPOSSIBLE if ordered == IMPOSSIBLE else max(result, ordered)


@inner
def _place_on_crane(
    vessel: VesselArrays, loads: Loads, times: Times, task: int, target: float, level: int
) -> int:
    """Narrow the window of a task with one crane, by that crane's work before it and after it.

    A busy crane has little time for travel, which leaves few orders for its bays.
    """
    crane, bay, result = vessel.first_crane[task], vessel.bay[task], UNCHANGED
    left_before = right_before = left_after = right_after = bay
    work_before, work_after = 0.0, 0.0
    for other in range(len(vessel.bay)):
        if vessel.first_crane[other] == crane == vessel.last_crane[other]:
            there = vessel.bay[other]
            if times.precedes[other, task]:
                left_before, right_before = min(left_before, there), max(right_before, there)
                work_before += vessel.duration[other]
            elif times.precedes[task, other]:
                left_after, right_after = min(left_after, there), max(right_after, there)
                work_after += vessel.duration[other]
    way_to = _way_to(vessel, crane, left_before, right_before, bay)
    way_on = tour(vessel, bay - left_after, right_after - bay)
    load = max(loads.own_work[crane], least_load(loads, crane))
    for_travel = target - vessel.ready[crane] - load + ROUNDING * vessel.resolution
    # The crane's load, less all that may come after the task, must come before it.
    least_before = least_after = load - vessel.duration[task]
    for other in range(len(vessel.bay)):
        if other == task or not vessel.first_crane[other] <= crane <= vessel.last_crane[other]:
            continue
        there = vessel.bay[other]
        gap = vessel.travel_time * abs(there - bay)
        way = _way_to(vessel, crane, min(left_before, there), max(right_before, there), bay)
        may_precede = way + way_on <= for_travel and _fits_before(vessel, times, other, task, gap)
        way = tour(vessel, bay - min(left_after, there), max(right_after, there) - bay)
        may_follow = way_to + way <= for_travel and _fits_before(vessel, times, task, other, gap)
        least_before -= vessel.duration[other] if may_follow else 0.0
        least_after -= vessel.duration[other] if may_precede else 0.0
        if vessel.first_crane[other] == vessel.last_crane[other] and not (
            may_precede and may_follow
        ):
            if not (may_precede or may_follow):
                return IMPOSSIBLE
            first, second = (other, task) if may_precede else (task, other)
            if not times.precedes[first, second]:
                times.precedes[first, second], result = level, NARROWED
    earliest = vessel.ready[crane] + way_to + max(work_before, least_before)
    latest = target - way_on - max(work_after, least_after)
    return NARROWED if _narrow(times, task, earliest, latest) else result


@inner
def _way_to(vessel: VesselArrays, crane: int, left: int, right: int, bay: int) -> float:
    """Return the least time for a crane to visit two bays, and then end in one between them."""
    home = vessel.crane_bay[crane]
    detour = min(abs(home - left) + right - bay, abs(home - right) + bay - left)
    return vessel.travel_time * (right - left + detour)


@inner
def _order_pairs(vessel: VesselArrays, times: Times, level: int) -> int:
    """Put two tasks that cannot overlap in the order that fits, and narrow their windows."""
    result = UNCHANGED
    for right in range(len(vessel.bay)):
        for left in range(right):
            gap = separation(vessel, times, left, right)
            if gap == MAY_OVERLAP:
                continue
            rightwards = _fits_before(vessel, times, left, right, gap)
            if rightwards == _fits_before(vessel, times, right, left, gap):
                if rightwards:
                    continue
                return IMPOSSIBLE
            first, second = (left, right) if rightwards else (right, left)
            if not times.precedes[first, second]:
                times.precedes[first, second], result = level, NARROWED
            start = times.earliest[first] + vessel.duration[first] + gap
            finish = times.latest[second] - vessel.duration[second] - gap
            if _narrow(times, second, start, np.inf) | _narrow(times, first, 0.0, finish):
                result = NARROWED
    return result


@inner
def separation(vessel: VesselArrays, times: Times, left: int, right: int) -> float:
    """Return the least time between two tasks, given in the order of bays, or ``MAY_OVERLAP``."""
    bays, spacing = vessel.bay[right] - vessel.bay[left], vessel.spacing
    fewest = vessel.first_crane[right] - vessel.last_crane[left]
    most = vessel.last_crane[right] - vessel.first_crane[left]
    if most > 0 and bays >= spacing * max(1, fewest):
        return 0.0 if times.listed[left, right] else MAY_OVERLAP
    if most <= 0:
        return vessel.travel_time * (bays - spacing * most)
    distance = spacing * max(1, fewest) - bays
    return vessel.travel_time * (min(distance, bays) if fewest <= 0 else distance)


@inner
def _fits_before(vessel: VesselArrays, times: Times, first: int, second: int, gap: float) -> bool:
    finish = times.earliest[first] + vessel.duration[first] + gap + vessel.duration[second]
    in_time = finish <= times.latest[second] + ROUNDING * vessel.resolution
    return in_time and not times.precedes[second, first]


@inner
def _narrow(times: Times, task: int, earliest: float, latest: float) -> bool:
    narrowed = earliest > times.earliest[task] or latest < times.latest[task]
    times.earliest[task] = max(times.earliest[task], earliest)
    times.latest[task] = min(times.latest[task], latest)
    return narrowed
