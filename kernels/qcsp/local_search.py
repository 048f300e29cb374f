"""VNS on one schedule: shake it by taking out k tasks, put them back greedily, then move or not."""

from typing import NamedTuple

import numpy as np

from kernels.common.annealing import draw_threshold, geometric
from kernels.common.arrays import Floats, Ints, Records, copy, record, sort_nearly_sorted
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, uniform
from kernels.qcsp.insertion import PartialSchedule, insert, new_partial_schedule, retime
from kernels.qcsp.schedule import BACKWARD, FORWARD, CraneSchedule, copy_of
from kernels.qcsp.shaking import choose_tasks
from kernels.qcsp.vessel import NONE, VesselArrays

# The cost is the cranes' overshoot beyond the target, plus a small part of their finishing times.
# A finish close to the target weighs most, which draws work to the cranes that end early.
_FINISH_WEIGHT, _FINISH_POWER = 0.03, 6
# The mean loss that a move may cause and be kept, in mean durations, times the number of tasks. A
# large vessel needs less, since the losses in all its parts add up.
_TEMPERATURE = 12
# Each move draws its noise between these shares of the mean duration. Much noise finds new
# assignments, and little noise finds short routes.
_LEAST_NOISE, _MOST_NOISE = 0.003, 0.1

_STATE = record(
    target=float,
    mean_duration=float,  # With one bay's travel.
    cost=float,  # Of the current schedule.
    makespan=float,
    k=int,  # The tasks taken out in the last shake.
    k_max=int,
)


class LocalSearch(NamedTuple):
    current: CraneSchedule
    trial: PartialSchedule
    removed: Ints  # The tasks that a shake has taken out.
    key: Floats  # Scratch: what tasks are sorted by.
    state: Records


def new_local_search(
    vessel: VesselArrays, schedule: CraneSchedule, target: float, k_max: int
) -> LocalSearch:
    """Begin at this schedule, to look for one that ends by the target."""
    tasks, state = len(schedule.order), np.zeros(1, _STATE)
    mean_duration = vessel.duration.mean() + vessel.travel_time
    state[0] = (target, mean_duration, np.inf, np.inf, 0, min(k_max, tasks))
    scratch = np.zeros(tasks, np.int64), np.zeros(tasks)
    return LocalSearch(copy_of(schedule), new_partial_schedule(schedule), *scratch, state)


@inner
def _cost(vessel: VesselArrays, schedule: CraneSchedule, target: float) -> float:
    """The makespan alone would be a plateau."""
    cost = 0.0
    for task in schedule.last:
        if task != NONE:
            finish = schedule.start[task] + vessel.duration[task]
            weight = _FINISH_WEIGHT * (finish / target) ** _FINISH_POWER
            cost += max(0.0, finish - target) + weight * finish
    return cost


@inner
def _shake(vessel: VesselArrays, search: LocalSearch, removed: Ints) -> None:
    """Make the trial the current schedule without these tasks."""
    current, heads, tails, count = search.current, search.trial.heads, search.trial.tails, 0
    copy(current.crane, heads.crane)
    copy(current.place, heads.place)
    for task in removed:
        heads.place[task], heads.start[task], tails.start[task] = NONE, -np.inf, -np.inf
    for task in current.order:
        if heads.place[task] != NONE:
            heads.order[count], heads.place[task], count = task, count, count + 1
    retime(vessel, heads, count, 0, FORWARD)
    retime(vessel, tails, count, count - 1, BACKWARD)


@inner
def _keep_trial(vessel: VesselArrays, search: LocalSearch) -> None:
    """Make the trial the current schedule, in order of time, which offers the most useful gaps."""
    current, trial, state = search.current, search.trial.heads, search.state[0]
    state.cost, state.makespan = _cost(vessel, trial, state.target), 0.0
    for task in range(len(trial.order)):
        current.order[task], current.crane[task] = trial.order[task], trial.crane[task]
        current.start[task], current.previous[task] = trial.start[task], trial.previous[task]
        search.key[task] = trial.start[task] + vessel.duration[task] / 2
        state.makespan = max(state.makespan, trial.start[task] + vessel.duration[task])
    sort_nearly_sorted(current.order, search.key)
    for place in range(len(current.order)):
        current.place[current.order[place]] = place


@inner
def _move(vessel: VesselArrays, search: LocalSearch, rng: Rng) -> int:
    """Shake and rebuild, as long as the result may still be accepted. Returns the insertions."""
    state, trial, tasks = search.state[0], search.trial, len(search.key)
    removed, count = search.removed[: state.k], tasks - state.k
    choose_tasks(vessel, search.current, removed, search.key, state.mean_duration, rng)
    _shake(vessel, search, removed)
    for task in removed:  # Long tasks tend to go back first, as short ones fit more gaps.
        search.key[task] = -vessel.duration[task] * (1 + uniform(rng))
    sort_nearly_sorted(removed, search.key)
    noise = state.mean_duration * geometric(_LEAST_NOISE, _MOST_NOISE, uniform(rng))
    limit = state.cost + draw_threshold(_TEMPERATURE * state.mean_duration / tasks, rng)
    for task in removed:
        insert(vessel, trial, count, task, noise, rng)
        count += 1
        retime(vessel, trial.heads, count, trial.heads.place[task], FORWARD)
        if _cost(vessel, trial.heads, state.target) > limit:
            break
        if count == tasks:
            _keep_trial(vessel, search)
        else:
            retime(vessel, trial.tails, count, trial.heads.place[task], BACKWARD)
    return count - tasks + state.k


@kernel
def local_search(vessel: VesselArrays, search: LocalSearch, rng: Rng, budget: int) -> int:
    """Search until the target is met or about ``budget`` insertions are made. Returns those."""
    state, insertions = search.state[0], 0
    if state.k == 0:
        retime(vessel, search.trial.heads, len(search.key), 0, FORWARD)
        _keep_trial(vessel, search)
    while insertions < budget and state.makespan > state.target:
        state.k = state.k % state.k_max + 1
        insertions += _move(vessel, search, rng)
    return insertions
