"""The instance as arrays, and what follows for one vessel from the instance alone.

Times are steps and prices are for a step. A set of cranes is a mask, whose bit k is the quay's
crane k from the left. The sum of the vessels' least costs is a lower bound on any plan's cost.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Records, record
from kernels.common.compile import inner, kernel

NEVER = 2**40  # Later than any step, and further than any metre.
MOVES_TOLERANCE = 9.5e-7  # A little under the rules', since the checker's sum may round otherwise.

VESSEL = record(
    arrival=np.int64,
    latest_start=np.int64,
    due=np.int64,
    moves=np.float64,  # 0 if it has a handling time.
    min_cranes=np.int64,
    max_cranes=np.int64,
    one_team=np.int64,  # 1 if the same neighbouring cranes do all its work, without a pause.
    waiting=np.float64,  # This and the next five are its prices.
    alongside=np.float64,
    late=np.float64,
    distance=np.float64,
    crane_step=np.float64,
    gang=np.float64,
    move_price=np.float64,  # When replanning: for lying elsewhere than planned,
    retime_price=np.float64,  # and for another start than
    planned_start=np.int64,  # this one.
    first_tide=np.int64,  # Its rows of ``tides``. None at all means that it needs no tide.
    end_tide=np.int64,
    first_place=np.int64,  # Its rows of ``places``.
    end_place=np.int64,
    least_cost=np.float64,  # No stay costs less, even at an empty quay.
    least_crane_cost=np.float64,
)
# Where one vessel may lie: a berth, or a range of positions at a continuous quay.
PLACE = record(
    quay=np.int64,
    lowest=np.int64,  # Positions of the hull's left end, both included.
    highest=np.int64,
    hull=np.int64,
    width=np.int64,  # The hull and the gap to its right.
    preferred=np.int64,  # In this quay's metres.
    shortest=np.int64,  # Steps from start to departure, setup included.
    earliest_start=np.int64,
    latest_departure=np.int64,
    planned=np.int64,  # Its position in an earlier plan, or -1 if that was not here.
)
QUAY = record(
    length=np.int64,
    first_crane=np.int64,
    end_crane=np.int64,
    first_closure=np.int64,
    end_closure=np.int64,
    first_outage=np.int64,
    end_outage=np.int64,
)
CRANE = record(left=np.int64, right=np.int64)
# The periods of one list are sorted by ``end``, which is the latest finish up to that row.
TIDE = record(start=np.int64, end=np.int64)
OUTAGE = record(start=np.int64, finish=np.int64, end=np.int64, cranes=np.int64)
# Its start is put off by the changeover and its left end by the gap, since it needs neither.
CLOSURE = record(start=np.int64, finish=np.int64, end=np.int64, left=np.int64, right=np.int64)


class Port(NamedTuple):
    vessels: Records
    places: Records
    quays: Records
    cranes: Records
    tides: Records
    outages: Records
    closures: Records
    rates: Floats  # Moves in a step, by vessel and number of cranes.
    setup: int
    changeover: int


@inner
def first_ending_after(periods: Records, first: int, end: int, step: int) -> int:
    """Find the first of those rows whose ``end`` is after the step, by bisection."""
    while first < end:
        middle = (first + end) >> 1
        if periods[middle].end > step:
            end = middle
        else:
            first = middle + 1
    return first


@inner
def next_tide(tides: Records, vessel: Records, step: int) -> int:
    """Return the first step from this one on at which the vessel may move, or NEVER."""
    if vessel.first_tide == vessel.end_tide:
        return step
    row = first_ending_after(tides, vessel.first_tide, vessel.end_tide, step)
    return max(step, tides[row].start) if row < vessel.end_tide else NEVER


@inner
def latest_start_by(tides: Records, vessel: Records, step: int) -> int:
    """Return the last step up to this one at which the vessel may berth. There must be one."""
    step = min(step, vessel.latest_start)
    row = first_ending_after(tides, vessel.first_tide, vessel.end_tide, step)
    if row == vessel.first_tide or (row < vessel.end_tide and tides[row].start <= step):
        return step
    return tides[row - 1].end - 1


@inner
def time_cost(vessel: Records, start: int, departure: int) -> float:
    waiting = vessel.waiting * (start - vessel.arrival)
    late = vessel.late * max(0, departure - vessel.due)
    return waiting + vessel.alongside * (departure - start) + late


@inner
def least_time_cost(vessel: Records, start: int, steps: int, departure: int) -> float:
    """Return a bound for all stays that start no sooner, last no less and depart no sooner."""
    waits_outside = vessel.waiting < vessel.alongside
    return time_cost(vessel, departure - steps if waits_outside else start, departure)


@inner
def distance_cost(vessel: Records, place: Records, position: int) -> float:
    return vessel.distance * abs(position - place.preferred)


@inner
def position_cost(vessel: Records, place: Records, position: int) -> float:
    return distance_cost(vessel, place, position) + vessel.move_price * (position != place.planned)


@inner
def clamp(value: int, lowest: int, highest: int) -> int:
    return max(lowest, min(highest, value))


@inner
def cranes_in_reach(cranes: Records, quay: Records, position: int, hull: int) -> int:
    """Return the cranes that cover a quarter of the hull."""
    mask = 0
    for row in range(quay.first_crane, quay.end_crane):
        covered = min(position + hull, cranes[row].right) - max(position, cranes[row].left)
        mask |= int(4 * covered >= hull) << (row - quay.first_crane)
    return mask


@kernel
def fill_least_costs(port: Port) -> None:
    """Set each vessel's least costs. One that has no stay even alone gets infinity."""
    for number in range(len(port.vessels)):
        vessel, rates = port.vessels[number], port.rates[number]
        slowest = math.ceil(vessel.moves / rates[vessel.min_cranes]) if vessel.moves else 0
        vessel.least_crane_cost = _least_crane_cost(vessel, rates, slowest)
        vessel.least_cost = math.inf
        for row in range(vessel.first_place, vessel.end_place):
            place = port.places[row]
            start = next_tide(port.tides, vessel, place.earliest_start)
            nearest = clamp(place.preferred, place.lowest, place.highest)
            # A longer stay may cost less, since fewer cranes hinder each other less.
            for steps in range(place.shortest, max(place.shortest, port.setup + slowest) + 1):
                departure = next_tide(port.tides, vessel, start + steps)
                cost = least_time_cost(vessel, start, steps, departure)
                cost += distance_cost(vessel, place, nearest)
                if start > vessel.latest_start or departure > place.latest_departure:
                    break
                if cost + vessel.least_crane_cost >= vessel.least_cost:
                    break
                cost += _least_crane_cost(vessel, rates, steps - port.setup)
                vessel.least_cost = min(vessel.least_cost, cost)


@inner
def _least_crane_cost(vessel: Records, rates: Floats, steps: int) -> float:
    """Return the least cost of cranes for work within so many steps, by spreading them evenly."""
    if not vessel.moves:
        return 0.0
    moves, most = vessel.moves - 2 * MOVES_TOLERANCE, vessel.min_cranes
    if vessel.one_team:
        return _least_team_cost(vessel, rates, moves, steps)
    while most < vessel.max_cranes and steps * rates[most] < moves:
        most += 1
    if most == vessel.min_cranes:
        crane_steps = math.ceil(moves * most / rates[most] - 1e-9)
    else:
        missing = moves - steps * rates[most - 1]
        crane_steps = steps * (most - 1) + math.ceil(
            missing / (rates[most] - rates[most - 1]) - 1e-9
        )
    return vessel.gang * most + vessel.crane_step * crane_steps


@inner
def _least_team_cost(vessel: Records, rates: Floats, moves: float, steps: int) -> float:
    least = math.inf
    for cranes in range(vessel.min_cranes, vessel.max_cranes + 1):
        needed = math.ceil(moves / rates[cranes])
        if needed <= steps or cranes == vessel.max_cranes:
            least = min(least, cranes * (vessel.gang + vessel.crane_step * needed))
    return least
