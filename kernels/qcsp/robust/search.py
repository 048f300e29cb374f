"""Anneals a crane plan on the mean of its sampled makespans plus a multiple of their deviation."""

import math
from typing import NamedTuple

import numpy as np

from kernels.common.annealing import next_threshold
from kernels.common.arrays import Ints, copy, sort_nearly_sorted
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES
from kernels.common.racing import Race, accept, survives
from kernels.common.rng import below
from kernels.qcsp.replay import (
    Lanes,
    TaskSequence,
    WaitGraph,
    build_graph,
    later,
    new_graph,
    replay,
)
from kernels.qcsp.robust.moves import ANY_ORDER, MoveTables, hand_over, reorder, set_one_way_keys
from kernels.qcsp.vessel import VesselArrays

# Times are scaled so that a good makespan is about this. Whole numbers then keep enough digits,
# and unlike floats they may be summed in any order, which vectorises.
TYPICAL_MAKESPAN = 1e6
_LONGEST = np.float32(50 * TYPICAL_MAKESPAN)  # Longer makespans count as this, or sums overflow.
# One move in so many only reorders. More would take trials from hand-overs, which gain more.
_REORDER_ONE_IN = 8


class CraneSamples(NamedTuple):
    durations: Lanes  # By block and task.
    deviations: float  # The cost is the mean makespan plus this many standard deviations.
    finish: Lanes  # Scratch, for one block.
    load: Lanes  # On the first block: when each crane would finish if it never waited,
    trial_load: Lanes  # and the same for the trial.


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
    """It holds no plan until a trial has been filled in and adopted."""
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
            reorder(vessel, tables, trial, below(rng, len(trial.order)), rng)
        else:
            moved = tables.moved[: hand_over(vessel, tables, trial.crane, direction, rng)]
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
                    reorder(vessel, tables, trial, task, rng)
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
    """The cost if no crane ever waited, which rejects most trials without a replay."""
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
    """The sum of a block's makespans, and of their squares."""
    total = squares = 0
    for lane in range(LANES):
        whole = int(np.int32(makespans[lane] if makespans[lane] < _LONGEST else _LONGEST))
        total += whole
        squares += whole * whole
    return float(total), float(squares)


@inner
def _cost(total: float, squares: float, count: int, deviations: float) -> float:
    mean = total / count
    return mean + deviations * math.sqrt(max(0.0, squares / count - mean * mean))
