"""A schedule in its general form: an order of the tasks, and a crane for each."""

from typing import NamedTuple

import numpy as np

from kernels.compile import kernel
from kernels.qcsp.vessel import NOBODY, Ints, Times, Vessel, arrival, shifted


class Schedule(NamedTuple):
    """Of two tasks in conflict, the one earlier in ``order`` goes first. The rest follows."""

    order: Ints
    crane: Ints
    # Minus infinity while a task has no time.
    start: Times
    # The task that the same crane does just before.
    previous: Ints
    # Each crane's last task so far.
    last: Ints


def new_schedule(vessel: Vessel) -> Schedule:
    tasks = len(vessel.bay)
    return Schedule(
        order=np.arange(tasks, dtype=np.int64),
        crane=vessel.first_crane.copy(),
        start=np.full(tasks, -np.inf),
        previous=np.full(tasks, NOBODY, dtype=np.int64),
        last=np.full(len(vessel.ready), NOBODY, dtype=np.int64),
    )


@kernel
def earliest_start(vessel: Vessel, schedule: Schedule, task: int, crane: int) -> float:
    """When a task can start, behind all the tasks that have a time."""
    start = arrival(vessel, task, crane)
    for links in (vessel.predecessors, vessel.rivals):
        for link in range(links.begin[task], links.begin[task + 1]):
            other = links.task[link]
            start = max(start, schedule.start[other] + vessel.duration[other])
    position = shifted(vessel, task, crane)
    for neighbour in range(len(schedule.last)):
        # Of one crane's tasks only the latest in conflict matters, and none that lie before a
        # task which started early enough: the crane has travelled clear since.
        other = schedule.last[neighbour]
        while other != NOBODY:
            distance = shifted(vessel, other, neighbour) - position
            if neighbour == crane or distance * (crane - neighbour) > 0:
                finish = schedule.start[other] + vessel.duration[other]
                start = max(start, finish + vessel.travel_time * abs(distance))
                break
            if schedule.start[other] <= start:
                break
            other = schedule.previous[other]
    return start


@kernel
def append(schedule: Schedule, task: int, start: float) -> None:
    """Make a task the last of its crane."""
    schedule.start[task] = start
    schedule.previous[task] = schedule.last[schedule.crane[task]]
    schedule.last[schedule.crane[task]] = task


@kernel
def clear_times(schedule: Schedule) -> None:
    for task in range(len(schedule.start)):
        schedule.start[task] = -np.inf
    for crane in range(len(schedule.last)):
        schedule.last[crane] = NOBODY


@kernel
def decode(vessel: Vessel, schedule: Schedule) -> float:
    """Start every task as early as its place in the order allows. Returns the makespan."""
    clear_times(schedule)
    makespan = 0.0
    for task in schedule.order:
        start = earliest_start(vessel, schedule, task, schedule.crane[task])
        append(schedule, task, start)
        makespan = max(makespan, start + vessel.duration[task])
    return makespan


@kernel
def copy_schedule(source: Schedule, target: Schedule) -> None:
    for task in range(len(source.order)):
        target.order[task] = source.order[task]
        target.crane[task] = source.crane[task]
        target.start[task] = source.start[task]
        target.previous[task] = source.previous[task]
    for crane in range(len(source.last)):
        target.last[crane] = source.last[crane]
