"""Simulated annealing over the berths' sequences, and the neighbourhoods that it tries."""

import math
from typing import NamedTuple

from kernels.bap.discrete.sequences import (
    BerthSequences,
    BestStays,
    Splice,
    apply_splice,
    keep_if_best,
    place_at,
    splice_delta,
)
from kernels.bap.discrete.week import FORBIDDEN, DiscreteWeek
from kernels.common.annealing import draw_threshold
from kernels.common.arrays import Ints32
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, below

MOVES_AN_ITERATION = 400
# The weight of overrun rises while the plan has any. Faster repairs sooner, and explores less.
_WEIGHT_RISE, _WEIGHT_FALL = 1.1, 0.97
_MOST_WEIGHT = 1e6  # Times the temperature. From further out, it takes too long to return.

_LONGEST_STRETCH = 16  # Longer ones let whole tails change berth, at more time a move.
_FARTHEST_SHIFT = 4  # Places that a vessel moves within its own sequence.
_LONG_TRADE_ONE_IN = 6  # The other trades are of up to two vessels, and are accepted more often.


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


@inner
def trade(
    week: DiscreteWeek, plan: BerthSequences, vessel: int, berth: int, threshold: float, rng: Rng
) -> None:
    """Trade a stretch that begins with the vessel for one at about that time at another berth."""
    home, first = plan.where[vessel].berth, plan.where[vessel].place
    near = place_at(plan, berth, plan.visits[home, first].start) + (below(rng, 6) + 1) // 2 - 1
    other = max(0, min(near, plan.lengths[berth]))
    given, taken = 1 + below(rng, 4) // 3, (below(rng, 4) + 1) // 2
    if below(rng, _LONG_TRADE_ONE_IN) == 0:
        given = 2 + below(rng, _LONGEST_STRETCH - 1)
        taken = given + below(rng, 3) - 1
    given, taken = min(given, plan.lengths[home] - first), min(taken, plan.lengths[berth] - other)
    here = Splice(home, first, first + given, taken)
    there = Splice(berth, other, other + taken, given)
    if not (_send(week, plan, here, berth) and _send(week, plan, there, home)):
        return
    if given < taken:  # The berth that gains vessels comes last, where a delay ends the sum early.
        here, there = there, here
    delta = splice_delta(week, plan, here, math.inf)
    if delta + splice_delta(week, plan, there, threshold - delta) <= threshold:
        apply_splice(week, plan, here)
        apply_splice(week, plan, there)


@inner
def reorder(
    week: DiscreteWeek, plan: BerthSequences, vessel: int, threshold: float, rng: Rng
) -> None:
    """In a stretch that begins with the vessel, move one end to the other, or swap the ends."""
    berth, first = plan.where[vessel].berth, plan.where[vessel].place
    size = min(2 + below(rng, _FARTHEST_SHIFT), plan.lengths[berth] - first)
    turn = below(rng, 3) - 1
    for k in range(size):
        plan.incoming[berth, k] = plan.visits[berth, first + (k + turn) % size].vessel
    if turn == 0:
        plan.incoming[berth, 0] = plan.incoming[berth, size - 1]
        plan.incoming[berth, size - 1] = vessel
    _try_splice(week, plan, Splice(berth, first, first + size, size), threshold)


@inner
def change_tide(
    week: DiscreteWeek, plan: BerthSequences, vessel: int, threshold: float, rng: Rng
) -> None:
    """Hold the vessel back until one of its tides, or let it go as early as it can."""
    call, where = week.vessels[vessel], plan.where[vessel]
    berth, place, before = where.berth, where.place, where.not_before
    tide = week.tides[call.first_tide + below(rng, call.end_tide - call.first_tide)]
    time = tide.start + below(rng, tide.finish - tide.start + 1)
    where.not_before, plan.incoming[berth, 0] = time * below(rng, 2), vessel
    if not _try_splice(week, plan, Splice(berth, place, place + 1, 1), threshold):
        where.not_before = before


@inner
def _try_splice(week: DiscreteWeek, plan: BerthSequences, splice: Splice, threshold: float) -> bool:
    accepted = splice_delta(week, plan, splice, threshold) <= threshold
    if accepted:
        apply_splice(week, plan, splice)
    return accepted


@inner
def _send(week: DiscreteWeek, plan: BerthSequences, splice: Splice, berth: int) -> bool:
    """List the vessels that the splice removes as incoming at the berth, if all can use it."""
    for place in range(splice.first, splice.end):
        vessel = plan.visits[splice.berth, place].vessel
        if week.options[vessel, berth].duration == FORBIDDEN:
            return False
        plan.incoming[berth, place - splice.first] = vessel
    return True
