"""Replays a crane plan: each task starts as soon as those that it waits for allow."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.arrays import Flags, Floats, Ints
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES

Times = NDArray[np.floating]


class Vessel(NamedTuple):
    bay: Ints
    crane_bay: Ints
    crane_ready: Floats
    spacing: int
    travel_time: float
    # Task i may not overlap partner[first_partner[i] : first_partner[i + 1]].
    first_partner: Ints
    partner: Ints
    # For each partner: -1 for a predecessor, 1 for a successor, 0 if either may go first.
    relation: Ints


class Sequence(NamedTuple):
    """What a replay keeps. Of two tasks that conflict, the one earlier in ``order`` goes first."""

    order: Ints
    crane: Ints


class Waits(NamedTuple):
    """The task at place p waits for the finish of ``task[first[p] : first[p + 1]]``, plus lags."""

    first: Ints
    task: Ints
    lag: Floats
    release: Floats
    # Per crane: its last task, or -1.
    last: Ints
    # Working memory. Per task: whether it is linked, and the task before it on its crane.
    linked: Flags
    previous: Ints
    # Per pair of cranes: the last task of the second that the first has waited for.
    awaited: Ints


def new_waits(vessel: Vessel) -> Waits:
    tasks, cranes = len(vessel.bay), len(vessel.crane_bay)
    most = tasks * cranes + len(vessel.partner)
    return Waits(
        first=np.zeros(tasks + 1, np.int64),
        task=np.zeros(most, np.int64),
        lag=np.zeros(most),
        release=np.zeros(tasks),
        last=np.zeros(cranes, np.int64),
        linked=np.zeros(tasks, np.bool_),
        previous=np.zeros(tasks, np.int64),
        awaited=np.zeros((cranes, cranes), np.int64),
    )


@kernel
def link(vessel: Vessel, sequence: Sequence, waits: Waits) -> bool:
    """Find whom each task waits for. False if the order breaks a precedence.

    Lags obey the triangle inequality, so of each crane only the last conflicting task matters,
    and not even that one if the waiting crane has waited for it before.
    """
    cranes = len(waits.last)
    for crane in range(cranes):
        waits.last[crane] = -1
        for other_crane in range(cranes):
            waits.awaited[crane, other_crane] = -1
    for task in range(len(waits.linked)):
        waits.linked[task] = False
    count = 0
    for place, task in enumerate(sequence.order):
        crane, bay = sequence.crane[task], vessel.bay[task]
        for other_crane in range(cranes):
            side = other_crane - crane
            other, awaited = waits.last[other_crane], waits.awaited[crane, other_crane]
            while other != awaited:
                apart = vessel.bay[other] - bay - vessel.spacing * side
                if side == 0 or apart * side < 0:
                    waits.task[count], waits.lag[count] = other, vessel.travel_time * abs(apart)
                    waits.awaited[crane, other_crane] = other
                    count += 1
                    break
                other = waits.previous[other]
        for pair in range(vessel.first_partner[task], vessel.first_partner[task + 1]):
            other = vessel.partner[pair]
            if not waits.linked[other]:
                if vessel.relation[pair] < 0:
                    return False
            elif vessel.bay[other] != bay:  # Tasks of one bay conflict anyway.
                waits.task[count], waits.lag[count] = other, 0.0
                count += 1
        travel = vessel.travel_time * abs(vessel.crane_bay[crane] - bay)
        waits.release[place] = vessel.crane_ready[crane] + travel
        waits.first[place + 1] = count
        waits.previous[task], waits.last[crane], waits.linked[task] = waits.last[crane], task, True
    return True


@kernel
def replay(sequence: Sequence, waits: Waits, durations: Times, finish: Times) -> None:
    """Fill in each task's finish for one block of samples, and in a last row the makespan."""
    time = finish.dtype.type
    for place, task in enumerate(sequence.order):
        own, duration = finish[task], durations[task]
        release = time(waits.release[place])
        for lane in range(LANES):
            own[lane] = release + duration[lane]
        for wait in range(waits.first[place], waits.first[place + 1]):
            other, lag = finish[waits.task[wait]], time(waits.lag[wait])
            for lane in range(LANES):
                own[lane] = later(own[lane], other[lane] + lag + duration[lane])
    makespan = finish[len(sequence.order)]
    for lane in range(LANES):
        makespan[lane] = 0
    for task in waits.last:
        if task >= 0:
            own = finish[task]
            for lane in range(LANES):
                makespan[lane] = later(makespan[lane], own[lane])


@inner
def later(first: float, second: float) -> float:
    """Unlike ``max``, this need not mind NaN, and so is one instruction."""
    return first if first > second else second
