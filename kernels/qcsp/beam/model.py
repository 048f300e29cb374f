"""How the beam times a plan: all cranes move to the right, and the rightmost is planned first.

A crane then waits only for those already planned. All it needs to know of them is a *release time*
for each shifted position: when they have finished all their work to the left of it. Times here are
net of the travel from position 0, so that moving to the right takes no time.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import inner, kernel

CRANE = record(
    bay=int,
    ready=float,
    counted_ready=float,  # The ready time that release times count. An earlier one relaxes them.
    total_capacity=float,  # About the most work that this crane and all to its left can do.
)


class BeamModel(NamedTuple):
    """What stays fixed during one beam search."""

    cranes: Records
    column: Ints  # For each shifted position that a crane can take, its index in release times.
    spacing: int
    travel_time: float
    # The travel time that release times count. It is 0 if cranes may turn back: a relaxation.
    counted_travel: float
    target: float


@inner
def offset(model: BeamModel, crane: int, bay: int) -> float:
    """What to add to a net time to get the time on the clock."""
    return model.counted_travel * (bay - model.spacing * crane)


@inner
def net_arrival(model: BeamModel, crane: int, bay: int) -> float:
    """When a crane gets to a bay if it goes straight there."""
    travel = model.counted_travel * abs(model.cranes[crane].bay - bay)
    return model.cranes[crane].counted_ready + travel - offset(model, crane, bay)


@inner
def net_start(model: BeamModel, release_times: Floats, crane: int, bay: int) -> float:
    """When a crane can be in a bay, and the planned cranes have made room for it."""
    column = model.column[bay - model.spacing * crane]
    return max(release_times[column], net_arrival(model, crane, bay))


@inner
def capacity(model: BeamModel, crane: int, left: int, right: int) -> float:
    """The time left for work to a crane that must visit both bays."""
    home = model.cranes[crane].bay
    distance = right - left + min(abs(home - left), abs(home - right))
    return model.target - model.cranes[crane].ready - model.travel_time * distance


@inner
def add_crane(
    model: BeamModel, releases: Floats, crane: int, bays: Ints, load: Floats, begin: int, end: int
) -> None:
    """Delay the release times by a crane that does its load in ``bays[begin:end]`` in turn."""
    time, column = -np.inf, len(releases)
    for index in range(begin, end):
        if load[index] > 0:
            next_column = model.column[bays[index] - model.spacing * crane] + 1
            for passed in range(column, next_column):
                releases[passed] = max(releases[passed], time)
            time = max(time, net_start(model, releases, crane, bays[index])) + load[index]
            column = next_column
    for passed in range(column, len(releases)):
        releases[passed] = max(releases[passed], time)


@kernel
def set_total_capacities(model: BeamModel, tasks: Records) -> None:
    """Fill the cranes from the left, as if tasks could be split and cranes never met."""
    task, work_before, done = 0, 0.0, 0.0
    for crane in range(len(model.cranes)):
        left, done_by_others = tasks[task].bay, done
        while True:
            most = done_by_others + capacity(model, crane, left, tasks[task].bay)
            if task == len(tasks) - 1 or most < work_before + tasks[task].duration:
                done = max(done, most)
                break
            work_before += tasks[task].duration
            done = work_before
            task += 1
        model.cranes[crane].total_capacity = done
