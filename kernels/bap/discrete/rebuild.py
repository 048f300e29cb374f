"""From stays to sequences and back. The stays may be those of a part of the vessels."""

import math
from typing import NamedTuple

from kernels.bap.discrete.sequences import (
    BerthSequences,
    Splice,
    apply_splice,
    place_at,
    splice_delta,
)
from kernels.bap.discrete.week import FORBIDDEN, UNASSIGNED, DiscreteWeek
from kernels.common.arrays import Floats, Ints, Records
from kernels.common.compile import inner, kernel

TOLERANCE = 1e-10  # A smaller relative gain is taken for a rounding error.
_REACH = 4  # Places tried on either side of a vessel's time. More insert better, and more slowly.


class BestStays(NamedTuple):
    stays: Records  # [vessel]
    cost: Floats  # An array of one, which is infinite until there is a valid plan.


@kernel
def rebuild(
    week: DiscreteWeek, plan: BerthSequences, stays: Records, order: Ints, best: BestStays
) -> None:
    """Line the vessels up in that order. One without a berth is then inserted near its start."""
    plan.totals[0].cost, plan.totals[0].overrun = 0.0, 0
    for berth in range(len(plan.lengths)):
        plan.lengths[berth] = 0
    for vessel in order:
        berth, plan.where[vessel].not_before = stays[vessel].berth, 0
        if berth != UNASSIGNED:
            if week.vessels[vessel].gains_by_waiting:
                plan.where[vessel].not_before = stays[vessel].start
            plan.incoming[berth, 0], end = vessel, plan.lengths[berth]
            apply_splice(week, plan, Splice(berth, end, end, 1))
    for vessel in order:
        if stays[vessel].berth == UNASSIGNED:
            _insert(week, plan, vessel, stays[vessel].start)
    keep_if_best(plan, best)


@inner
def keep_if_best(plan: BerthSequences, best: BestStays) -> None:
    totals = plan.totals[0]
    if totals.overrun or totals.cost >= best.cost[0] * (1 - TOLERANCE):
        return
    totals.cost = 0.0  # Summed afresh, since rounding errors gather in a running total.
    for where in plan.where:
        totals.cost += plan.visits[where.berth, where.place].cost
    if totals.cost < best.cost[0] * (1 - TOLERANCE):
        best.cost[0] = totals.cost
        for vessel, where in enumerate(plan.where):
            stay, visit = best.stays[vessel], plan.visits[where.berth, where.place]
            stay.berth, stay.start, stay.departure = where.berth, visit.start, visit.departure


@inner
def _insert(week: DiscreteWeek, plan: BerthSequences, vessel: int, time: int) -> None:
    least, cheapest = math.inf, Splice(0, 0, 0, 0)
    for berth in range(len(plan.lengths)):
        if week.options[vessel, berth].duration == FORBIDDEN:
            continue
        plan.incoming[berth, 0], near = vessel, place_at(plan, berth, time)
        for place in range(min(near + _REACH, plan.lengths[berth]), max(near - _REACH, 0) - 1, -1):
            splice = Splice(berth, place, place, 1)
            delta = splice_delta(week, plan, splice, least)
            if delta < least:
                least, cheapest = delta, splice
    apply_splice(week, plan, cheapest)
