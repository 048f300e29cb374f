"""The tasks in the beam's own order: by bay, and within a bay as they are to be worked."""

from kernels.common.arrays import Ints, Records, record
from kernels.common.compile import kernel
from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.vessel import VesselArrays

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
