"""Replays a crane plan: each task starts as soon as those that it waits for allow."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.arrays import Flags, Floats, Ints
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES
from kernels.qcsp.vessel import NONE, VesselArrays, arrival

Lanes = NDArray[np.floating]  # The last axis holds one time for each sample of a block.


class TaskSequence(NamedTuple):
    """Holds what a replay keeps. Of two tasks in conflict, the earlier in ``order`` goes first."""

    order: Ints
    crane: Ints


class WaitGraph(NamedTuple):
    """The task at place p waits for the finish of ``task[first[p] : first[p + 1]]``, plus lags."""

    first: Ints
    task: Ints
    lag: Floats
    arrival: Floats  # For each place, when its crane could first be there.
    last: Ints  # Each crane's last task, or NONE.
    added: Flags  # Scratch: whether each task is in the graph yet,
    previous: Ints  # the task before it on its crane,
    awaited: Ints  # and for two cranes, the last task of the second that the first has waited for.


def new_graph(vessel: VesselArrays) -> WaitGraph:
    tasks, cranes = len(vessel.bay), len(vessel.crane_bay)
    most = tasks * cranes + len(vessel.predecessors.task) + len(vessel.non_simultaneous.task)
    return WaitGraph(
        first=np.zeros(tasks + 1, np.int64),
        task=np.zeros(most, np.int64),
        lag=np.zeros(most),
        arrival=np.zeros(tasks),
        last=np.zeros(cranes, np.int64),
        added=np.zeros(tasks, np.bool_),
        previous=np.zeros(tasks, np.int64),
        awaited=np.zeros((cranes, cranes), np.int64),
    )


@kernel
def build_graph(vessel: VesselArrays, sequence: TaskSequence, graph: WaitGraph) -> bool:
    """Find whom each task waits for. False if the order breaks a precedence.

    Lags obey the triangle inequality, so of each crane only the last conflicting task matters,
    and not even that one if the waiting crane has waited for it before.
    """
    cranes, before, apart = len(graph.last), vessel.predecessors, vessel.non_simultaneous
    for crane in range(cranes):
        graph.last[crane] = NONE
        for other_crane in range(cranes):
            graph.awaited[crane, other_crane] = NONE
    for task in range(len(graph.added)):
        graph.added[task] = False
    count = 0
    for place, task in enumerate(sequence.order):
        crane, bay = sequence.crane[task], vessel.bay[task]
        for other_crane in range(cranes):
            side = other_crane - crane
            other, awaited = graph.last[other_crane], graph.awaited[crane, other_crane]
            while other != awaited:
                distance = vessel.bay[other] - bay - vessel.spacing * side
                if side == 0 or distance * side < 0:
                    graph.task[count], graph.lag[count] = other, vessel.travel_time * abs(distance)
                    graph.awaited[crane, other_crane] = other
                    count += 1
                    break
                other = graph.previous[other]
        for link in range(before.begin[task], before.begin[task + 1]):
            if not graph.added[before.task[link]]:
                return False
            if vessel.bay[before.task[link]] != bay:  # Tasks of one bay conflict anyway.
                graph.task[count], graph.lag[count] = before.task[link], 0.0
                count += 1
        for link in range(apart.begin[task], apart.begin[task + 1]):
            if graph.added[apart.task[link]]:
                graph.task[count], graph.lag[count] = apart.task[link], 0.0
                count += 1
        graph.arrival[place], graph.first[place + 1] = arrival(vessel, task, crane), count
        graph.previous[task], graph.last[crane], graph.added[task] = graph.last[crane], task, True
    return True


@kernel
def replay(sequence: TaskSequence, graph: WaitGraph, durations: Lanes, finish: Lanes) -> None:
    """Fill in each task's finish for one block of samples, and in a last row the makespan."""
    time = finish.dtype.type
    for place, task in enumerate(sequence.order):
        own, duration = finish[task], durations[task]
        earliest = time(graph.arrival[place])
        for lane in range(LANES):
            own[lane] = earliest + duration[lane]
        for wait in range(graph.first[place], graph.first[place + 1]):
            other, lag = finish[graph.task[wait]], time(graph.lag[wait])
            for lane in range(LANES):
                own[lane] = later(own[lane], other[lane] + lag + duration[lane])
    makespan = finish[len(sequence.order)]
    for lane in range(LANES):
        makespan[lane] = 0
    for task in graph.last:
        if task != NONE:
            own = finish[task]
            for lane in range(LANES):
                makespan[lane] = later(makespan[lane], own[lane])


@inner
def later(first: float, second: float) -> float:
    """Return the later time. Unlike ``max``, this need not mind NaN, and so is one instruction."""
    return first if first > second else second
