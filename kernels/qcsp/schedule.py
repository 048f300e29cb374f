"""A schedule in its general form: an order of the tasks, and a crane for each."""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.common.compile import inner, kernel
from kernels.qcsp.vessel import NONE, TaskLinks, VesselArrays, arrival, shifted

FORWARD, BACKWARD = 1, -1  # The directions in which an order can be timed.


class CraneSchedule(NamedTuple):
    """Holds an order and cranes, from which the rest follows.

    Of two tasks in conflict, the one earlier in ``order`` goes first.
    """

    order: Ints
    place: Ints  # Where each task stands in the order.
    crane: Ints
    start: Floats
    previous: Ints  # The task that the same crane does just before.
    last: Ints  # Each crane's last task so far, while times are being worked out.


def new_schedule(vessel: VesselArrays, order: Ints, crane: Ints) -> CraneSchedule:
    """Make a schedule with its own arrays and no times yet. The order must respect precedence."""
    return CraneSchedule(
        order=order.astype(np.int64),
        place=np.argsort(order).astype(np.int64),
        crane=crane.astype(np.int64),
        start=np.zeros(len(order)),
        previous=np.full(len(order), NONE, dtype=np.int64),
        last=np.full(len(vessel.ready), NONE, dtype=np.int64),
    )


def copy_of(schedule: CraneSchedule) -> CraneSchedule:
    return CraneSchedule._make(array.copy() for array in schedule)


@inner
def links_before(vessel: VesselArrays, direction: int) -> TaskLinks:
    """Return for each task those that precedence puts before it in this direction."""
    return vessel.predecessors if direction == FORWARD else vessel.successors


@inner
def append(vessel: VesselArrays, schedule: CraneSchedule, task: int, direction: int) -> float:
    """Start a task as early as those before it in the order allow. Returns its finish.

    ``BACKWARD`` reads the order from its end, and counts the time back from there.
    """
    crane, before = schedule.crane[task], links_before(vessel, direction)
    start = arrival(vessel, task, crane) if direction == FORWARD else 0.0
    for link in range(before.begin[task], before.begin[task + 1]):
        other = before.task[link]
        start = max(start, schedule.start[other] + vessel.duration[other])
    for link in range(vessel.non_simultaneous.begin[task], vessel.non_simultaneous.begin[task + 1]):
        other = vessel.non_simultaneous.task[link]
        if (schedule.place[task] - schedule.place[other]) * direction > 0:
            start = max(start, schedule.start[other] + vessel.duration[other])
    position = shifted(vessel, task, crane)
    schedule.previous[task] = other = schedule.last[crane]
    if other != NONE:
        travel = vessel.travel_time * abs(vessel.bay[other] - vessel.bay[task])
        start = max(start, schedule.start[other] + vessel.duration[other] + travel)
    for neighbour in range(len(schedule.last)):
        # Of another crane's tasks only the latest in conflict matters, and none that lie before
        # one which started early enough: by then the crane had travelled clear.
        other = schedule.last[neighbour]
        while other != NONE:
            distance = shifted(vessel, other, neighbour) - position
            if distance * (crane - neighbour) > 0:
                travel = vessel.travel_time * abs(distance)
                start = max(start, schedule.start[other] + vessel.duration[other] + travel)
                break
            if schedule.start[other] <= start:
                break
            other = schedule.previous[other]
    schedule.start[task] = start
    schedule.last[crane] = task
    return start + vessel.duration[task]


@kernel
def decode(vessel: VesselArrays, schedule: CraneSchedule) -> float:
    """Give every task its time. Returns the makespan."""
    for crane in range(len(schedule.last)):
        schedule.last[crane] = NONE
    makespan = 0.0
    for task in schedule.order:
        makespan = max(makespan, append(vessel, schedule, task, FORWARD))
    return makespan
