"""Random changes to a schedule's order and cranes. Each keeps precedence."""

from typing import NamedTuple

from kernels.common.compile import inner
from kernels.common.rng import Rng, below
from kernels.qcsp.schedule import Schedule
from kernels.qcsp.vessel import Ints, Vessel

# How many places of the order a move spans at most, and how many it samples for a good one.
_REACH = 60
_SAMPLES = 6


class Change(NamedTuple):
    """What moves have done to a schedule since it was last timed."""

    # The first place touched, and the one after the last.
    stretch: Ints
    # Scratch: the tasks that travel together, and a flag for each task that must join them.
    convoy: Ints
    called: Ints


@inner
def relocate(
    vessel: Vessel, schedule: Schedule, change: Change, task: int, goal: int, crane: int, whole: int
) -> None:
    """Move a task to a place and a crane. Tasks that precedence forbids it to pass come along.

    With ``whole``, so do those that its old crane has in the same bay, and they change crane too.
    """
    origin, old_crane = schedule.place[task], schedule.crane[task]
    step = 1 if goal >= origin else -1
    links = vessel.successors if step > 0 else vessel.predecessors
    size, free = 0, origin
    for place in range(origin, goal + step, step):
        other = schedule.order[place]
        mate = (
            whole and schedule.crane[other] == old_crane and vessel.bay[other] == vessel.bay[task]
        )
        if other == task or mate or change.called[other]:
            change.convoy[size] = other
            size += 1
            for link in range(links.begin[other], links.begin[other + 1]):
                change.called[links.task[link]] = (
                    goal - schedule.place[links.task[link]]
                ) * step >= 0
            if other == task or mate:
                allowed = min(max(crane, vessel.first_crane[other]), vessel.last_crane[other])
                schedule.crane[other] = allowed
        else:
            schedule.order[free], schedule.place[other] = other, free
            free += step
    for member in range(size):
        other = change.convoy[member]
        schedule.order[free], schedule.place[other], change.called[other] = other, free, 0
        free += step
    change.stretch[0] = min(change.stretch[0], origin, goal)
    change.stretch[1] = max(change.stretch[1], origin + 1, goal + 1)


@inner
def _partner(vessel: Vessel, schedule: Schedule, task: int, crane: int, rng: Rng) -> int:
    """A task of that crane in a bay close by, or failing that any task close in the order."""
    tasks = len(schedule.order)
    partner = schedule.order[_near(schedule.place[task], _REACH, tasks, rng)]
    if below(rng, 4):
        for sample in range(_SAMPLES):
            # Tasks are numbered by bay.
            other = _near(task, 3 + 3 * sample, tasks, rng)
            if other != task and schedule.crane[other] == crane:
                return other
    return partner


@inner
def _near(middle: int, reach: int, count: int, rng: Rng) -> int:
    low = max(0, middle - reach)
    return low + below(rng, min(count, middle + reach + 1) - low)


@inner
def random_move(vessel: Vessel, schedule: Schedule, change: Change, rng: Rng) -> None:
    """Reorder a task or hand it to the next crane, perhaps in exchange for one of that crane's."""
    task = below(rng, len(schedule.order))
    for _ in range(1 + below(rng, 2)):
        old_crane = schedule.crane[task]
        crane = min(max(old_crane + below(rng, 3) - 1, 0), len(schedule.last) - 1)
        partner = _partner(vessel, schedule, task, crane, rng)
        relocate(vessel, schedule, change, task, schedule.place[partner], crane, below(rng, 2))
        task = partner
