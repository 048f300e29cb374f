"""Changes to a crane plan's assignment and order.

``direction`` is 1 or -1 when all cranes move right or left, so that the assignment fixes the
order, and ``ANY_ORDER`` when the order is searched too.
"""

from typing import NamedTuple

from kernels.common.arrays import Ints
from kernels.common.compile import inner
from kernels.common.rng import Rng, below
from kernels.qcsp.replay import TaskSequence
from kernels.qcsp.vessel import TaskLinks, VesselArrays, one_way_key

ANY_ORDER = 0
_MOST_HANDOVERS = 4  # In one move. Longer chains can balance more cranes, but seldom succeed.
# One time in so many, a move takes its rarer form: the same crane gives again, a task goes without
# the rest of its bay, or it goes beside a task of the next crane. They add variety, and fail more.
_RARE_ONE_IN = 4
_MOST_DRAWS = 12  # For a task to go beside, of which the nearest is taken. More keep moves local.
_FAR = 2**62


class MoveTables(NamedTuple):
    by_bay: Ints  # The tasks by bay, and within a bay by precedence.
    rank: Ints  # Each task's place in that order.
    tasks: Ints  # In the current plan, crane k does tasks[k, : task_count[k]], in that order.
    task_count: Ints
    moved: Ints  # The tasks that the trial gives to another crane.
    key: Ints  # Sorts the trial's tasks into its one-way order.


@inner
def hand_over(
    vessel: VesselArrays, tables: MoveTables, crane: Ints, direction: int, rng: Rng
) -> int:
    """Pass work along a short chain of neighbouring cranes. Returns how many tasks moved."""
    cranes, moved = len(tables.task_count), 0
    giver, side = below(rng, cranes), 2 * below(rng, 2) - 1
    for _ in range(1 + below(rng, _MOST_HANDOVERS)):
        if not 0 <= giver + side < cranes:
            side = -side
        if cranes > 1 and tables.task_count[giver]:
            moved = _give(vessel, tables, crane, giver, side, direction, moved, rng)
        if cranes > 1 and below(rng, _RARE_ONE_IN):
            giver += side
            side *= 2 * below(rng, 2) - 1
    return moved


@inner
def _give(
    vessel: VesselArrays,
    tables: MoveTables,
    crane: Ints,
    giver: int,
    side: int,
    direction: int,
    moved: int,
    rng: Rng,
) -> int:
    """Give a task, or all of its bay before or after it as well, to the crane on that side."""
    tasks, count = tables.tasks[giver], tables.task_count[giver]
    depth = below(rng, 1 + below(rng, count))  # Mostly near the receiving crane.
    place = depth if side < 0 else count - 1 - depth
    bay, alone = vessel.bay[tasks[place]], below(rng, _RARE_ONE_IN) == 0
    # Moving one way, the leading crane reaches the bay first, and so takes its first tasks.
    step = -side * direction if direction != ANY_ORDER else 2 * below(rng, 2) - 1
    while 0 <= place < count and vessel.bay[tasks[place]] == bay:
        task = tasks[place]
        allowed = vessel.first_crane[task] <= giver + side <= vessel.last_crane[task]
        if allowed and crane[task] == giver:
            crane[task], tables.moved[moved] = giver + side, task
            moved += 1
        if alone:
            break
        place += step
    return moved


@inner
def set_one_way_keys(vessel: VesselArrays, tables: MoveTables, crane: Ints, direction: int) -> None:
    """By shifted position, then the leading crane first, then by precedence within the bay."""
    for task in range(len(crane)):
        key = direction * one_way_key(vessel, task, crane[task])
        tables.key[task] = key * len(crane) + tables.rank[task]


@inner
def reorder(
    vessel: VesselArrays, tables: MoveTables, trial: TaskSequence, task: int, rng: Rng
) -> None:
    """Put a task beside another that is worked nearby, as far as precedence allows."""
    order, crane = trial.order, trial.crane[task]
    if below(rng, _RARE_ONE_IN) == 0:
        crane = min(max(crane + 2 * below(rng, 2) - 1, 0), len(tables.task_count) - 1)
    beside, distance = task, _FAR
    for _ in range(min(tables.task_count[crane], 1 + below(rng, _MOST_DRAWS))):
        other = tables.tasks[crane, below(rng, tables.task_count[crane])]
        if other != task and abs(vessel.bay[other] - vessel.bay[task]) < distance:
            beside, distance = other, abs(vessel.bay[other] - vessel.bay[task])
    place = target = 0
    for at in range(len(order)):
        place = at if order[at] == task else place
        target = at if order[at] == beside else target
    step = 1 if target > place else -1
    if target != place:
        target -= step * below(rng, 2)
    blockers = vessel.successors if step > 0 else vessel.predecessors
    while place != target and not _is_linked(blockers, task, order[place + step]):
        order[place] = order[place + step]
        place += step
    order[place] = task


@inner
def _is_linked(links: TaskLinks, task: int, other: int) -> bool:
    """A loop, since ``in`` on an array would make every start import numba's linear algebra."""
    for link in range(links.begin[task], links.begin[task + 1]):
        if links.task[link] == other:
            return True
    return False
