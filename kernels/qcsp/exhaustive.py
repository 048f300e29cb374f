"""Branch and bound over all orders and cranes, which proves the optimum of a tiny vessel."""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Ints
from kernels.common.compile import inner, kernel
from kernels.qcsp.schedule import CraneSchedule, append, copy_of
from kernels.qcsp.vessel import NONE, VesselArrays


class Enumeration(NamedTuple):
    """The state of the depth-first search, which a later call resumes."""

    schedule: CraneSchedule  # Filled up to the depth. The other tasks have a place past the end.
    untried: Ints  # At each depth, the next pair to try, as task × cranes + crane.
    depth: Ints  # One number: −1 when nothing is left, the task count at a complete schedule.


def new_enumeration(template: CraneSchedule) -> Enumeration:
    schedule, tasks = copy_of(template), len(template.order)
    schedule.place[:], schedule.last[:] = tasks, NONE
    return Enumeration(schedule, np.zeros(tasks + 1, np.int64), np.zeros(1, np.int64))


@inner
def _may_come_next(vessel: VesselArrays, schedule: CraneSchedule, task: int, crane: int) -> bool:
    """Whether the task is still to place, its predecessors are not, and the crane may do it."""
    unplaced = len(schedule.order)
    for link in range(vessel.predecessors.begin[task], vessel.predecessors.begin[task + 1]):
        if schedule.place[vessel.predecessors.task[link]] == unplaced:
            return False
    allowed = vessel.first_crane[task] <= crane <= vessel.last_crane[task]
    return allowed and schedule.place[task] == unplaced


@inner
def _in_time_order(vessel: VesselArrays, schedule: CraneSchedule, before: int, task: int) -> bool:
    """Some best schedule has its tasks ordered by start, then duration, then number."""
    if schedule.start[before] != schedule.start[task]:
        return schedule.start[before] < schedule.start[task]
    if vessel.duration[before] != vessel.duration[task]:
        return vessel.duration[before] < vessel.duration[task]
    return before < task or vessel.duration[task] == 0


@inner
def _rest_fits(vessel: VesselArrays, schedule: CraneSchedule, now: float, target: float) -> bool:
    """Whether the cranes, and each run of bays too narrow for two, have time for what is left."""
    tasks, room = len(schedule.order), 0.0
    for crane in range(len(schedule.last)):
        last = schedule.last[crane]
        free = vessel.ready[crane]
        if last != NONE:
            free = schedule.start[last] + vessel.duration[last]
        room += max(0.0, target - max(now, free))
    for first in range(tasks):
        room -= vessel.duration[first] if schedule.place[first] == tasks else 0.0
        free, work = now, 0.0
        for task in range(first, tasks):
            if vessel.bay[task] >= vessel.bay[first] + vessel.spacing:
                break
            if schedule.place[task] == tasks:
                work += vessel.duration[task]
            else:
                free = max(free, schedule.start[task] + vessel.duration[task])
        if free + work > target:
            return False
    return room >= 0


@inner
def _take_back(schedule: CraneSchedule, task: int) -> None:
    schedule.last[schedule.crane[task]] = schedule.previous[task]
    schedule.place[task] = len(schedule.order)


@kernel
def next_schedule(vessel: VesselArrays, search: Enumeration, target: float, budget: int) -> int:
    """Go on to the next schedule that ends by the target. Returns the nodes, at most ``budget``."""
    schedule, depth, nodes = search.schedule, search.depth[0], 0
    tasks, cranes = len(schedule.order), len(schedule.last)
    while depth >= 0 and nodes < budget:
        if depth == tasks or search.untried[depth] == tasks * cranes:
            depth -= 1
            if depth >= 0:
                _take_back(schedule, schedule.order[depth])
            continue
        task, crane = divmod(search.untried[depth], cranes)
        search.untried[depth] += 1
        if not _may_come_next(vessel, schedule, task, crane):
            continue
        nodes += 1
        schedule.order[depth], schedule.place[task], schedule.crane[task] = task, depth, crane
        append(vessel, schedule, task)
        in_order = depth == 0 or _in_time_order(vessel, schedule, schedule.order[depth - 1], task)
        if not (in_order and _rest_fits(vessel, schedule, schedule.start[task], target)):
            _take_back(schedule, task)
            continue
        depth += 1
        search.untried[depth] = 0
        if depth == tasks:
            break
    search.depth[0] = depth
    return nodes
