"""A Lagrangian lower bound: quay and cranes are charged for, and no longer limited.

A *resource* is a point on a quay, which one hull at most may cover in a step, or a quay's cranes.
Each has a multiplier for each step. Every vessel finds its cheapest stay alone, and pays for what
it uses. Those costs, less the worth of all capacity, are a bound. The volume algorithm (Barahona
and Anbil, 2000) then moves the multipliers. Crane order and reach are ignored.

Steps count from ``origin`` in the tables, and nothing is charged after their last row.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.bap.port import (
    MOVES_TOLERANCE,
    Port,
    least_time_cost,
    next_tide,
    time_cost,
)
from kernels.common.arrays import Floats, Ints, Records, record, sort_nearly_sorted
from kernels.common.compile import inner, kernel

# The step grows after a gain in the same direction, and shrinks after so many rounds without one.
_GROWTH, _SHRINKAGE, _PATIENCE, _LONGEST_STEP = 1.1, 0.66, 20, 2.0
# The last round's share of the average use is halved when so many rounds gain less than this.
_CHECK_ROUNDS, _LEAST_GAIN, _LEAST_SHARE = 100, 0.01, 0.003

# A kernel cannot be stopped, so the ascent ends for good at a vessel that takes more effort.
_MOST_EFFORT_A_VESSEL = 10_000_000

_ROUNDING_ERROR = 1e-9  # Of all that a round adds up. It is taken off, so that the bound holds.

_WORTHS = (0.25, 0.5, 0.75, 1.0, 1.3, 1.8, 3.0, 6.0)  # Times what a vessel's last move cost.
WORTH_LEVELS = len(_WORTHS)

# The positions of a place at which a hull covers the same points.
FOOTPRINT = record(first=np.int64, end=np.int64, distance_cost=np.float64)
CHOICE = record(
    place=np.int64,  # -1 before the first round.
    footprint=np.int64,
    start=np.int64,
    departure=np.int64,
    move_worth=np.float64,  # What its last move cost there.
    longest=np.int64,  # Longer stays are bounded all at once, as if cranes had no multipliers.
)
# Where the search for one vessel's stay has got to.
SCAN = record(listed=np.int64, cheapest=np.int64, bounded_until=np.int64, move_worth=np.float64)
ASCENT = record(
    bound=np.float64,  # The best so far, from the multipliers in ``best``.
    value=np.float64,  # Of the round that is under way,
    vessel=np.int64,  # which has come so far.
    rounds=np.int64,
    effort=np.int64,
    most_effort=np.int64,  # By the end of this vessel's turn.
    step=np.float64,  # 0 once the ascent has given up.
    share=np.float64,
    failures=np.int64,
    checked_bound=np.float64,
)


class Relaxation(NamedTuple):
    ascent: Records  # One record.
    origin: int
    footprints: Records
    first_footprint: Ints  # Of each place, and one more for the end.
    crane_column: Ints  # Of each quay.
    choices: Records  # Each vessel's cheapest stay in the last round.
    scales: Floats  # Of each resource: how fast its multipliers move.
    # By step and resource.
    capacity: Floats
    multipliers: Floats
    best: Floats
    use: Floats
    average_use: Floats
    sums: Floats  # Of the multipliers above and to the left, so it has a row and a column more.
    # Room for one vessel.
    scan: Records  # One record.
    shortlist: Ints
    offsets: Floats
    crane_bounds: Floats
    cranes: Floats
    order: Ints
    step_costs: Floats
    taken: Ints


@kernel
def ascend(port: Port, relaxed: Relaxation, target: float, effort: int) -> None:
    """Go on until the effort has reached that total. ``target`` is the cost of some plan."""
    ascent = relaxed.ascent[0]
    while ascent.effort < effort and ascent.step:
        if ascent.vessel < len(port.vessels):
            ascent.most_effort = ascent.effort + _MOST_EFFORT_A_VESSEL
            ascent.value += (1 - _ROUNDING_ERROR) * _choose_stay(port, relaxed, ascent.vessel)
            ascent.vessel += 1
            if ascent.effort > ascent.most_effort:
                ascent.step = 0.0
        else:
            _end_round(relaxed)
            _begin_round(relaxed, target)
            ascent.effort += 4 * relaxed.use.size


@inner
def _end_round(relaxed: Relaxation) -> None:
    """Average this round's use into the direction, and keep its multipliers if they gained."""
    ascent = relaxed.ascent[0]
    new_new = new_old = old_old = 0.0
    for step in range(len(relaxed.use)):
        for column in range(len(relaxed.scales)):
            new = relaxed.use[step, column] - relaxed.capacity[step, column]
            old = relaxed.average_use[step, column] - relaxed.capacity[step, column]
            if old > 0 or new > 0 or relaxed.best[step, column] > 0:
                scale = relaxed.scales[column]
                new_new += scale * new * new
                new_old += scale * new * old
                old_old += scale * old * old
    shortest = (old_old - new_old) / max(1e-12, new_new - 2 * new_old + old_old)
    share = max(ascent.share / 10, min(ascent.share, shortest)) if ascent.rounds else 1.0
    has_gained = ascent.value > ascent.bound
    for step in range(len(relaxed.use)):
        for column in range(len(relaxed.scales)):
            old = relaxed.average_use[step, column]
            relaxed.average_use[step, column] = old + share * (relaxed.use[step, column] - old)
            if has_gained:
                relaxed.best[step, column] = relaxed.multipliers[step, column]
    if has_gained:
        ascent.bound, ascent.failures = ascent.value, 0
        if new_old >= 0:
            ascent.step = min(_LONGEST_STEP, _GROWTH * ascent.step)
    else:
        ascent.failures += 1
        if ascent.failures == _PATIENCE:
            ascent.step, ascent.failures = _SHRINKAGE * ascent.step, 0
    ascent.rounds += 1
    if ascent.rounds % _CHECK_ROUNDS == 0:
        if ascent.bound < (1 + _LEAST_GAIN) * ascent.checked_bound:
            ascent.share = max(_LEAST_SHARE, ascent.share / 2)
        ascent.checked_bound = ascent.bound


@inner
def _begin_round(relaxed: Relaxation, target: float) -> None:
    """Step from the best multipliers towards the resources that are used too much on average."""
    ascent, norm = relaxed.ascent[0], 1e-12
    for step in range(len(relaxed.use)):
        for column in range(len(relaxed.scales)):
            excess = relaxed.average_use[step, column] - relaxed.capacity[step, column]
            if excess > 0 or relaxed.best[step, column] > 0:
                norm += relaxed.scales[column] * excess * excess
    length = ascent.step * max(0.0, target - ascent.bound) / max(norm, 1e-3)
    ascent.value, ascent.vessel = 0.0, 0
    for step in range(len(relaxed.use)):
        row = 0.0
        for column in range(len(relaxed.scales)):
            capacity = relaxed.capacity[step, column]
            rise = length * relaxed.scales[column] * (relaxed.average_use[step, column] - capacity)
            multiplier = max(0.0, relaxed.best[step, column] + rise)
            relaxed.multipliers[step, column], relaxed.use[step, column] = multiplier, 0.0
            ascent.value -= multiplier * (capacity + _ROUNDING_ERROR)
            row += multiplier
            relaxed.sums[step + 1, column + 1] = relaxed.sums[step, column + 1] + row


@inner
def _choose_stay(port: Port, relaxed: Relaxation, number: int) -> float:
    """Find a vessel's cheapest stay under the multipliers, count its use, and return its cost."""
    vessel, choice, least = port.vessels[number], relaxed.choices[number], math.inf
    if choice.place >= 0:  # The last choice is likely to be good, and rules out most others.
        least = _cost_of_choice(port, relaxed, number)
    for place in range(vessel.first_place, vessel.end_place):
        least = _search_place(port, relaxed, number, place, least)
    if not _has_effort_left(relaxed):
        return least
    _cost_of_choice(port, relaxed, number)
    footprint, start = relaxed.footprints[choice.footprint], choice.start - relaxed.origin
    for step in range(start, _row(relaxed, choice.departure + port.changeover)):
        for column in range(footprint.first, footprint.end):
            relaxed.use[step, column] += 1
    if vessel.moves and not _is_open(relaxed, choice, choice.start, choice.departure):
        column = relaxed.crane_column[port.places[choice.place].quay]
        for step in range(choice.departure - choice.start - port.setup):
            relaxed.use[start + port.setup + step, column] += relaxed.cranes[step]
    return least


@inner
def _search_place(port: Port, relaxed: Relaxation, number: int, row: int, least: float) -> float:
    """Make any stay at this place that costs less than ``least`` the vessel's choice."""
    vessel, place, scan = port.vessels[number], port.places[row], relaxed.scan[0]
    scan.bounded_until = _row(relaxed, place.earliest_start)
    scan.move_worth = relaxed.choices[number].move_worth
    for level in range(WORTH_LEVELS):
        relaxed.crane_bounds[scan.bounded_until, level] = 0.0
    start = next_tide(port.tides, vessel, place.earliest_start)
    while start <= vessel.latest_start and _has_effort_left(relaxed):
        departure = next_tide(port.tides, vessel, start + place.shortest)
        soonest = least_time_cost(vessel, start, place.shortest, departure)
        if departure > place.latest_departure or soonest + vessel.least_crane_cost >= least:
            break
        least = _search_departures(port, relaxed, number, row, start, least)
        if _row(relaxed, start) == len(relaxed.use):
            break
        start = next_tide(port.tides, vessel, start + 1)
    return least


@inner
def _search_departures(
    port: Port, relaxed: Relaxation, number: int, row: int, start: int, least: float
) -> float:
    """Try each departure for one start, quick bounds first. Time and quay only get dearer."""
    vessel, choice, place = port.vessels[number], relaxed.choices[number], port.places[row]
    departure, since = next_tide(port.tides, vessel, start + place.shortest), _row(relaxed, start)
    _begin_shortlist(relaxed, row, since)
    room = least - _time_cost(relaxed, vessel, place, start, departure) - vessel.least_crane_cost
    hull = _cheapest_hull(relaxed, departure + port.changeover, room)
    while departure <= place.latest_departure and _has_effort_left(relaxed):
        times = _time_cost(relaxed, vessel, place, start, departure)
        room = least - times
        if hull + vessel.least_crane_cost >= room:
            break
        is_open, until = _is_open(relaxed, choice, start, departure), departure - relaxed.origin
        buys, work = vessel.moves > 0 and not is_open, vessel.least_crane_cost
        if buys and not vessel.one_team:
            work = _bound_cranes(port, relaxed, number, place.quay, since + port.setup, until)
        if hull + work < room:
            most = room - vessel.least_crane_cost
            hull = _cheapest_hull(relaxed, departure + port.changeover, most)
        if buys and hull + work < room:
            work = _buy_cranes(port, relaxed, number, place.quay, since + port.setup, until)
        if hull + work < room:
            least = times + hull + work
            choice.place, choice.footprint = row, relaxed.scan[0].cheapest
            choice.start, choice.departure = start, departure
        if is_open:
            break
        departure = next_tide(port.tides, vessel, departure + 1)
    return least


@inner
def _begin_shortlist(relaxed: Relaxation, place: int, since: int) -> None:
    """List all of a place's footprints, for a stay that begins in that row."""
    first = relaxed.first_footprint[place]
    relaxed.scan[0].listed = relaxed.first_footprint[place + 1] - first
    for index in range(relaxed.scan[0].listed):
        footprint = relaxed.footprints[first + index]
        relaxed.shortlist[index] = first + index
        relaxed.offsets[index] = footprint.distance_cost - _above(relaxed, footprint, since)


@inner
def _cheapest_hull(relaxed: Relaxation, end: int, most: float) -> float:
    """Find the cheapest listed footprint until that step, and strike off those that cost more."""
    scan, until = relaxed.scan[0], _row(relaxed, end)
    least, cheapest, kept = math.inf, 0, 0
    for index in range(scan.listed):
        footprint, offset = relaxed.shortlist[index], relaxed.offsets[index]
        cost = offset + _above(relaxed, relaxed.footprints[footprint], until)
        if cost < most:
            relaxed.shortlist[kept], relaxed.offsets[kept] = footprint, offset
            kept += 1
            if cost < least:
                least, cheapest = cost, footprint
    relaxed.ascent[0].effort += 8 + 2 * scan.listed
    scan.listed, scan.cheapest = kept, cheapest
    return least


@inner
def _cost_of_choice(port: Port, relaxed: Relaxation, number: int) -> float:
    """Return what a vessel's choice costs now, and leave its cranes in ``relaxed.cranes``."""
    vessel, choice = port.vessels[number], relaxed.choices[number]
    place, footprint = port.places[choice.place], relaxed.footprints[choice.footprint]
    above, below = _row(relaxed, choice.start), _row(relaxed, choice.departure + port.changeover)
    cost = _time_cost(relaxed, vessel, place, choice.start, choice.departure)
    cost += footprint.distance_cost
    cost += _above(relaxed, footprint, below) - _above(relaxed, footprint, above)
    if not vessel.moves or _is_open(relaxed, choice, choice.start, choice.departure):
        return cost + vessel.least_crane_cost
    until = choice.departure - relaxed.origin
    return cost + _buy_cranes(port, relaxed, number, place.quay, above + port.setup, until)


@inner
def _buy_cranes(
    port: Port, relaxed: Relaxation, number: int, quay: int, since: int, until: int
) -> float:
    """Return the least cost of a vessel's cranes within those rows, and note each step's cranes.

    A further crane never adds more than the one before, so the cheapest moves are bought first.
    """
    vessel, rates, steps = port.vessels[number], port.rates[number], until - since
    most, order = _most_cranes(port, number, quay), relaxed.order[:steps]
    for step in range(steps):
        multiplier = relaxed.multipliers[since + step, relaxed.crane_column[quay]]
        relaxed.step_costs[step] = vessel.crane_step + multiplier
        relaxed.cranes[step], order[step] = 0.0, step
    relaxed.ascent[0].effort += 4 * steps * most
    if vessel.one_team:
        return _buy_team(port, relaxed, number, most, steps)
    sort_nearly_sorted(order, relaxed.step_costs)
    for cranes in range(most + 1):
        relaxed.taken[cranes] = 0  # The cheapest so many steps have at least that many cranes.
    cost = vessel.gang * _fewest_cranes(port, number, steps)
    missing = vessel.moves - 2 * MOVES_TOLERANCE
    while missing > 0:
        worth, team, added = math.inf, 0, 0
        for cranes in range(vessel.min_cranes, most + 1):
            more = cranes if cranes == vessel.min_cranes else 1
            if relaxed.taken[cranes] < steps:
                per_move = more / (rates[cranes] - rates[cranes - more] + 1e-300)
                per_move *= relaxed.step_costs[order[relaxed.taken[cranes]]]
                if per_move < worth:
                    worth, team, added = per_move, cranes, more
        if not team:
            break
        step, gain = order[relaxed.taken[team]], rates[team] - rates[team - added]
        bought = added * (missing / gain if missing < gain else 1.0)
        relaxed.taken[team] += 1
        relaxed.cranes[step] += bought
        cost += bought * relaxed.step_costs[step]
        missing -= gain
        relaxed.choices[number].move_worth = worth
    return cost


@inner
def _buy_team(port: Port, relaxed: Relaxation, number: int, most: int, steps: int) -> float:
    """Choose the size and the start of one team that works without a pause."""
    vessel, least, team, first, length = port.vessels[number], math.inf, 0, 0, 0
    for cranes in range(vessel.min_cranes, most + 1):
        needed = math.ceil((vessel.moves - 2 * MOVES_TOLERANCE) / port.rates[number, cranes])
        total = vessel.gang
        for step in range(steps):
            total += relaxed.step_costs[step]
            if step >= needed:
                total -= relaxed.step_costs[step - needed]
            if step >= needed - 1 and cranes * total < least:
                least, team, first, length = cranes * total, cranes, step + 1 - needed, needed
    for step in range(first, first + length):
        relaxed.cranes[step] = team
    return least


@inner
def _bound_cranes(
    port: Port, relaxed: Relaxation, number: int, quay: int, since: int, until: int
) -> float:
    """Return a quick bound on ``_buy_cranes``.

    If every move earned a fixed worth, each step could choose its cranes alone. Running sums of
    that are kept for a few worths around the vessel's last, and each gives a bound.
    """
    vessel, scan, sums = port.vessels[number], relaxed.scan[0], relaxed.crane_bounds
    most = _most_cranes(port, number, quay)
    for step in range(scan.bounded_until, until):
        each = vessel.crane_step + relaxed.multipliers[step, relaxed.crane_column[quay]]
        for level in range(WORTH_LEVELS):
            worth, least = scan.move_worth * _WORTHS[level], 0.0
            for cranes in range(vessel.min_cranes, most + 1):
                least = min(least, cranes * each - worth * port.rates[number, cranes])
            sums[step + 1, level] = sums[step, level] + least
        relaxed.ascent[0].effort += WORTH_LEVELS * most
    scan.bounded_until, best = max(scan.bounded_until, until), 0.0
    earned = scan.move_worth * (vessel.moves - 2 * MOVES_TOLERANCE)
    for level in range(WORTH_LEVELS):
        best = max(best, earned * _WORTHS[level] + sums[until, level] - sums[since, level])
    relaxed.ascent[0].effort += 3 * WORTH_LEVELS
    return best + vessel.gang * _fewest_cranes(port, number, until - since)


@inner
def _most_cranes(port: Port, number: int, quay: int) -> int:
    on_quay = port.quays[quay].end_crane - port.quays[quay].first_crane
    return min(port.vessels[number].max_cranes, on_quay)


@inner
def _fewest_cranes(port: Port, number: int, steps: int) -> int:
    vessel = port.vessels[number]
    cranes, moves = vessel.min_cranes, vessel.moves - 2 * MOVES_TOLERANCE
    while cranes < vessel.max_cranes and steps * port.rates[number, cranes] < moves:
        cranes += 1
    return cranes


@inner
def _time_cost(
    relaxed: Relaxation, vessel: Records, place: Records, start: int, departure: int
) -> float:
    """Return the cost of a stay's times. A start after the last row stands for all later ones."""
    if start - relaxed.origin >= len(relaxed.use):
        return least_time_cost(vessel, start, place.shortest, departure)
    return time_cost(vessel, start, departure)


@inner
def _is_open(relaxed: Relaxation, choice: Records, start: int, departure: int) -> bool:
    """Say whether this departure stands for all later ones."""
    return departure - start > choice.longest or departure - relaxed.origin >= len(relaxed.use)


@inner
def _has_effort_left(relaxed: Relaxation) -> bool:
    return relaxed.ascent[0].effort <= relaxed.ascent[0].most_effort


@inner
def _row(relaxed: Relaxation, step: int) -> int:
    return min(step - relaxed.origin, len(relaxed.use))


@inner
def _above(relaxed: Relaxation, footprint: Records, row: int) -> float:
    """Return the sum of the multipliers of a footprint's points, before that row."""
    return relaxed.sums[row, footprint.end] - relaxed.sums[row, footprint.first]
