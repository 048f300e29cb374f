"""Simulated annealing over the berths' sequences."""

from typing import NamedTuple

from kernels.bap.discrete.neighbourhoods import change_tide, reorder, trade
from kernels.bap.discrete.sequences import BerthSequences, BestStays, keep_if_best
from kernels.bap.discrete.week import DiscreteWeek
from kernels.common.annealing import draw_threshold
from kernels.common.arrays import Ints32
from kernels.common.compile import kernel
from kernels.common.rng import Rng, below

MOVES_AN_ITERATION = 400
# The weight of overrun rises while the plan has any. Faster repairs sooner, and explores less.
_WEIGHT_RISE, _WEIGHT_FALL = 1.1, 0.97
_MOST_WEIGHT = 1e6  # Times the temperature. From further out, it takes too long to return.


class BerthChoices(NamedTuple):
    """The berths that moves try for each vessel. One that is listed twice is tried more often."""

    berths: Ints32  # [vessel, k]
    counts: Ints32  # [vessel]


@kernel
def anneal(
    week: DiscreteWeek,
    plan: BerthSequences,
    best: BestStays,
    choices: BerthChoices,
    temperature: float,
    iterations: int,
    rng: Rng,
) -> None:
    """Try moves at one temperature, and keep the best valid plan."""
    totals = plan.totals[0]
    for _ in range(iterations):
        for _ in range(MOVES_AN_ITERATION):
            vessel, threshold = below(rng, len(week.vessels)), draw_threshold(temperature, rng)
            berth = choices.berths[vessel, below(rng, choices.counts[vessel])]
            if berth != plan.where[vessel].berth:
                trade(week, plan, vessel, berth, threshold, rng)
            elif week.vessels[vessel].gains_by_waiting and below(rng, 2):
                change_tide(week, plan, vessel, threshold, rng)
            else:
                reorder(week, plan, vessel, threshold, rng)
        keep_if_best(plan, best)
        weight = totals.overrun_weight * (_WEIGHT_RISE if totals.overrun else _WEIGHT_FALL)
        totals.overrun_weight = max(temperature, min(weight, _MOST_WEIGHT * temperature))
