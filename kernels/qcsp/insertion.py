"""Puts a task back into a schedule, where the longest chain of tasks through it is shortest.

The schedule is timed from both ends. Each task's *head* is the time that must pass before it, and
its *tail* the time that must follow it. One pass over the order then rates all places on a crane.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.common.compile import inner
from kernels.common.rng import Rng, uniform
from kernels.qcsp.schedule import BACKWARD, FORWARD, CraneSchedule, append, copy_of, links_before
from kernels.qcsp.vessel import NONE, VesselArrays, arrival, shifted

_FURTHEST_CRANE = 2  # From the one that had the task. Cranes beyond seldom do it better.


class PartialSchedule(NamedTuple):
    """Its tasks fill the first places of the order. The others have no place, and start at −∞."""

    heads: CraneSchedule
    tails: CraneSchedule  # Shares the order and the cranes. Its starts count back from the end.
    # Scratch: the head and the tail that one task would have in each gap of the order,
    head_in_gap: Floats
    tail_in_gap: Floats
    chain: Ints  # and the tasks without a place that precedence links it to.


def new_partial_schedule(schedule: CraneSchedule) -> PartialSchedule:
    heads, tasks = copy_of(schedule), len(schedule.order)
    tails = copy_of(schedule)._replace(order=heads.order, place=heads.place, crane=heads.crane)
    return PartialSchedule(
        heads, tails, np.zeros(tasks), np.zeros(tasks), np.zeros(tasks, np.int64)
    )


@inner
def retime(
    vessel: VesselArrays, schedule: CraneSchedule, count: int, first: int, direction: int
) -> None:
    """Time the tasks from one place of the order on, in a direction. Those before are timed."""
    before_all, after_all = (-1, count) if direction == FORWARD else (count, -1)
    for crane in range(len(schedule.last)):
        schedule.last[crane] = NONE
    for place in range(before_all + direction, first, direction):
        schedule.last[schedule.crane[schedule.order[place]]] = schedule.order[place]
    for place in range(first, after_all, direction):
        append(vessel, schedule, schedule.order[place], direction)


@inner
def _precedence_limit(
    vessel: VesselArrays, schedule: CraneSchedule, chain: Ints, count: int, direction: int
) -> tuple[int, float]:
    """The first gap and time, in a direction, that precedence leaves to the task ``chain[0]``."""
    links = links_before(vessel, direction)
    gap, time, size, seen = 0 if direction == FORWARD else count, 0.0, 1, 0
    while seen < size:
        task, seen = chain[seen], seen + 1
        for other in links.task[links.begin[task] : links.begin[task + 1]]:
            place = schedule.place[other]
            if place != NONE:
                gap = max(gap, place + 1) if direction == FORWARD else min(gap, place)
                time = max(time, schedule.start[other] + vessel.duration[other])
            elif other not in chain[:size]:
                chain[size], size = other, size + 1
    return gap, time


@inner
def _time_in_gaps(
    vessel: VesselArrays,
    schedule: CraneSchedule,
    times: Floats,
    task: int,
    crane: int,
    time: float,
    direction: int,
) -> None:
    """When the task could start in each gap, at ``time`` or later. Gap g lies before place g."""
    apart, position = vessel.non_simultaneous, shifted(vessel, task, crane)
    behind = 1 if direction == FORWARD else 0  # From a place to the gap that follows it.
    for gap in range(len(times)):
        times[gap] = time
    for other in apart.task[apart.begin[task] : apart.begin[task + 1]]:
        if schedule.place[other] != NONE:
            times[schedule.place[other] + behind] = schedule.start[other] + vessel.duration[other]
    for step in range(len(times) - 1):
        place = step if direction == FORWARD else len(times) - 2 - step
        other = schedule.order[place]
        distance = shifted(vessel, other, schedule.crane[other]) - position
        if schedule.crane[other] == crane or distance * (crane - schedule.crane[other]) > 0:
            travel = vessel.travel_time * abs(distance)
            time = max(time, schedule.start[other] + vessel.duration[other] + travel)
        times[place + behind] = time = max(time, times[place + behind])


@inner
def insert(
    vessel: VesselArrays, partial: PartialSchedule, count: int, task: int, noise: float, rng: Rng
) -> None:
    """Add a task to the ``count`` that are timed. Chance adds up to ``noise`` to each choice."""
    heads, tails, old_crane = partial.heads, partial.tails, partial.heads.crane[task]
    head_in_gap, tail_in_gap = partial.head_in_gap[: count + 1], partial.tail_in_gap[: count + 1]
    partial.chain[0] = task
    first_gap, head = _precedence_limit(vessel, heads, partial.chain, count, FORWARD)
    last_gap, tail = _precedence_limit(vessel, tails, partial.chain, count, BACKWARD)
    first_crane = max(vessel.first_crane[task], old_crane - _FURTHEST_CRANE)
    last_crane = min(vessel.last_crane[task], old_crane + _FURTHEST_CRANE)
    shortest, best_gap = np.inf, first_gap
    for crane in range(first_crane, last_crane + 1):
        earliest, rated = max(head, arrival(vessel, task, crane)), np.inf
        _time_in_gaps(vessel, heads, head_in_gap, task, crane, earliest, FORWARD)
        _time_in_gaps(vessel, tails, tail_in_gap, task, crane, tail, BACKWARD)
        for gap in range(first_gap, last_gap + 1):
            length = head_in_gap[gap] + tail_in_gap[gap]
            if length < shortest and length != rated:  # A run of equal gaps is one choice.
                rated, length = length, length + noise * uniform(rng)
                if length < shortest:
                    shortest, best_gap, heads.crane[task] = length, gap, crane
    for place in range(count, best_gap, -1):
        heads.order[place] = heads.order[place - 1]
        heads.place[heads.order[place]] = place
    heads.order[best_gap], heads.place[task] = task, best_gap
