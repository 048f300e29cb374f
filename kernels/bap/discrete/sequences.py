"""A plan as one sequence of vessels for each berth, in which each leaves as early as it can.

Every change is a *splice*: a stretch of one sequence is replaced by other vessels.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.bap.discrete.week import (
    FORBIDDEN,
    UNASSIGNED,
    DiscreteWeek,
    cheapest_start,
    earliest_stay,
    stay_cost,
    stay_overrun,
)
from kernels.common.arrays import Floats, Ints, Ints32, Records, record
from kernels.common.compile import inner, kernel

VISIT = record(
    cost=np.float64, vessel=np.int32, start=np.int32, departure=np.int32, overrun=np.int32
)
# A vessel that gains by waiting may be held back for a later tide, until not_before.
WHEREABOUTS = record(berth=np.int64, place=np.int64, not_before=np.int64)
TOTALS = record(cost=np.float64, overrun=np.int64, overrun_weight=np.float64)

TOLERANCE = 1e-10  # A smaller relative gain is taken for a rounding error.
_REACH = 4  # Places tried on either side of a vessel's time. More insert better, and more slowly.


class BerthSequences(NamedTuple):
    visits: Records  # [berth, place]
    lengths: Ints  # [berth]
    where: Records  # [vessel]
    totals: Records  # One record.
    incoming: Ints32  # [berth, k], the vessels that a splice puts into that berth's sequence.


class Splice(NamedTuple):
    """The places from ``first`` until ``end`` get the berth's first ``size`` incoming vessels."""

    berth: int
    first: int
    end: int
    size: int


class BestStays(NamedTuple):
    stays: Records  # [vessel]
    cost: Floats  # An array of one, which is infinite until there is a valid plan.


def new_sequences(vessels: int, berths: int) -> BerthSequences:
    return BerthSequences(
        visits=np.zeros((berths, vessels), VISIT),
        lengths=np.zeros(berths, np.int64),
        where=np.zeros(vessels, WHEREABOUTS),
        totals=np.zeros(1, TOTALS),
        incoming=np.zeros((berths, vessels), np.int32),
    )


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
def splice_delta(week: DiscreteWeek, plan: BerthSequences, splice: Splice, limit: float) -> float:
    """Return the change in cost and weighted overrun, or infinity once delays pass the limit."""
    berth, weight, delta = splice.berth, plan.totals[0].overrun_weight, 0.0
    for place in range(splice.first, splice.end):
        delta -= plan.visits[berth, place].cost + weight * plan.visits[berth, place].overrun
    ready = _ready_at(week, plan, berth, splice.first)
    for k in range(splice.size):
        _, departure, cost, overrun = _serve(week, plan, plan.incoming[berth, k], berth, ready)
        delta += cost + weight * overrun
        ready = departure + week.changeover
    for place in range(splice.end, plan.lengths[berth]):
        visit = plan.visits[berth, place]
        _, departure, cost, overrun = _serve(week, plan, visit.vessel, berth, ready)
        delta += cost - visit.cost + weight * (overrun - visit.overrun)
        if departure == visit.departure:
            break
        if departure > visit.departure and delta > limit:
            return math.inf
        ready = departure + week.changeover
    return delta


@inner
def apply_splice(week: DiscreteWeek, plan: BerthSequences, splice: Splice) -> None:
    berth, totals, new_end = splice.berth, plan.totals[0], splice.first + splice.size
    for place in range(splice.first, splice.end):
        totals.cost -= plan.visits[berth, place].cost
        totals.overrun -= plan.visits[berth, place].overrun
    _shift_tail(plan, berth, splice.end, new_end - splice.end)
    ready = _ready_at(week, plan, berth, splice.first)
    for place in range(splice.first, plan.lengths[berth]):
        visit = plan.visits[berth, place]
        if place < new_end:
            visit.vessel = plan.incoming[berth, place - splice.first]
            visit.cost, visit.overrun, visit.departure = 0.0, 0, -1
            plan.where[visit.vessel].berth, plan.where[visit.vessel].place = berth, place
        start, departure, cost, overrun = _serve(week, plan, visit.vessel, berth, ready)
        totals.cost += cost - visit.cost
        totals.overrun += overrun - visit.overrun
        visit.start, visit.cost, visit.overrun = start, cost, overrun
        if departure == visit.departure:
            break
        visit.departure, ready = departure, departure + week.changeover


@inner
def place_at(plan: BerthSequences, berth: int, time: int) -> int:
    """Return the first place whose vessel departs after that time."""
    first, end = 0, plan.lengths[berth]
    while first < end:
        middle = (first + end) // 2
        if plan.visits[berth, middle].departure <= time:
            first = middle + 1
        else:
            end = middle
    return first


@inner
def _serve(
    week: DiscreteWeek, plan: BerthSequences, vessel: int, berth: int, ready: int
) -> tuple[int, int, float, int]:
    """Return a vessel's start, departure, cost and overrun at a berth that is ready then."""
    option = week.options[vessel, berth]
    start = max(ready, option.first_start)
    departure = start + option.duration
    if option.interrupted:
        start = max(start, plan.where[vessel].not_before)
        start, departure = earliest_stay(week, vessel, berth, start)
        start = cheapest_start(week, vessel, berth, start, departure)
    cost = stay_cost(week, vessel, berth, start, departure)
    return start, departure, cost, stay_overrun(week, vessel, berth, start, departure)


@inner
def _ready_at(week: DiscreteWeek, plan: BerthSequences, berth: int, place: int) -> int:
    return plan.visits[berth, place - 1].departure + week.changeover if place else 0


@inner
def _shift_tail(plan: BerthSequences, berth: int, first: int, shift: int) -> None:
    length = plan.lengths[berth]
    for k in range(length - first if shift else 0):
        place = first + k if shift < 0 else length - 1 - k
        plan.visits[berth, place + shift] = plan.visits[berth, place]
        plan.where[plan.visits[berth, place].vessel].place = place + shift
    plan.lengths[berth] += shift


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
