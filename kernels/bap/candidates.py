"""The search for one vessel's cheapest stay: each place, each start worth trying, and each gap."""

import math

from kernels.bap.choices import ANYWHERE, AT_EITHER_END, AT_PLANNED, AT_PREFERRED
from kernels.bap.cranes import find_free_cranes, steps_needed
from kernels.bap.obstacles import Obstacles, gather, measure_slack
from kernels.bap.port import (
    NEVER,
    Port,
    clamp,
    distance_cost,
    first_ending_after,
    latest_start_by,
    least_time_cost,
    next_tide,
    position_cost,
    time_cost,
)
from kernels.bap.trial import QuayTrial
from kernels.bap.working_plan import QuayPlan, Stays
from kernels.bap.workspace import BEST, TRIED, InsertionSpace
from kernels.common.arrays import Records
from kernels.common.compile import inner
from kernels.common.rng import below, uniform

# Typical stays by which the window of obstacles reaches beyond a stay. A wider one lets more
# vessels slide and serves more starts, but makes each slower.
WINDOW_MARGIN = 2

# Too few cranes make a stay longer, which may narrow its gap and so change its cranes again.
_MOST_POSITIONS = 3


@inner
def find_stay(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: InsertionSpace, limit: float
) -> bool:
    """Find the cheapest candidate below the limit, and leave the obstacles around it listed."""
    choices, best, tried = space.choices[0], space.candidates[BEST], space.candidates[TRIED]
    vessel, window = port.vessels[choices.vessel], space.near.window[0]
    anywhere = choices.place == ANYWHERE
    margin = WINDOW_MARGIN * space.typical_stay if anywhere else 0
    first = vessel.first_place if anywhere else choices.place
    end = vessel.end_place if anywhere else first + 1
    best.cost, best.place, listed = limit, -1, -1
    for row in range(first, end):
        place = port.places[row]
        nearest = clamp(place.preferred, place.lowest, place.highest) if anywhere else choices.aim
        start = next_tide(port.tides, vessel, max(place.earliest_start, choices.not_before))
        while start <= vessel.latest_start:
            departure = next_tide(port.tides, vessel, start + place.shortest)
            least = least_time_cost(vessel, start, place.shortest, departure)
            least += distance_cost(vessel, place, nearest)
            least += choices.noise if listed == row else 0.0  # A tie goes to the earlier start.
            if departure > place.latest_departure or least >= best.cost:
                break
            latest = start + max(place.shortest, port.setup + choices.longest)
            latest = min(next_tide(port.tides, vessel, latest), place.latest_departure)
            if listed != row or latest + port.changeover > window.until:
                window.since = start - (margin if choices.slides else 0)
                window.until = latest + port.changeover + max(margin, space.typical_stay)
                _list_obstacles(port, plan, trial.marks, space, place.quay)
                listed = row
            tried.place, tried.start = row, start
            tried.since, tried.until = window.since, window.until
            later = _try_gaps(port, plan.stays, space, departure)
            trial.tally[0].evaluations += 1
            if vessel.moves or vessel.waiting < vessel.alongside:
                later = min(later, _next_change(port, vessel, place, start))
            start = next_tide(port.tides, vessel, later)
    if best.place >= 0 and (listed != best.place or window.until != best.until):
        window.since, window.until = best.since, best.until
        _list_obstacles(port, plan, trial.marks, space, port.places[best.place].quay)
    return best.place >= 0


@inner
def _list_obstacles(
    port: Port, plan: QuayPlan, marks: Records, space: InsertionSpace, quay: int
) -> None:
    choices = space.choices[0]
    gather(port, plan, marks, space.near, quay, choices.vessel, choices.push)
    if choices.slides:
        measure_slack(plan.stays.rows, space.near)


@inner
def _next_change(port: Port, vessel: Records, place: Records, start: int) -> int:
    """Return the next start that a new tide or the end of an outage may make worth trying."""
    quay, later = port.quays[place.quay], NEVER
    row = first_ending_after(port.tides, vessel.first_tide, vessel.end_tide, start) + 1
    if row < vessel.end_tide:
        later = port.tides[row].start
    first = first_ending_after(port.outages, quay.first_outage, quay.end_outage, start + port.setup)
    for row in range(first, quay.end_outage):
        outage = port.outages[row]
        if outage.start - port.setup >= later:
            break
        if outage.finish - port.setup > start:
            later = min(later, outage.finish - port.setup)
    return later


@inner
def _try_gaps(port: Port, stays: Stays, space: InsertionSpace, departure: int) -> int:
    """Try the gaps that last until the soonest departure. Return when the first obstacle ends."""
    tried, count = space.candidates[TRIED], space.near.window[0].count
    place, later, first = port.places[tried.place], NEVER, 0
    lowest, highest = _positions(space.choices[0], place)
    for row in range(count):
        each = space.near.rows[row]
        later = min(later, each.end if each.end > tried.start else NEVER)
        if _blocks(each, tried.start, departure + port.changeover):
            if lowest <= min(highest, each.left + each.to_right - place.width):
                _try_gap(port, stays, space, departure, first, row)
            lowest, first = max(lowest, each.right - each.to_left), row + 1
    if lowest <= highest:
        _try_gap(port, stays, space, departure, first, count)
    return later


@inner
def _try_gap(
    port: Port, stays: Stays, space: InsertionSpace, departure: int, first: int, last: int
) -> None:
    """Price a stay with ``first`` to ``last`` obstacles on its left, and keep it if it is best."""
    choices, best, tried = space.choices[0], space.candidates[BEST], space.candidates[TRIED]
    vessel, place, start = port.vessels[choices.vessel], port.places[tried.place], tried.start
    aim = place.preferred if choices.aim in (AT_PREFERRED, AT_PLANNED) else choices.aim
    if choices.aim == AT_PLANNED and place.planned >= 0:
        aim = place.planned
    if choices.aim == AT_EITHER_END:
        aim = NEVER * below(space.rng, 2)
    if not vessel.moves and vessel.waiting < vessel.alongside:
        start = latest_start_by(port.tides, vessel, departure - place.shortest)
    for _ in range(_MOST_POSITIONS):
        tried.departure = departure
        cost = _choose_position(port, space.near, choices, tried, aim, first, last)
        cost += position_cost(vessel, place, tried.position) + choices.noise * uniform(space.rng)
        if cost + least_time_cost(vessel, start, place.shortest, departure) >= best.cost:
            return
        if vessel.moves:
            departure = max(departure, _departure_by_cranes(port, stays, space))
        if departure > place.latest_departure:
            return
        if _is_clear(space.near, tried, place.width, port.changeover, departure):
            tried.departure, tried.cost = departure, cost + time_cost(vessel, start, departure)
            if tried.cost < best.cost:
                space.candidates[BEST] = space.candidates[TRIED]
            return


@inner
def _choose_position(
    port: Port, near: Obstacles, choices: Records, tried: Records, aim: int, first: int, last: int
) -> float:
    """Come near the aim, but slide no vessel needlessly. Return a guess at what others will pay."""
    place, count = port.places[tried.place], near.window[0].count
    end = tried.departure + port.changeover
    lowest, highest = _positions(choices, place)
    low, high = lowest, highest  # The same if no vessel slides.
    # Those outside the gap come first. The ones inside it then go to the side that they are on.
    tried.split, middle = first, 0
    for turn in range(count):
        row = (last + turn) - (count if last + turn >= count else 0)
        each, on_left = near.rows[row], row < first
        if row == first:
            middle = 2 * clamp(aim, min(low, high), max(low, high)) + place.width
        if first <= row < last and each.left + each.right < middle:
            tried.split, on_left = row + 1, True
        if not _blocks(each, tried.start, end):
            continue
        if on_left:
            low, lowest = max(low, each.right), max(lowest, each.right - each.to_left)
        else:
            high = min(high, each.left - place.width)
            highest = min(highest, each.left + each.to_right - place.width)
    if lowest > highest:
        return math.inf
    tried.position = left = clamp(clamp(aim, min(low, high), max(low, high)), lowest, highest)
    cost = port.vessels[choices.vessel].distance * max(0, low - high)
    for row in range(count if choices.push else 0):
        each = near.rows[row]
        is_pushed = each.start < end <= each.firm_start and each.end > tried.start
        if is_pushed and each.left < left + place.width and left < each.right:
            cost += port.vessels[each.vessel].waiting * (end - each.start)
    return cost


@inner
def _departure_by_cranes(port: Port, stays: Stays, space: InsertionSpace) -> int:
    """Return when the tried stay can end with the cranes that are free, or NEVER."""
    choices, tried = space.choices[0], space.candidates[TRIED]
    vessel, place = port.vessels[choices.vessel], port.places[tried.place]
    begins = tried.start + port.setup
    find_free_cranes(port, stays, space.near, space.work, choices, tried, choices.longest)
    steps = steps_needed(vessel, port.rates[choices.vessel], space.work.free, choices.longest)
    if steps > choices.longest:
        return NEVER
    wanted = max(tried.start + place.shortest + choices.extra_steps, choices.leave_at)
    wanted = min(wanted, begins + choices.longest, place.latest_departure)
    return next_tide(port.tides, vessel, max(begins + steps, wanted))


@inner
def _is_clear(near: Obstacles, tried: Records, width: int, changeover: int, departure: int) -> bool:
    """Tell whether the tried stay can keep its position until a later departure."""
    for row in range(near.window[0].count if departure > tried.departure else 0):
        each = near.rows[row]
        if tried.departure <= each.firm_start - changeover < departure:
            to_left, to_right = tried.position - each.right, each.left - tried.position - width
            if (to_left if row < tried.split else to_right) < 0:
                return False
    return True


@inner
def _positions(choices: Records, place: Records) -> tuple[int, int]:
    if choices.place == ANYWHERE:
        return place.lowest, place.highest
    return choices.aim, choices.aim


@inner
def _blocks(obstacle: Records, start: int, end: int) -> bool:
    return (obstacle.end > start) & (obstacle.firm_start < end)
