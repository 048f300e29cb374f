"""VNS on one schedule: shake it by taking out k tasks, put them back greedily, then move or not.

A shake takes tasks that lie close together. Each goes back where the longest chain of tasks through
it is shortest. For that the schedule is timed from both ends: a task's *head* is the time that must
pass before it, and its *tail* the time that must follow it. One pass over the order then rates all
places on a crane.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.annealing import draw_threshold, geometric
from kernels.common.arrays import Floats, Ints, Records, copy, record, sort_nearly_sorted
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.schedule import BACKWARD, FORWARD, CraneSchedule, append, copy_of, links_before
from kernels.qcsp.vessel import NONE, VesselArrays, arrival, shifted

# The cost is the cranes' overshoot beyond the target, plus a small share of their finishing times.
# A finish close to the target weighs most, which draws work to the cranes that end early.
_FINISH_WEIGHT, _FINISH_POWER = 0.03, 6
# The mean loss that a move may cause and be kept, in mean durations, times the number of tasks. A
# large vessel needs less, since the losses along its length add up.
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

# Half of the shakes draw up to this many tasks, and centre on the one whose crane loses most time
# before it. More mend waits and detours sooner, and neglect the rest.
_MOST_DRAWS = 8
# These shares of the shakes tell closeness by place alone, and by time alone. The rest mix the two.
_PURE_SHARE = 0.2
_DISTANCE_NOISE = 0.5  # In bays. More mixes tasks from further away into a shake.

_FURTHEST_CRANE = 2  # From the one that had the task. Cranes beyond seldom do it better.


class PartialSchedule(NamedTuple):
    """Holds a schedule with some tasks taken out, which have no place and start at −∞.

    The others fill the first places of the order.
    """

    heads: CraneSchedule
    tails: CraneSchedule  # Shares the order and the cranes. Its starts count back from the end.
    # Scratch: the head and the tail that one task would have in each gap of the order,
    head_in_gap: Floats
    tail_in_gap: Floats
    chain: Ints  # and the tasks without a place that precedence links it to.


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


def new_partial_schedule(schedule: CraneSchedule) -> PartialSchedule:
    heads, tasks = copy_of(schedule), len(schedule.order)
    tails = copy_of(schedule)._replace(order=heads.order, place=heads.place, crane=heads.crane)
    return PartialSchedule(
        heads, tails, np.zeros(tasks), np.zeros(tasks), np.zeros(tasks, np.int64)
    )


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


@inner
def _move(vessel: VesselArrays, search: LocalSearch, rng: Rng) -> int:
    """Shake and rebuild, as long as the result may still be accepted. Returns the insertions."""
    state, trial, tasks = search.state[0], search.trial, len(search.key)
    removed, count = search.removed[: state.k], tasks - state.k
    _choose_tasks(vessel, search.current, removed, search.key, state.mean_duration, rng)
    _take_out(vessel, search, removed)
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


@inner
def _choose_tasks(
    vessel: VesselArrays,
    schedule: CraneSchedule,
    chosen: Ints,
    distance: Floats,
    mean_duration: float,
    rng: Rng,
) -> None:
    """Fill ``chosen`` with the tasks nearest to a random one. A mean duration counts as a bay."""
    centre, size = _draw_centre(vessel, schedule, rng), 0
    middle = schedule.start[centre] + vessel.duration[centre] / 2
    by_place = min(1.0, max(0.0, (uniform(rng) - _PURE_SHARE) / (1 - 2 * _PURE_SHARE)))
    for task in range(len(distance)):
        bays = abs(vessel.bay[task] - vessel.bay[centre])
        time = abs(schedule.start[task] + vessel.duration[task] / 2 - middle)
        distance[task] = by_place * bays + (1 - by_place) * time / mean_duration
        distance[task] += _DISTANCE_NOISE * uniform(rng)
        if size < len(chosen) or distance[task] < distance[chosen[size - 1]]:
            size = min(size + 1, len(chosen))
            chosen[size - 1] = task
            sort_nearly_sorted(chosen[:size], distance)


@inner
def _draw_centre(vessel: VesselArrays, schedule: CraneSchedule, rng: Rng) -> int:
    centre, most_lost = 0, -1.0
    for _ in range(1 + below(rng, 2) * below(rng, _MOST_DRAWS)):
        task = below(rng, len(schedule.order))
        lost, before = schedule.start[task], schedule.previous[task]
        if before != NONE:
            lost -= schedule.start[before] + vessel.duration[before]
        if lost > most_lost:
            centre, most_lost = task, lost
    return centre


@inner
def _take_out(vessel: VesselArrays, search: LocalSearch, removed: Ints) -> None:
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
def insert(
    vessel: VesselArrays, partial: PartialSchedule, count: int, task: int, noise: float, rng: Rng
) -> None:
    """Add a task to the ``count`` that are timed. Chance adds up to ``noise`` to each choice."""
    heads, tails, old_crane = partial.heads, partial.tails, partial.heads.crane[task]
    head_in_gap, tail_in_gap = partial.head_in_gap[: count + 1], partial.tail_in_gap[: count + 1]
    partial.chain[0] = task
    first_gap, head = _precedence_limit(vessel, heads, partial.chain, count, FORWARD)
    last_gap, tail = _precedence_limit(vessel, tails, partial.chain, count, BACKWARD)
    first_crane = max(vessel.first_crane[task], old_crane - _FURTHEST_CRANE)
    last_crane = min(vessel.last_crane[task], old_crane + _FURTHEST_CRANE)
    shortest, best_gap = np.inf, first_gap
    for crane in range(first_crane, last_crane + 1):
        earliest, rated = max(head, arrival(vessel, task, crane)), np.inf
        _time_in_gaps(vessel, heads, head_in_gap, task, crane, earliest, FORWARD)
        _time_in_gaps(vessel, tails, tail_in_gap, task, crane, tail, BACKWARD)
        for gap in range(first_gap, last_gap + 1):
            length = head_in_gap[gap] + tail_in_gap[gap]
            if length < shortest and length != rated:  # A run of equal gaps is one choice.
                rated, length = length, length + noise * uniform(rng)
                if length < shortest:
                    shortest, best_gap, heads.crane[task] = length, gap, crane
    for place in range(count, best_gap, -1):
        heads.order[place] = heads.order[place - 1]
        heads.place[heads.order[place]] = place
    heads.order[best_gap], heads.place[task] = task, best_gap


@inner
def _precedence_limit(
    vessel: VesselArrays, schedule: CraneSchedule, chain: Ints, count: int, direction: int
) -> tuple[int, float]:
    """Return the first gap and time, in a direction, that precedence leaves to ``chain[0]``."""
    links = links_before(vessel, direction)
    gap, time, size, seen = 0 if direction == FORWARD else count, 0.0, 1, 0
    while seen < size:
        task, seen = chain[seen], seen + 1
        for other in links.task[links.begin[task] : links.begin[task + 1]]:
            place = schedule.place[other]
            if place != NONE:
                gap = max(gap, place + 1) if direction == FORWARD else min(gap, place)
                time = max(time, schedule.start[other] + vessel.duration[other])
            elif other not in chain[:size]:
                chain[size], size = other, size + 1
    return gap, time


@inner
def _time_in_gaps(
    vessel: VesselArrays,
    schedule: CraneSchedule,
    times: Floats,
    task: int,
    crane: int,
    time: float,
    direction: int,
) -> None:
    """Fill in the task's start in each gap, at ``time`` or later. Gap g lies before place g."""
    apart, position = vessel.non_simultaneous, shifted(vessel, task, crane)
    behind = 1 if direction == FORWARD else 0  # From a place to the gap that follows it.
    for gap in range(len(times)):
        times[gap] = time
    for other in apart.task[apart.begin[task] : apart.begin[task + 1]]:
        if schedule.place[other] != NONE:
            times[schedule.place[other] + behind] = schedule.start[other] + vessel.duration[other]
    for step in range(len(times) - 1):
        place = step if direction == FORWARD else len(times) - 2 - step
        other = schedule.order[place]
        distance = shifted(vessel, other, schedule.crane[other]) - position
        if schedule.crane[other] == crane or distance * (crane - schedule.crane[other]) > 0:
            travel = vessel.travel_time * abs(distance)
            time = max(time, schedule.start[other] + vessel.duration[other] + travel)
        times[place + behind] = time = max(time, times[place + behind])


@inner
def retime(
    vessel: VesselArrays, schedule: CraneSchedule, count: int, first: int, direction: int
) -> None:
    """Time the tasks from one place of the order on, in a direction. Those before are timed."""
    before_all, after_all = (-1, count) if direction == FORWARD else (count, -1)
    for crane in range(len(schedule.last)):
        schedule.last[crane] = NONE
    for place in range(before_all + direction, first, direction):
        schedule.last[schedule.crane[schedule.order[place]]] = schedule.order[place]
    for place in range(first, after_all, direction):
        append(vessel, schedule, schedule.order[place], direction)


@inner
def _cost(vessel: VesselArrays, schedule: CraneSchedule, target: float) -> float:
    """Return the cost of the cranes' finishing times. The makespan alone would be a plateau."""
    cost = 0.0
    for task in schedule.last:
        if task != NONE:
            finish = schedule.start[task] + vessel.duration[task]
            weight = _FINISH_WEIGHT * (finish / target) ** _FINISH_POWER
            cost += max(0.0, finish - target) + weight * finish
    return cost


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
