"""The small neighbourhoods: shake by k moves, descend, then move or not."""

from typing import NamedTuple

import numpy as np

from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, uniform
from kernels.qcsp.moves import Change, random_move
from kernels.qcsp.schedule import Schedule, append, copy_of, copy_stretch
from kernels.qcsp.vessel import NOBODY, Records, Times, Vessel, record

# Among schedules that overshoot alike, those whose cranes finish sooner have more room to move.
_FINISH_WEIGHT = 0.05
# A descent ends after this many vain moves for each task.
_PATIENCE = 8
# The mean loss, as a share of the target, that a shake may cause and still be kept.
_TOLERANCE = 0.01

_STATE = record(
    target=float, cost=float, base_cost=float, makespan=float, k=int, k_max=int, vain=int, moves=int
)


class Walk(NamedTuple):
    # The schedule that is shaken, the one that descends, and the latter's copy that tries moves.
    base: Schedule
    current: Schedule
    trial: Schedule
    change: Change
    # When each crane of the trial finishes, at the earliest.
    finish: Times
    # Of the current schedule, once a crane has done a task: the work that it still has to do.
    ahead: Times
    load: Times
    state: Records


def new_walk(schedule: Schedule, target: float, k_max: int) -> Walk:
    """A walk from a decoded schedule, in search of one that ends by the target."""
    tasks, cranes = len(schedule.order), len(schedule.last)
    state = np.zeros(1, _STATE)
    state[0] = (target, np.inf, np.inf, np.inf, 0, k_max, 0, 0)
    change = Change(*(np.zeros(size, dtype=np.int64) for size in (2, tasks, tasks)))
    copies = (copy_of(schedule), copy_of(schedule), copy_of(schedule))
    return Walk(*copies, change, np.zeros(cranes), np.zeros(tasks), np.zeros(cranes), state)


@inner
def _penalty(finish: float, target: float) -> float:
    """The makespan is a plateau, so every crane's overshoot counts."""
    return max(0.0, finish - target) + _FINISH_WEIGHT * finish


@inner
def _rewind(vessel: Vessel, walk: Walk) -> None:
    """Set the trial's cranes as they stand where the change begins, each with its work ahead."""
    current, trial, begin = walk.current, walk.trial, walk.change.stretch[0]
    unseen = len(trial.last)
    for crane in range(unseen):
        trial.last[crane], walk.finish[crane] = NOBODY, walk.load[crane]
    for place in range(begin - 1, -1, -1):
        task = trial.order[place]
        crane = trial.crane[task]
        if trial.last[crane] == NOBODY:
            trial.last[crane] = task
            walk.finish[crane] = trial.start[task] + vessel.duration[task] + walk.ahead[task]
            unseen -= 1
            if unseen == 0:
                break
    for place in range(begin, walk.change.stretch[1]):
        task = trial.order[place]
        walk.finish[current.crane[task]] -= vessel.duration[task]
        walk.finish[trial.crane[task]] += vessel.duration[task]


@inner
def trial_cost(vessel: Vessel, walk: Walk, limit: float) -> float:
    """Time the trial from its first change on, and give up as soon as the cost passes the limit.

    The stretch grows to cover all that was timed.
    """
    current, change_end, same = walk.current, walk.change.stretch[1], limit < np.inf
    trial, stretch, target = walk.trial, walk.change.stretch, walk.state[0].target
    _rewind(vessel, walk)
    cost = 0.0
    for finish in walk.finish:
        cost += _penalty(finish, target)
    for place in range(stretch[0], len(trial.order)):
        if cost > limit:
            break
        task = trial.order[place]
        crane = trial.crane[task]
        before = trial.last[crane]
        free = 0.0 if before == NOBODY else trial.start[before] + vessel.duration[before]
        append(vessel, trial, task)
        cost -= _penalty(walk.finish[crane], target)
        walk.finish[crane] += trial.start[task] - free
        cost += _penalty(walk.finish[crane], target)
        stretch[1] = max(stretch[1], place + 1)
        same &= trial.start[task] == current.start[task] and crane == current.crane[task]
        same &= trial.previous[task] == current.previous[task]
        if same and place + 1 == change_end:
            return walk.state[0].cost
    return cost


@inner
def _keep_trial(vessel: Vessel, walk: Walk) -> None:
    current, state = walk.current, walk.state[0]
    copy_stretch(walk.trial, current, walk.change.stretch[0], len(current.order))
    for crane in range(len(walk.load)):
        walk.load[crane] = 0.0
    state.makespan = 0.0
    for place in range(len(current.order) - 1, -1, -1):
        task = current.order[place]
        walk.ahead[task] = walk.load[current.crane[task]]
        walk.load[current.crane[task]] += vessel.duration[task]
        state.makespan = max(state.makespan, current.start[task] + vessel.duration[task])


@inner
def _move_or_not(vessel: Vessel, walk: Walk, rng: Rng) -> None:
    """End a descent: its result becomes the base unless it is much worse."""
    state, tasks = walk.state[0], len(walk.ahead)
    state.k = 1 if state.cost < state.base_cost - vessel.grain else state.k % state.k_max + 1
    if state.cost <= state.base_cost - _TOLERANCE * state.target * np.log(1 - uniform(rng)):
        state.base_cost = state.cost
        copy_stretch(walk.current, walk.base, 0, tasks)
    else:
        walk.change.stretch[0] = 0
        copy_stretch(walk.base, walk.trial, 0, tasks)
        _keep_trial(vessel, walk)


@kernel
def wander(vessel: Vessel, walk: Walk, rng: Rng, budget: int) -> int:
    """Search until the target is met or about ``budget`` tasks were timed. Returns that count."""
    state, stretch, tasks = walk.state[0], walk.change.stretch, len(walk.ahead)
    if state.moves == 0:
        _keep_trial(vessel, walk)
        state.cost = trial_cost(vessel, walk, np.inf)
    work = 0
    while work < budget and state.makespan > state.target:
        moves = 1
        if state.vain > _PATIENCE * tasks:
            _move_or_not(vessel, walk, rng)
            moves, state.cost = state.k, np.inf
        stretch[0], stretch[1] = tasks, 0
        for _ in range(moves):
            random_move(vessel, walk.trial, walk.change, rng)
        limit = state.cost + vessel.grain / 1024
        cost = trial_cost(vessel, walk, limit)
        state.vain = 0 if cost < state.cost - vessel.grain / 1024 else state.vain + 1
        if cost > limit:
            copy_stretch(walk.current, walk.trial, stretch[0], stretch[1])
        elif stretch[1] < tasks:
            # The order has changed, but no time has.
            copy_stretch(walk.trial, walk.current, stretch[0], stretch[1])
        else:
            state.cost = cost
            _keep_trial(vessel, walk)
        state.moves += 1
        work += 10 + stretch[1] - stretch[0]
    return work
