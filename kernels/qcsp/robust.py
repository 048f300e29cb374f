"""Anneals a crane plan on the mean of its sampled makespans plus a multiple of their deviation.

A trial changes the plan's assignment and order. ``direction`` is 1 or -1 when all cranes move right
or left, so that the assignment fixes the order, and ``ANY_ORDER`` when the order is searched too.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.common.annealing import next_threshold
from kernels.common.arrays import Ints, copy, sort_nearly_sorted
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES
from kernels.common.racing import Race, accept, survives
from kernels.common.rng import Rng, below
from kernels.qcsp.replay import (
    Lanes,
    TaskSequence,
    WaitGraph,
    build_graph,
    later,
    new_graph,
    replay,
)
from kernels.qcsp.vessel import TaskLinks, VesselArrays, one_way_key

# Times are scaled so that a good makespan is about this. Whole numbers then keep enough digits,
# and unlike floats they may be summed in any order, which vectorises.
TYPICAL_MAKESPAN = 1e6
_LONGEST = np.float32(50 * TYPICAL_MAKESPAN)  # Longer makespans count as this, or sums overflow.
# One move in so many only reorders. More would take trials from hand-overs, which gain more.
_REORDER_ONE_IN = 8

ANY_ORDER = 0
_MOST_HANDOVERS = 4  # In one move. Longer chains can balance more cranes, but seldom succeed.
# One time in so many, a move takes its rarer form: the same crane gives again, a task goes without
# the rest of its bay, or it goes beside a task of the next crane. They add variety, and fail more.
_RARE_ONE_IN = 4
_MOST_DRAWS = 12  # For a task to go beside, of which the nearest is taken. More keep moves local.
_FAR = 2**62


class CraneSamples(NamedTuple):
    durations: Lanes  # By block and task.
    deviations: float  # The cost is the mean makespan plus this many standard deviations.
    finish: Lanes  # Scratch, for one block.
    load: Lanes  # On the first block: when each crane would finish if it never waited,
    trial_load: Lanes  # and the same for the trial.


class MoveTables(NamedTuple):
    by_bay: Ints  # The tasks by bay, and within a bay by precedence.
    rank: Ints  # Each task's place in that order.
    tasks: Ints  # In the current plan, crane k does tasks[k, : task_count[k]], in that order.
    task_count: Ints
    moved: Ints  # The tasks that the trial gives to another crane.
    key: Ints  # Sorts the trial's tasks into its one-way order.


class RobustState(NamedTuple):
    vessel: VesselArrays
    current: TaskSequence
    trial: TaskSequence  # Equals the current plan, except during a move.
    best: TaskSequence
    tables: MoveTables
    samples: CraneSamples
    graph: WaitGraph
    race: Race


def new_state(
    vessel: VesselArrays, by_bay: Ints, durations: Lanes, deviations: float, race: Race
) -> RobustState:
    """Set up a search, which holds no plan until a trial has been filled in and adopted."""
    tasks, cranes = len(vessel.bay), len(vessel.ready)
    current, trial, best = (TaskSequence(*np.zeros((2, tasks), np.int64)) for _ in range(3))
    sizes = ((cranes, tasks), cranes, tasks, tasks)
    tables = MoveTables(by_bay, np.argsort(by_bay), *(np.zeros(size, np.int64) for size in sizes))
    scratch = (np.zeros((rows, LANES), np.float32) for rows in (tasks + 1, cranes, cranes))
    samples = CraneSamples(durations.astype(np.float32), deviations, *scratch)
    return RobustState(vessel, current, trial, best, tables, samples, new_graph(vessel), race)


@kernel
def anneal(state: RobustState, direction: int, moves: int) -> None:
    """Try that many changes to the current plan."""
    vessel, current, trial, tables = state.vessel, state.current, state.trial, state.tables
    samples, race, rng = state.samples, state.race, state.race.annealing.rng
    for _ in range(moves):
        threshold = next_threshold(race.annealing)
        if direction == ANY_ORDER and below(rng, _REORDER_ONE_IN) == 0:
            _reorder(vessel, tables, trial, below(rng, len(trial.order)), rng)
        else:
            moved = tables.moved[: _hand_over(vessel, tables, trial.crane, direction, rng)]
            limit = race.current[0] + threshold + vessel.travel_time
            if (
                not len(moved)
                or _optimistic_cost(samples, current.crane, trial.crane, moved) > limit
            ):
                for task in moved:
                    trial.crane[task] = current.crane[task]
                continue
            if direction == ANY_ORDER:
                for task in moved:
                    _reorder(vessel, tables, trial, task, rng)
            else:
                set_one_way_keys(vessel, tables, trial.crane, direction)
                sort_nearly_sorted(trial.order, tables.key)
        if not adopt_trial(state, threshold):
            copy(current.order, trial.order)
            copy(current.crane, trial.crane)


@kernel
def adopt_trial(state: RobustState, threshold: float) -> bool:
    """Make the trial the current plan, unless it is invalid or worse by more than the threshold."""
    vessel, current, trial, best, _, samples, graph, race = state
    if not build_graph(vessel, trial, graph):
        return False
    total = squares = 0.0
    for block in range(len(samples.durations)):
        replay(trial, graph, samples.durations[block], samples.finish)
        block_total, block_squares = _sums(samples.finish[-1])
        total, squares = total + block_total, squares + block_squares
        cost = _cost(total, squares, LANES * (block + 1), samples.deviations)
        if not survives(race, block, cost, threshold):
            return False
    if accept(race):
        copy(trial.order, best.order)
        copy(trial.crane, best.crane)
    copy(trial.order, current.order)
    copy(trial.crane, current.crane)
    _sum_loads(state)
    return True


@inner
def _hand_over(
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
def _reorder(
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
    """Tell whether a task is linked to the other."""
    # A loop, since ``in`` on an array would make every start import numba's linear algebra.
    for link in range(links.begin[task], links.begin[task + 1]):
        if links.task[link] == other:
            return True
    return False


@inner
def set_one_way_keys(vessel: VesselArrays, tables: MoveTables, crane: Ints, direction: int) -> None:
    """Set keys that sort by shifted position, then leading crane, then precedence in the bay."""
    for task in range(len(crane)):
        key = direction * one_way_key(vessel, task, crane[task])
        tables.key[task] = key * len(crane) + tables.rank[task]


@inner
def _sum_loads(state: RobustState) -> None:
    """List each crane's tasks, and sum their durations and the crane's least travel."""
    vessel, tables, samples = state.vessel, state.tables, state.samples
    for crane in range(len(tables.task_count)):
        tables.task_count[crane] = 0
    for task in tables.by_bay:
        crane = state.current.crane[task]
        tables.tasks[crane, tables.task_count[crane]] = task
        tables.task_count[crane] += 1
    for crane, count in enumerate(tables.task_count):
        tasks, load, setup = tables.tasks[crane], samples.load[crane], 0.0
        if count:
            here = vessel.crane_bay[crane]
            left, right = vessel.bay[tasks[0]], vessel.bay[tasks[count - 1]]
            bays = right - left + min(abs(here - left), abs(here - right))
            setup = vessel.ready[crane] + vessel.travel_time * bays
        for lane in range(LANES):
            load[lane] = setup
        for task in tasks[:count]:
            duration = samples.durations[0, task]
            for lane in range(LANES):
                load[lane] += duration[lane]


@inner
def _optimistic_cost(samples: CraneSamples, old: Ints, new: Ints, moved: Ints) -> float:
    """Return the cost if no crane ever waited, which rejects most trials without a replay."""
    for crane in range(len(samples.load)):
        copy(samples.load[crane], samples.trial_load[crane])
    for task in moved:
        giver = samples.trial_load[old[task]]
        taker, duration = samples.trial_load[new[task]], samples.durations[0, task]
        for lane in range(LANES):
            giver[lane] -= duration[lane]
        for lane in range(LANES):
            taker[lane] += duration[lane]
    longest = samples.trial_load[0]
    for crane in range(1, len(samples.load)):
        load = samples.trial_load[crane]
        for lane in range(LANES):
            longest[lane] = later(longest[lane], load[lane])
    total, squares = _sums(longest)
    return _cost(total, squares, LANES, samples.deviations)


@inner
def _sums(makespans: Lanes) -> tuple[float, float]:
    """Return the sum of a block's makespans, and of their squares."""
    total = squares = 0
    for lane in range(LANES):
        makespan = int(np.int32(makespans[lane] if makespans[lane] < _LONGEST else _LONGEST))
        total += makespan
        squares += makespan * makespan
    return float(total), float(squares)


@inner
def _cost(total: float, squares: float, count: int, deviations: float) -> float:
    mean = total / count
    return mean + deviations * math.sqrt(max(0.0, squares / count - mean * mean))
