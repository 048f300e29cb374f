"""Anneals a berth plan on its value, less the price of its sampled delays and missed windows."""

from typing import NamedTuple

import numpy as np

from kernels.common.annealing import next_threshold
from kernels.common.arrays import Floats, Ints, copy, sort_nearly_sorted
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES
from kernels.common.racing import Race, accept, survives
from kernels.common.rng import Rng, below, shuffle, uniform
from kernels.tbap.replay import Happened, Quay, Stays, Steps, last_timely_start, replay, stay_length
from kernels.tbap.robust.moves import AT_SEA, Occupancy, Options, net_value, occupy, put_back

MOST_LIFTED = 5
# In typical prices. Most draws are far smaller, and a few outweigh any gain in value.
_MOST_HASTE, _MOST_WHIM = 0.2, 2.0


class Samples(NamedTuple):
    arrivals: Steps
    delay_price: float
    miss_price: float
    # The size of the changes in cost that matter.
    typical_price: float
    happened: Happened
    # Per vessel: the price of its delays and misses in the first block.
    risk: Floats
    trial_risk: Floats


class Plans(NamedTuple):
    current: Stays
    trial: Stays
    best: Stays
    occupancy: Occupancy
    # An array of one: the net value that the current plan has lost against the first.
    loss: Floats
    # The most that it may lose.
    most_loss: float
    # Working memory.
    lifted: Ints
    order_key: Ints


@kernel
def anneal(
    quay: Quay, options: Options, samples: Samples, plans: Plans, race: Race, moves: int
) -> None:
    """Try that many changes to the current plan, which ``trial`` equals before and after."""
    current, trial, occupancy, rng = plans.current, plans.trial, plans.occupancy, race.annealing.rng
    for _ in range(moves):
        threshold, loss = next_threshold(race.annealing), plans.loss[0]
        lifted = plans.lifted[: _choose_neighbours(samples, plans, rng)]
        for vessel in lifted:
            loss += net_value(options, trial, vessel)
            occupy(quay, trial, occupancy, vessel, -1)
            trial.berth[vessel] = AT_SEA
        haste = samples.typical_price * _MOST_HASTE * uniform(rng) ** 4
        whim = (
            samples.typical_price * _MOST_WHIM * uniform(rng) ** 4 + race.annealing.temperature[0]
        )
        placed = 0
        for vessel in lifted:
            if not put_back(quay, options, trial, occupancy, vessel, haste, whim, rng):
                break
            occupy(quay, trial, occupancy, vessel, 1)
            loss -= net_value(options, trial, vessel)
            placed += 1
        hopeful = placed == len(lifted) and loss <= plans.most_loss and _differs(plans, lifted)
        if hopeful and adopt_trial(quay, samples, plans, race, loss, threshold):
            continue
        for vessel in lifted[:placed]:
            occupy(quay, trial, occupancy, vessel, -1)
        _copy_stays(current, trial)
        for vessel in lifted:
            occupy(quay, trial, occupancy, vessel, 1)


@kernel
def adopt_trial(
    quay: Quay, samples: Samples, plans: Plans, race: Race, loss: float, threshold: float
) -> bool:
    """Make the trial the current plan, unless it is worse by more than allowed."""
    trial, vessels = plans.trial, len(plans.order_key)
    for vessel in range(vessels):
        plans.order_key[vessel] = trial.start[vessel] * vessels + vessel
    sort_nearly_sorted(trial.order, plans.order_key)
    total = 0.0
    for block in range(len(samples.arrivals)):
        replay(quay, trial, samples.arrivals[block], samples.happened)
        for vessel in range(vessels):
            start = samples.happened.start[vessel]
            last = last_timely_start(quay, trial, vessel)
            risk = _price(quay, samples, block, vessel, trial.start[vessel], last, start)
            total += risk
            if block == 0:
                samples.trial_risk[vessel] = risk
        if not survives(race, block, loss + total / (block + 1), threshold):
            return False
    if accept(race):
        _copy_stays(trial, plans.best)
    _copy_stays(trial, plans.current)
    copy(samples.trial_risk, samples.risk)
    plans.loss[0] = loss
    return True


@kernel
def set_promises(quay: Quay, options: Options, samples: Samples) -> None:
    """Price each option as if its vessel had the quay to itself."""
    start, closes = samples.happened.start[0], 0
    for step in quay.closes:
        closes = max(closes, step)
    for vessel in range(len(quay.latest_start)):
        arrival, priced = samples.arrivals[0, vessel], (-1, -1)
        for option in range(options.first_option[vessel], options.first_option[vessel + 1]):
            planned, profile = options.start[option], options.profile[option]
            stride = quay.stride[profile]
            if priced != (planned, stride):
                for lane in range(LANES):
                    late = max(0, arrival[lane] - planned)
                    start[lane] = planned + (late + stride - 1) // stride * stride
                priced = (planned, stride)
            last = min(quay.latest_start[vessel], closes - stay_length(quay, profile))
            risk = _price(quay, samples, 0, vessel, planned, last, start)
            options.promise[option] = options.value[profile] - risk


@inner
def _price(
    quay: Quay, samples: Samples, block: int, vessel: int, planned: int, last: int, start: Steps
) -> float:
    """Of one vessel's delay and avoidable misses, on average over a block."""
    arrival, last_chance = samples.arrivals[block, vessel], np.int32(quay.last_chance[vessel])
    starts = misses = np.int32(0)
    for lane in range(LANES):
        starts = np.int32(starts + start[lane])
        missed = (start[lane] > np.int32(last)) & (arrival[lane] <= last_chance)
        misses = np.int32(misses + missed)
    return float(
        samples.delay_price * (starts / LANES - planned) + samples.miss_price * misses / LANES
    )


@inner
def _choose_neighbours(samples: Samples, plans: Plans, rng: Rng) -> int:
    """List and count a vessel, more likely one at risk, and some that start at about its time."""
    order, lifted = plans.current.order, plans.lifted
    centre, rival = below(rng, len(order)), below(rng, len(order))
    if samples.risk[order[rival]] > samples.risk[order[centre]]:
        centre = rival
    reach = 1 + below(rng, len(plans.occupancy.berth_cost) + 2)
    first, end = max(0, centre - reach), min(len(order), centre + reach + 1)
    lifted[0], count = order[centre], 1
    for _ in range(below(rng, MOST_LIFTED)):
        lifted[count], place = order[first + below(rng, end - first)], 0
        while lifted[place] != lifted[count]:
            place += 1
        count += place == count
    shuffle(rng, lifted[:count])
    return count


@inner
def _differs(plans: Plans, lifted: Ints) -> bool:
    current, trial, same = plans.current, plans.trial, True
    for vessel in lifted:
        same &= current.berth[vessel] == trial.berth[vessel]
        same &= current.profile[vessel] == trial.profile[vessel]
        same &= current.start[vessel] == trial.start[vessel]
    return not same


@inner
def _copy_stays(source: Stays, target: Stays) -> None:
    copy(source.order, target.order)
    copy(source.berth, target.berth)
    copy(source.profile, target.profile)
    copy(source.start, target.start)
