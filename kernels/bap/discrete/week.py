"""An instance as arrays, and when a vessel can lie at a berth if other vessels are left aside.

Berths are numbered across all quays. A *stay* is a vessel's berth, start and departure. Its
*overrun* is the number of steps by which it misses its hard limits, so a valid stay has none.
"""

import math
from typing import NamedTuple

from numpy import bool_, float64, int32, int64

from kernels.common.arrays import Floats, Ints, Ints32, Records, record
from kernels.common.compile import inner, kernel

NEVER = 2**30  # Later than any step.
FORBIDDEN = -1  # The duration at a berth that the vessel cannot use.
UNASSIGNED = -1  # The berth of a vessel that has none yet.

# Prices are by the step. Each first_… and end_… is a range.
VESSEL = record(
    waiting=float64,
    alongside=float64,
    late=float64,
    arrival=int32,
    due=int32,
    last_start=int32,
    first_tide=int32,
    end_tide=int32,
    gains_by_waiting=bool_,  # It has tides, and waits more cheaply at anchor than alongside.
)
OPTION = record(
    distance_cost=float64,
    first_start=int32,
    duration=int32,  # Setup and handling.
    last_departure=int32,
    interrupted=bool_,  # By the vessel's tides or the berth's closures.
)
PERIOD = record(start=int32, finish=int32)
STAY = record(berth=int64, start=int64, departure=int64)


class DiscreteWeek(NamedTuple):
    vessels: Records
    options: Records  # [vessel, berth]
    tides: Records  # Each vessel's are in order and apart.
    closures: Records  # Each berth's are sorted by start, and each finish is the latest so far.
    first_closure: Ints32  # [berth], and one more for the end.
    changeover: int


@kernel
def least_costs(week: DiscreteWeek, ready: Ints, costs: Floats) -> None:
    """Fill in, by vessel and berth, a bound on the cost of any valid stay from ``ready`` on.

    It is infinite if there is no such stay, and exact unless the vessel gains by waiting.
    """
    for vessel, call in enumerate(week.vessels):
        for berth, option in enumerate(week.options[vessel]):
            costs[vessel, berth] = math.inf
            if option.duration == FORBIDDEN:
                continue
            start, departure = earliest_stay(week, vessel, berth, ready[vessel])
            if stay_overrun(week, vessel, berth, start, departure):
                continue
            if call.gains_by_waiting:  # No later tide is better than one that fits exactly.
                start = departure - option.duration
            costs[vessel, berth] = stay_cost(week, vessel, berth, start, departure)


@inner
def earliest_stay(week: DiscreteWeek, vessel: int, berth: int, ready: int) -> tuple[int, int]:
    """Return the first start from ``ready`` on, and its departure.

    Past its last tide, a vessel moves at once.
    """
    option = week.options[vessel, berth]
    start = max(ready, option.first_start)
    if not option.interrupted:
        return start, start + option.duration
    first, end = week.first_closure[berth], week.first_closure[berth + 1]
    while True:
        start = _next_tide(week, vessel, start)
        departure = _next_tide(week, vessel, start + option.duration)
        closure = _last_begun(week.closures, first, end, departure - 1)
        if closure < first or week.closures[closure].finish <= start:
            return start, departure
        start = week.closures[closure].finish


@inner
def cheapest_start(week: DiscreteWeek, vessel: int, berth: int, start: int, departure: int) -> int:
    """Return the best start for the same departure: a vessel may await its tide at anchor."""
    call = week.vessels[vessel]
    if not call.gains_by_waiting or start > call.last_start:
        return start
    latest = min(departure - week.options[vessel, berth].duration, call.last_start)
    tide = _last_begun(week.tides, call.first_tide, call.end_tide, latest)
    return min(latest, week.tides[tide].finish)


@inner
def stay_cost(week: DiscreteWeek, vessel: int, berth: int, start: int, departure: int) -> float:
    call = week.vessels[vessel]
    cost = call.waiting * (start - call.arrival) + call.alongside * (departure - start)
    cost += call.late * max(0, departure - call.due)
    return cost + week.options[vessel, berth].distance_cost


@inner
def stay_overrun(week: DiscreteWeek, vessel: int, berth: int, start: int, departure: int) -> int:
    last_departure = week.options[vessel, berth].last_departure
    return max(0, start - week.vessels[vessel].last_start, departure - last_departure)


@inner
def _next_tide(week: DiscreteWeek, vessel: int, time: int) -> int:
    call = week.vessels[vessel]
    tide = _last_begun(week.tides, call.first_tide, call.end_tide, time)
    if tide + 1 == call.end_tide or (tide >= call.first_tide and time <= week.tides[tide].finish):
        return time
    return week.tides[tide + 1].start


@inner
def _last_begun(periods: Records, first: int, end: int, time: int) -> int:
    """Return the last period of the range that starts by that time, or ``first`` − 1."""
    while first < end:
        middle = (first + end) // 2
        if periods[middle].start <= time:
            first = middle + 1
        else:
            end = middle
    return first - 1
