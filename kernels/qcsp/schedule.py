"""A schedule in its general form: an order of the tasks, and a crane for each."""

from typing import NamedTuple

import numpy as np

from kernels.common.compile import inner, kernel
from kernels.qcsp.vessel import NOBODY, Ints, Times, Vessel, arrival, shifted


class Schedule(NamedTuple):
    """Of two tasks in conflict, the one earlier in ``order`` goes first. The rest follows."""

    order: Ints
    # Where each task stands in the order.
    place: Ints
    crane: Ints
    start: Times
    # The task that the same crane does just before.
    previous: Ints
    # Each crane's last task so far, while times are being worked out.
    last: Ints


def new_schedule(vessel: Vessel, order: Ints, crane: Ints) -> Schedule:
    """A schedule with arrays of its own and no times yet. The order must respect precedence."""
    return Schedule(
        order=order.astype(np.int64),
        place=np.argsort(order).astype(np.int64),
        crane=crane.astype(np.int64),
        start=np.zeros(len(order)),
        previous=np.full(len(order), NOBODY, dtype=np.int64),
        last=np.full(len(vessel.ready), NOBODY, dtype=np.int64),
    )


def copy_of(schedule: Schedule) -> Schedule:
    return Schedule._make(array.copy() for array in schedule)


@inner
def append(vessel: Vessel, schedule: Schedule, task: int) -> float:
    """Start a task as early as those before it in the order allow. Returns its finish."""
    crane = schedule.crane[task]
    start = arrival(vessel, task, crane)
    for link in range(vessel.predecessors.begin[task], vessel.predecessors.begin[task + 1]):
        other = vessel.predecessors.task[link]
        start = max(start, schedule.start[other] + vessel.duration[other])
    for link in range(vessel.rivals.begin[task], vessel.rivals.begin[task + 1]):
        other = vessel.rivals.task[link]
        if schedule.place[other] < schedule.place[task]:
            start = max(start, schedule.start[other] + vessel.duration[other])
    position = shifted(vessel, task, crane)
    schedule.previous[task] = other = schedule.last[crane]
    if other != NOBODY:
        travel = vessel.travel_time * abs(vessel.bay[other] - vessel.bay[task])
        start = max(start, schedule.start[other] + vessel.duration[other] + travel)
    for neighbour in range(len(schedule.last)):
        # Of another crane's tasks only the latest in conflict matters, and none that lie before
        # one which started early enough: by then the crane had travelled clear.
        other = schedule.last[neighbour]
        while other != NOBODY:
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
def decode(vessel: Vessel, schedule: Schedule) -> float:
    """Give every task its time. Returns the makespan."""
    for crane in range(len(schedule.last)):
        schedule.last[crane] = NOBODY
    makespan = 0.0
    for task in schedule.order:
        makespan = max(makespan, append(vessel, schedule, task))
    return makespan


@inner
def copy_stretch(source: Schedule, target: Schedule, begin: int, end: int) -> None:
    """Copy all that concerns the tasks at these places of the order."""
    for place in range(begin, end):
        task = source.order[place]
        target.order[place] = task
        target.place[task] = place
        target.crane[task] = source.crane[task]
        target.start[task] = source.start[task]
        target.previous[task] = source.previous[task]
