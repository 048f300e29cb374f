"""Lists of *candidates*: valid stays from which the relaxation may choose, berth by berth.

A subproblem has fewer, since it plans some vessels anew while the others keep their berths.
"""

from typing import NamedTuple

import numpy as np

from kernels.bap.discrete.sequences import BerthSequences
from kernels.bap.discrete.week import (
    FORBIDDEN,
    DiscreteWeek,
    earliest_stay,
    stay_cost,
    stay_overrun,
)
from kernels.common.arrays import Floats, Ints, Ints32, Records, record
from kernels.common.compile import inner, kernel

CANDIDATE = record(
    cost=np.float64,
    vessel=np.int32,
    start=np.int32,
    ready=np.int32,  # When the berth can take the next vessel. It is after the start.
    following=np.int32,  # The berth's first candidate that starts by then, counted from its first.
)

# A vessel's role. A sliding one stays at its berth, and starts a little earlier or later.
FIXED, SLIDING, FREE = 0, 1, 2


class CandidateStays(NamedTuple):
    """Each berth has a range of the stays, sorted by start. The ranges follow one another."""

    stays: Records
    first: Ints  # [berth]
    end: Ints  # [berth]
    first_from: Ints32  # [step], a workspace.


def new_candidates(room: int, berths: int, steps: int) -> CandidateStays:
    first, end = np.zeros((2, berths), np.int64)
    return CandidateStays(np.empty(room, CANDIDATE), first, end, np.empty(steps, np.int32))


@kernel
def list_stays(
    week: DiscreteWeek, by_arrival: Ints, last_starts: Ints, berth: int, target: CandidateStays
) -> None:
    """List the berth's valid stays. ``last_starts`` never falls from one arrival to the next."""
    end, oldest, newest = _begin_range(target, berth), 0, 0
    for time in range(last_starts[by_arrival[-1]] + 1):
        while newest < len(by_arrival) and week.vessels[by_arrival[newest]].arrival <= time:
            newest += 1
        while last_starts[by_arrival[oldest]] < time:
            oldest += 1
        for k in range(oldest, newest):
            vessel = by_arrival[k]
            if week.options[vessel, berth].duration == FORBIDDEN:
                continue
            start, departure = earliest_stay(week, vessel, berth, time)
            if start == time and not stay_overrun(week, vessel, berth, start, departure):
                stay, end = target.stays[end], end + 1
                stay.vessel, stay.start, stay.ready = vessel, start, departure + week.changeover
                stay.cost = stay_cost(week, vessel, berth, start, departure)
    _end_range(target, berth, end)


@kernel
def keep_cheap(
    source: CandidateStays,
    reduced: Floats,
    limits: Floats,
    berths: tuple[int, int],
    target: CandidateStays,
) -> None:
    """Copy the stays whose reduced cost is within their vessel's limit. It may be done in place."""
    for berth in range(berths[0], berths[1]):
        listed = range(source.first[berth], source.end[berth])
        end = _begin_range(target, berth)
        for k in listed:
            if reduced[k] <= limits[source.stays[k].vessel]:
                target.stays[end] = source.stays[k]
                end += 1
        _end_range(target, berth, end)


@kernel
def restrict(
    week: DiscreteWeek,
    plan: BerthSequences,
    roles: Ints,
    source: CandidateStays,
    target: CandidateStays,
) -> None:
    """Copy the candidates that the roles permit, and add the plan's own stays."""
    for berth, length in enumerate(plan.lengths):
        visits, end = plan.visits[berth, :length], _begin_range(target, berth)
        added = fixed = 0  # The next visit to add, and the next fixed one that is not yet over.
        for stay in source.stays[source.first[berth] : source.end[berth]]:
            if not _fits_role(week, plan, roles[stay.vessel], stay, berth):
                continue
            while added < length and visits[added].start <= stay.start:
                end, added = _add_visit(week, visits[added], roles, target, end), added + 1
            while fixed < length and (
                roles[visits[fixed].vessel] != FIXED
                or visits[fixed].departure + week.changeover <= stay.start
            ):
                fixed += 1
            if fixed == length or stay.ready <= visits[fixed].start:
                target.stays[end] = stay
                end += 1
        for place in range(added, length):
            end = _add_visit(week, visits[place], roles, target, end)
        _end_range(target, berth, end)


@inner
def _begin_range(candidates: CandidateStays, berth: int) -> int:
    candidates.first[berth] = candidates.end[berth - 1] if berth else 0
    return candidates.first[berth]


@inner
def _end_range(candidates: CandidateStays, berth: int, end: int) -> None:
    """Close the berth's range, and find what can follow each of its stays."""
    candidates.end[berth] = end
    stays = candidates.stays[candidates.first[berth] : candidates.end[berth]]
    time = stays[0].start if len(stays) else 0
    for k, stay in enumerate(stays):
        while time <= stay.start:
            candidates.first_from[time] = k
            time += 1
    for stay in stays:
        stay.following = candidates.first_from[stay.ready] if stay.ready < time else len(stays)


@inner
def _fits_role(
    week: DiscreteWeek, plan: BerthSequences, role: int, stay: Records, berth: int
) -> bool:
    """Tell whether a vessel in that role may have the stay.

    All stays of a sliding vessel overlap, so that no path serves it twice.
    """
    where = plan.where[stay.vessel]
    if role != SLIDING or where.berth != berth:
        return role == FREE
    shift = abs(stay.start - plan.visits[berth, where.place].start)
    return 2 * shift < week.options[stay.vessel, berth].duration + week.changeover


@inner
def _add_visit(
    week: DiscreteWeek, visit: Records, roles: Ints, target: CandidateStays, end: int
) -> int:
    if roles[visit.vessel] == FIXED:
        return end
    stay = target.stays[end]
    stay.vessel, stay.cost = visit.vessel, visit.cost
    stay.start, stay.ready = visit.start, visit.departure + week.changeover
    return end + 1
