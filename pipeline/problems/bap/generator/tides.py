"""High waters for the deepest vessels, listed for long enough that a plan exists."""

import math
from collections.abc import Sequence

from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.generator.fleet import CHANGEOVER, SETUP, WEEK, work_hours
from pipeline.problems.bap.quay import Period, Quay

_TIDAL_DRAUGHT = 14.5
_TIDE_CYCLE, _FIRST_TIDE, _TIDE_HOURS = 12.42, 6, 5
_LONGEST_WAIT_FOR_TIDE = 8


def with_tides(
    calls: Sequence[VesselCall], quays: Sequence[Quay], busy: float
) -> tuple[VesselCall, ...]:
    """The tides last until the deep vessels could have left, one at a time on each quay.

    The others have no hard window, so they could all come after that.
    """
    free = [0.0] * len(quays)
    made = []
    for call in calls:
        if call.draught > _TIDAL_DRAUGHT:
            arrival, number = mode_of(call.arrival), free.index(min(free))
            free[number] = _departure(call, quays[number], max(arrival, free[number])) + CHANGEOVER
            # A quay that cannot keep up has a growing queue, and a search needs room beyond it.
            last = max(free[number], arrival * max(1, 2 * busy)) + WEEK
            call = call.model_copy(update={"tides": _tides(arrival, last)})
        made.append(call)
    return tuple(made)


def _departure(call: VesselCall, quay: Quay, earliest: float) -> float:
    """At the latest, for a vessel that has the quay to itself and avoids every disruption."""
    work = max(map(mode_of, call.work_times()))
    work = work if call.moves is None else work_hours(work, call.min_cranes)
    stay = SETUP + work + 2 * _LONGEST_WAIT_FOR_TIDE
    start = earliest
    outages = [out for crane in quay.cranes for out in crane.out]
    for period in sorted((*quay.closed, *outages), key=lambda period: period.start):
        if period.start < start + stay:
            start = max(start, period.finish)
    return start + stay


def _tides(first: float, last: float) -> tuple[Period, ...]:
    numbers = range(int(first / _TIDE_CYCLE) - 1, math.ceil(last / _TIDE_CYCLE))
    starts = (round(_FIRST_TIDE + number * _TIDE_CYCLE) for number in numbers)
    tides = (Period(start=t, finish=t + _TIDE_HOURS) for t in starts if t + _TIDE_HOURS >= first)
    return tuple(tides)
