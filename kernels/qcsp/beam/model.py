"""The tasks and cranes as the beam sees them, and how it times a plan.

All cranes move to the right, and the rightmost is planned first. A crane then waits only for those
already planned. All it needs to know of them is a *release time* for each shifted position: when
they have finished all their work to the left of it. Times here are net of the travel from position
0, so that moving to the right takes no time.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.vessel import VesselArrays

# The beam orders the tasks by bay, and within a bay as they are to be worked.
TASK = record(
    number=int,  # Its number in the vessel's arrays.
    bay=int,
    duration=float,
    first_crane=int,
    last_crane=int,
    head=float,  # The work that comes before it in its bay,
    tail=float,  # and after.
    hash=int,  # A random number. The sum over a set of tasks identifies that set.
    no_break=bool,  # A crane that has just done the task before it must stay for this one.
    paired=bool,  # It is in a precedence or non-simultaneous pair with a task of another bay.
)
_HASHES = 2**32 - 1  # The most that ``below`` can draw from.

CRANE = record(
    bay=int,
    ready=float,
    counted_ready=float,  # The ready time that release times count. An earlier one relaxes them.
    total_capacity=float,  # About the most work that this crane and all to its left can do.
)


class BeamModel(NamedTuple):
    """Holds what stays fixed during one beam search."""

    cranes: Records
    column: Ints  # For each shifted position that a crane can take, its index in release times.
    spacing: int
    travel_time: float
    # The travel time that release times count. It is 0 if cranes may turn back: a relaxation.
    counted_travel: float
    target: float


@kernel
def draw_order(vessel: VesselArrays, order: Ints, waits_for: Ints, rng: Rng) -> None:
    """Fill in a random order of the tasks that respects precedence."""
    free = 0
    for task in range(len(order)):
        waits_for[task] = vessel.predecessors.begin[task + 1] - vessel.predecessors.begin[task]
        if waits_for[task] == 0:
            order[free] = task
            free += 1
    for place in range(len(order)):
        chosen = place + below(rng, free - place)
        order[place], order[chosen] = order[chosen], order[place]
        task = order[place]
        for link in range(vessel.successors.begin[task], vessel.successors.begin[task + 1]):
            successor = vessel.successors.task[link]
            waits_for[successor] -= 1
            if waits_for[successor] == 0:
                order[free] = successor
                free += 1


@kernel
def prepare_tasks(tasks: Records, no_break_chance: float, rng: Rng) -> None:
    """Fill in the heads and tails of sorted tasks, and draw their random fields."""
    for index in range(len(tasks)):
        task, before = tasks[index], tasks[max(index - 1, 0)]
        task.head = before.head + before.duration if index and before.bay == task.bay else 0.0
        task.hash = below(rng, _HASHES)
        task.no_break = uniform(rng) < no_break_chance
    for index in range(len(tasks) - 1, -1, -1):
        task, after = tasks[index], tasks[min(index + 1, len(tasks) - 1)]
        same_bay = index + 1 < len(tasks) and after.bay == task.bay
        task.tail = after.tail + after.duration if same_bay else 0.0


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


@inner
def offset(model: BeamModel, crane: int, bay: int) -> float:
    """Return what to add to a net time to get the time on the clock."""
    return model.counted_travel * (bay - model.spacing * crane)


@inner
def net_arrival(model: BeamModel, crane: int, bay: int) -> float:
    """Return when a crane gets to a bay if it goes straight there."""
    travel = model.counted_travel * abs(model.cranes[crane].bay - bay)
    return model.cranes[crane].counted_ready + travel - offset(model, crane, bay)


@inner
def net_start(model: BeamModel, release_times: Floats, crane: int, bay: int) -> float:
    """Return when a crane can be in a bay, and the planned cranes have made room for it."""
    column = model.column[bay - model.spacing * crane]
    return max(release_times[column], net_arrival(model, crane, bay))


@inner
def capacity(model: BeamModel, crane: int, left: int, right: int) -> float:
    """Return the time left for work to a crane that must visit both bays."""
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
