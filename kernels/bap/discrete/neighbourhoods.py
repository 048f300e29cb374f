"""The moves between sequences. Each is made if it raises the cost by less than a threshold."""

import math

from kernels.bap.discrete.sequences import (
    BerthSequences,
    Splice,
    apply_splice,
    place_at,
    splice_delta,
)
from kernels.bap.discrete.week import FORBIDDEN, DiscreteWeek
from kernels.common.compile import inner
from kernels.common.rng import Rng, below

_LONGEST_STRETCH = 16  # Longer ones let whole tails change berth, at more time a move.
_FARTHEST_SHIFT = 4  # Places that a vessel moves within its own sequence.
_LONG_TRADE_ONE_IN = 6  # The other trades are of up to two vessels, and are accepted more often.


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
