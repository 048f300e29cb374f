"""The local search of the paper's Algorithm 2 (line 7), over assignments of tasks to cranes."""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints, Records, record, sort_nearly_sorted
from kernels.common.compile import inner, kernel
from kernels.qcsp.schedule import FORWARD, CraneSchedule, append, new_schedule
from kernels.qcsp.vessel import NONE, VesselArrays, one_way_key

# ``move`` is the next to try. The descent ends when a whole round of moves has not improved.
_STATE = record(makespan=float, move=int, non_improving=int, finished=bool, evaluations=int)


class PaperDescent(NamedTuple):
    schedule: CraneSchedule  # Its cranes are the assignment. The rest is scratch.
    orders: Ints  # The tasks as last sorted for cranes that move right, and that move left.
    key: Ints  # Scratch: what they are sorted by,
    stack: Ints  # and the tasks that wait for a predecessor to be timed.
    load: Floats  # Of each crane.
    state: Records


def new_descent(vessel: VesselArrays, crane: Ints) -> PaperDescent:
    """Begin at an assignment: the crane of each task."""
    key = one_way_key(vessel, np.arange(len(crane)), crane)
    orders = np.argsort([key, -key], kind="stable").astype(np.int64)
    load = np.bincount(crane, vessel.duration, len(vessel.ready)).astype(np.float64)
    state = np.zeros(1, _STATE)
    state["makespan"] = np.inf
    schedule = new_schedule(vessel, orders[0], crane)
    return PaperDescent(schedule, orders, key, orders[0].copy(), load, state)


@kernel
def descend(vessel: VesselArrays, descent: PaperDescent, budget: int) -> bool:
    """Try reassignments (N1) and interchanges (N2) between adjacent cranes, in a round.

    Returns True at once when the schedule holds a better assignment, or the first one.
    """
    state, crane, tasks = descent.state[0], descent.schedule.crane, len(descent.stack)
    if state.makespan == np.inf:
        state.makespan = _evaluate(vessel, descent, np.inf)
        return True
    moves, last_evaluation = 2 * tasks + tasks * tasks, state.evaluations + budget
    for _ in range(budget * tasks):
        state.finished = state.non_improving >= moves
        if state.finished or state.evaluations >= last_evaluation:
            break
        move, state.move = state.move, (state.move + 1) % moves
        state.non_improving += 1
        if move < 2 * tasks:
            task, other = move // 2, NONE
            goal = crane[task] + 2 * (move % 2) - 1
        else:
            task, other = divmod(move - 2 * tasks, tasks)
            goal = crane[task] + 1
        adjacent = other == NONE or crane[other] == goal
        if adjacent and _try_move(vessel, descent, task, goal, other):
            state.non_improving = 0
            return True
    return False


@inner
def _try_move(
    vessel: VesselArrays, descent: PaperDescent, task: int, crane: int, other: int
) -> bool:
    """Give a task to a crane, which gives ``other`` back, and keep that if the makespan falls."""
    old_crane, state = descent.schedule.crane[task], descent.state[0]
    if not vessel.first_crane[task] <= crane <= vessel.last_crane[task]:
        return False
    if other != NONE and old_crane < vessel.first_crane[other]:
        return False
    _assign(vessel, descent, task, crane)
    if other != NONE:
        _assign(vessel, descent, other, old_crane)
    limit = state.makespan - vessel.resolution / 2  # Half, to allow for rounding.
    if max(descent.load[crane], descent.load[old_crane]) < limit:
        makespan = _evaluate(vessel, descent, limit)
        if makespan < limit:
            state.makespan = makespan
            return True
    _assign(vessel, descent, task, old_crane)
    if other != NONE:
        _assign(vessel, descent, other, crane)
    return False


@inner
def _assign(vessel: VesselArrays, descent: PaperDescent, task: int, crane: int) -> None:
    descent.load[descent.schedule.crane[task]] -= vessel.duration[task]
    descent.load[crane] += vessel.duration[task]
    descent.schedule.crane[task] = crane


@inner
def _evaluate(vessel: VesselArrays, descent: PaperDescent, limit: float) -> float:
    """Return the better direction's makespan. If it is under the limit, the schedule holds it."""
    descent.state[0].evaluations += 1
    rightwards = _time_one_way(vessel, descent, 0, limit)
    leftwards = _time_one_way(vessel, descent, 1, min(limit, rightwards))
    if rightwards < limit and rightwards <= leftwards:
        return _time_one_way(vessel, descent, 0, limit)
    return min(rightwards, leftwards)


@inner
def _time_one_way(vessel: VesselArrays, descent: PaperDescent, side: int, limit: float) -> float:
    """Time one of the two orders, each task's predecessors just before it. Stops at the limit."""
    schedule, tasks = descent.schedule, len(descent.stack)
    for task in range(tasks):
        key = (1 - 2 * side) * one_way_key(vessel, task, schedule.crane[task])
        descent.key[task], schedule.place[task] = key * tasks + task, tasks
    sort_nearly_sorted(descent.orders[side], descent.key)
    for crane in range(len(schedule.last)):
        schedule.last[crane] = NONE
    placed, makespan, links = 0, 0.0, vessel.predecessors
    for wanted in descent.orders[side]:
        descent.stack[0], top = wanted, 0
        while schedule.place[wanted] == tasks:
            task, first = descent.stack[top], NONE
            for link in range(links.begin[task], links.begin[task + 1]):
                if schedule.place[links.task[link]] == tasks:
                    first = links.task[link]
            if first != NONE:
                top += 1
                descent.stack[top] = first
                continue
            schedule.order[placed], schedule.place[task] = task, placed
            makespan = max(makespan, append(vessel, schedule, task, FORWARD))
            placed, top = placed + 1, top - 1
        if makespan >= limit:
            break
    return makespan
