"""The local search of the paper's Algorithm 2 (line 7), over assignments of tasks to cranes."""

from typing import NamedTuple

import numpy as np

from kernels.common.compile import inner, kernel
from kernels.qcsp.schedule import Schedule, append, new_schedule
from kernels.qcsp.vessel import NOBODY, Ints, Records, Times, Vessel, record, shifted

# ``move`` is the next to try. The descent ends when a whole round of moves has been in vain.
_STATE = record(makespan=float, move=int, vain=int, finished=bool, evaluations=int)


class Descent(NamedTuple):
    # Its cranes are the assignment. The rest is scratch.
    schedule: Schedule
    # The tasks as they were last sorted for a sweep to the right, and for one to the left.
    sweeps: Ints
    waiting: Ints
    load: Times
    state: Records


def new_descent(vessel: Vessel, crane: Ints) -> Descent:
    position = (vessel.bay - vessel.spacing * crane) * len(vessel.ready) - crane
    sweeps = np.argsort([position, -position], kind="stable").astype(np.int64)
    load = np.bincount(crane, vessel.duration, len(vessel.ready)).astype(np.float64)
    state = np.zeros(1, _STATE)
    state["makespan"] = np.inf
    return Descent(new_schedule(vessel, sweeps[0], crane), sweeps, sweeps[0].copy(), load, state)


@inner
def _sort(vessel: Vessel, crane: Ints, sweep: Ints, direction: int) -> None:
    """By shifted position, the leading crane first. A move leaves little to do."""
    cranes = len(vessel.ready)
    for end in range(1, len(sweep)):
        task, place = sweep[end], end
        key = direction * (shifted(vessel, task, crane[task]) * cranes - crane[task])
        while place > 0:
            other = sweep[place - 1]
            other_key = direction * (shifted(vessel, other, crane[other]) * cranes - crane[other])
            if other_key < key or (other_key == key and other < task):
                break
            sweep[place] = other
            place -= 1
        sweep[place] = task


@inner
def _sweep(vessel: Vessel, descent: Descent, side: int, limit: float) -> float:
    """Time one sweep, in which a task's predecessors jump the queue. Stops at the limit."""
    schedule, tasks = descent.schedule, len(descent.waiting)
    _sort(vessel, schedule.crane, descent.sweeps[side], 1 - 2 * side)
    for task in range(tasks):
        schedule.place[task] = tasks
    for crane in range(len(schedule.last)):
        schedule.last[crane] = NOBODY
    placed, makespan, links = 0, 0.0, vessel.predecessors
    for wanted in descent.sweeps[side]:
        descent.waiting[0], top = wanted, 0
        while schedule.place[wanted] == tasks:
            task, first = descent.waiting[top], NOBODY
            for link in range(links.begin[task], links.begin[task + 1]):
                if schedule.place[links.task[link]] == tasks:
                    first = links.task[link]
            if first != NOBODY:
                top += 1
                descent.waiting[top] = first
                continue
            schedule.order[placed], schedule.place[task] = task, placed
            makespan = max(makespan, append(vessel, schedule, task))
            placed, top = placed + 1, top - 1
        if makespan >= limit:
            break
    return makespan


@inner
def _evaluate(vessel: Vessel, descent: Descent, limit: float) -> float:
    """The better sweep's makespan. If that is under the limit, the schedule holds that sweep."""
    descent.state[0].evaluations += 1
    rightwards = _sweep(vessel, descent, 0, limit)
    leftwards = _sweep(vessel, descent, 1, min(limit, rightwards))
    if rightwards < limit and rightwards <= leftwards:
        return _sweep(vessel, descent, 0, limit)
    return min(rightwards, leftwards)


@inner
def _assign(vessel: Vessel, descent: Descent, task: int, crane: int) -> None:
    descent.load[descent.schedule.crane[task]] -= vessel.duration[task]
    descent.load[crane] += vessel.duration[task]
    descent.schedule.crane[task] = crane


@inner
def _try_move(vessel: Vessel, descent: Descent, task: int, crane: int, other: int) -> bool:
    """Give a task to a crane, which gives ``other`` back, and keep that if the makespan falls."""
    old_crane, state = descent.schedule.crane[task], descent.state[0]
    if not vessel.first_crane[task] <= crane <= vessel.last_crane[task]:
        return False
    if other != NOBODY and old_crane < vessel.first_crane[other]:
        return False
    _assign(vessel, descent, task, crane)
    if other != NOBODY:
        _assign(vessel, descent, other, old_crane)
    limit = state.makespan - vessel.grain / 2
    if max(descent.load[crane], descent.load[old_crane]) < limit:
        makespan = _evaluate(vessel, descent, limit)
        if makespan < limit:
            state.makespan = makespan
            return True
    _assign(vessel, descent, task, old_crane)
    if other != NOBODY:
        _assign(vessel, descent, other, crane)
    return False


@kernel
def descend(vessel: Vessel, descent: Descent, budget: int) -> bool:
    """Try reassignments (N1) and interchanges (N2) between adjacent cranes, in a round.

    Returns True at once when the schedule holds a better assignment, or the first one.
    """
    state, crane, tasks = descent.state[0], descent.schedule.crane, len(descent.waiting)
    if state.makespan == np.inf:
        state.makespan = _evaluate(vessel, descent, np.inf)
        return True
    moves, last_evaluation = 2 * tasks + tasks * tasks, state.evaluations + budget
    for _ in range(budget * tasks):
        state.finished = state.vain >= moves
        if state.finished or state.evaluations >= last_evaluation:
            break
        move, state.move, state.vain = state.move, (state.move + 1) % moves, state.vain + 1
        if move < 2 * tasks:
            task, other = move // 2, NOBODY
            goal = crane[task] + 2 * (move % 2) - 1
        else:
            task, other = divmod(move - 2 * tasks, tasks)
            goal = crane[task] + 1
        if (other == NOBODY or crane[other] == goal) and _try_move(
            vessel, descent, task, goal, other
        ):
            state.vain = 0
            return True
    return False
