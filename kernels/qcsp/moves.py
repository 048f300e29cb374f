"""Random changes to a schedule's order and cranes. Each keeps precedence."""

from typing import NamedTuple

from kernels.common.arrays import Ints
from kernels.common.compile import inner
from kernels.common.rng import Rng, below
from kernels.qcsp.schedule import CraneSchedule
from kernels.qcsp.vessel import VesselArrays

# The most places of the order that a move spans. Longer moves are slower to time, and rarely help.
_LONGEST_MOVE = 60
# A partner is drawn this often, each time from so many more tasks to either side. More draws find
# one on the wanted crane more often, but further away. One time in so many, any task will do.
_PARTNER_DRAWS, _WIDENING, _ANY_PARTNER_ONE_IN = 6, 3, 4


class PendingMove(NamedTuple):
    """What moves have done to a schedule since it was last timed."""

    span: Ints  # The first place of the order that was touched, and the one after the last.
    carried: Ints  # Scratch: the tasks that move together,
    must_follow: Ints  # and a flag for each task that precedence makes one of them.


@inner
def relocate(
    vessel: VesselArrays,
    schedule: CraneSchedule,
    pending: PendingMove,
    task: int,
    goal: int,
    crane: int,
    whole_bay: int,
) -> None:
    """Move a task to a place and a crane. Tasks that precedence forbids it to pass come along.

    With ``whole_bay``, so do those that its old crane has in that bay, and they change crane too.
    """
    origin, old_crane = schedule.place[task], schedule.crane[task]
    step = 1 if goal >= origin else -1
    links = vessel.successors if step > 0 else vessel.predecessors
    size, free = 0, origin
    for place in range(origin, goal + step, step):
        other = schedule.order[place]
        same_visit = schedule.crane[other] == old_crane and vessel.bay[other] == vessel.bay[task]
        chosen = other == task or (whole_bay and same_visit)
        if chosen or pending.must_follow[other]:
            pending.carried[size] = other
            size += 1
            for link in range(links.begin[other], links.begin[other + 1]):
                linked = links.task[link]
                pending.must_follow[linked] = (goal - schedule.place[linked]) * step >= 0
            if chosen:
                allowed = min(max(crane, vessel.first_crane[other]), vessel.last_crane[other])
                schedule.crane[other] = allowed
        else:
            schedule.order[free], schedule.place[other] = other, free
            free += step
    for member in range(size):
        other = pending.carried[member]
        schedule.order[free], schedule.place[other], pending.must_follow[other] = other, free, 0
        free += step
    pending.span[0] = min(pending.span[0], origin, goal)
    pending.span[1] = max(pending.span[1], origin + 1, goal + 1)


@inner
def _partner(vessel: VesselArrays, schedule: CraneSchedule, task: int, crane: int, rng: Rng) -> int:
    """A task of that crane in a bay close by, or failing that any task close in the order."""
    tasks = len(schedule.order)
    partner = schedule.order[_near(schedule.place[task], _LONGEST_MOVE, tasks, rng)]
    if below(rng, _ANY_PARTNER_ONE_IN):
        for draw in range(1, _PARTNER_DRAWS + 1):
            other = _near(task, _WIDENING * draw, tasks, rng)  # Tasks are numbered by bay.
            if other != task and schedule.crane[other] == crane:
                return other
    return partner


@inner
def _near(middle: int, radius: int, count: int, rng: Rng) -> int:
    """A random number below ``count``, within the radius of ``middle``."""
    low = max(0, middle - radius)
    return low + below(rng, min(count, middle + radius + 1) - low)


@inner
def random_move(
    vessel: VesselArrays, schedule: CraneSchedule, pending: PendingMove, rng: Rng
) -> None:
    """Reorder a task or hand it to the next crane, perhaps in exchange for one of that crane's."""
    task = below(rng, len(schedule.order))
    for _ in range(1 + below(rng, 2)):
        old_crane = schedule.crane[task]
        crane = min(max(old_crane + below(rng, 3) - 1, 0), len(schedule.last) - 1)
        partner = _partner(vessel, schedule, task, crane, rng)
        relocate(vessel, schedule, pending, task, schedule.place[partner], crane, below(rng, 2))
        task = partner
