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
from kernels.qcsp.replay import Sequence, Times, Vessel, Waits, later, link, replay
from kernels.qcsp.robust.moves import FREE, Choices, hand_over, reorder, set_sweep_keys

# Times are scaled so that a good makespan is about this. Whole numbers then keep enough digits,
# and unlike floats they may be summed in any order, which vectorises.
TYPICAL_MAKESPAN = 1e6
_HOPELESS = np.float32(50 * TYPICAL_MAKESPAN)


class Samples(NamedTuple):
    durations: Times
    deviations: float
    # Working memory.
    finish: Times
    # Per crane and lane of the first block: when it would finish if it never waited.
    load: Times
    trial_load: Times


class Plans(NamedTuple):
    current: Sequence
    trial: Sequence
    best: Sequence
    by_rank: Ints


@kernel
def anneal(
    vessel: Vessel,
    choices: Choices,
    samples: Samples,
    plans: Plans,
    waits: Waits,
    race: Race,
    direction: int,
    moves: int,
) -> None:
    """Try that many changes to the current plan, which ``trial`` equals before and after."""
    current, trial, rng = plans.current, plans.trial, race.annealing.rng
    for _ in range(moves):
        threshold = next_threshold(race.annealing)
        if direction == FREE and below(rng, 8) == 0:
            reorder(vessel, choices, trial, below(rng, len(trial.order)), rng)
        else:
            moved = choices.moved[: hand_over(vessel, choices, trial.crane, direction, rng)]
            limit = race.current[0] + threshold + vessel.travel_time
            if len(moved) == 0 or _cost_without_waiting(samples, plans, moved) > limit:
                for task in moved:
                    trial.crane[task] = current.crane[task]
                continue
            if direction == FREE:
                for task in moved:
                    reorder(vessel, choices, trial, task, rng)
            else:
                set_sweep_keys(vessel, choices, trial.crane, direction)
                sort_nearly_sorted(trial.order, choices.sweep_key)
        if not adopt_trial(vessel, choices, samples, plans, waits, race, threshold):
            copy(current.order, trial.order)
            copy(current.crane, trial.crane)


@kernel
def adopt_trial(
    vessel: Vessel,
    choices: Choices,
    samples: Samples,
    plans: Plans,
    waits: Waits,
    race: Race,
    threshold: float,
) -> bool:
    """Make the trial the current plan, unless it is invalid or worse by more than allowed."""
    trial = plans.trial
    if not link(vessel, trial, waits):
        return False
    total = squares = 0.0
    for block in range(len(samples.durations)):
        replay(trial, waits, samples.durations[block], samples.finish)
        block_total, block_squares = _sums(samples.finish[-1])
        total, squares = total + block_total, squares + block_squares
        cost = _cost(total, squares, LANES * (block + 1), samples.deviations)
        if not survives(race, block, cost, threshold):
            return False
    if accept(race):
        copy(trial.order, plans.best.order)
        copy(trial.crane, plans.best.crane)
    copy(trial.order, plans.current.order)
    copy(trial.crane, plans.current.crane)
    _note_work(vessel, choices, samples, plans)
    return True


@inner
def _note_work(vessel: Vessel, choices: Choices, samples: Samples, plans: Plans) -> None:
    """List each crane's tasks and sum its load."""
    for crane in range(len(choices.work_count)):
        choices.work_count[crane] = 0
    for task in plans.by_rank:
        crane = plans.current.crane[task]
        choices.work[crane, choices.work_count[crane]] = task
        choices.work_count[crane] += 1
    for crane, count in enumerate(choices.work_count):
        work, load, setup = choices.work[crane], samples.load[crane], 0.0
        if count:
            here = vessel.crane_bay[crane]
            left, right = vessel.bay[work[0]], vessel.bay[work[count - 1]]
            bays = right - left + min(abs(here - left), abs(here - right))
            setup = vessel.crane_ready[crane] + vessel.travel_time * bays
        for lane in range(LANES):
            load[lane] = setup
        for task in work[:count]:
            duration = samples.durations[0, task]
            for lane in range(LANES):
                load[lane] += duration[lane]


@inner
def _cost_without_waiting(samples: Samples, plans: Plans, moved: Ints) -> float:
    """An optimistic cost of the trial, which rejects most without a replay."""
    for crane in range(len(samples.load)):
        load, trial_load = samples.load[crane], samples.trial_load[crane]
        for lane in range(LANES):
            trial_load[lane] = load[lane]
    for task in moved:
        giver = samples.trial_load[plans.current.crane[task]]
        taker, duration = samples.trial_load[plans.trial.crane[task]], samples.durations[0, task]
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
def _sums(makespans: Times) -> tuple[float, float]:
    total = squares = 0
    for lane in range(LANES):
        whole = int(np.int32(makespans[lane] if makespans[lane] < _HOPELESS else _HOPELESS))
        total += whole
        squares += whole * whole
    return float(total), float(squares)


@inner
def _cost(total: float, squares: float, count: int, deviations: float) -> float:
    mean = total / count
    return mean + deviations * math.sqrt(max(0.0, squares / count - mean * mean))
