"""The earliest that a vessel could berth and depart if it had the quays to itself.

Cranes are taken never to be out, so a real stay may be later still.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import Place, moves_to_do, working_steps


class LoneStay(NamedTuple):
    """A stay at an empty quay. Its times are infinite from the first that has no tide left."""

    place: Place
    ready: float  # The vessel has arrived, and the place is open.
    start: float
    finish: float  # Of its work.
    departure: float


def cranes_in_reach(place: Place) -> Iterator[tuple[int, int]]:
    """Yield each position worth trying, and how many cranes reach the hull there.

    Moving right gains something only where a crane's reach begins or a closure ends.
    """
    reaches = [place.reached_by(crane) for crane in place.quay.cranes]
    positions = {stretch.start for stretch in place.positions}
    if not place.berth:
        positions |= {reach.start for reach in reaches}
        positions |= {closure.span[1] for closure in place.quay.closed}
    for position in sorted(positions):
        if any(position in stretch for stretch in place.positions):
            yield position, sum(position in reach for reach in reaches)


def lone_stays(instance: BapInstance, vessel: VesselCall, place: Place) -> Iterator[LoneStay]:
    """Yield a stay for each position worth trying at which its work can be done."""
    opens = max(mode_of(vessel.arrival), place.berth.opens if place.berth else 0)
    for position, cranes in cranes_in_reach(place):
        if moves_to_do(vessel) and cranes < vessel.min_cranes:
            continue
        steps = shortest_stay(instance, vessel, place, cranes)
        stay = _from(vessel, place, opens, steps)
        closed = (each for each in place.quay.closed if position in place.closed_by(each))
        for start, finish in sorted((closure.start, closure.finish) for closure in closed):
            if stay.start < finish and start < stay.departure < math.inf:
                stay = _from(vessel, place, finish, steps)
        yield stay


def shortest_stay(instance: BapInstance, vessel: VesselCall, place: Place, cranes: int) -> int:
    work = working_steps(instance, vessel, max(1, min(cranes, vessel.max_cranes or 0)))
    return instance.setup + place.handling(vessel) + work


def _from(vessel: VesselCall, place: Place, ready: float, steps: int) -> LoneStay:
    start = next_tide(vessel, ready)
    return LoneStay(place, ready, start, start + steps, next_tide(vessel, start + steps))


def next_tide(vessel: VesselCall, time: float) -> float:
    if vessel.tides is None:
        return time
    return min((max(time, t.start) for t in vessel.tides if time <= t.finish), default=math.inf)
