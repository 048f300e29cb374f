"""The search for one vessel's cheapest stay: each place, each start and each gap in turn."""

from typing import NamedTuple

import numpy as np

from kernels.bap.choices import AT_EITHER_END, AT_PREFERRED, CANDIDATE, CHOICES
from kernels.bap.cranes import CraneSteps, find_free_cranes, new_crane_steps, steps_needed
from kernels.bap.obstacles import Obstacles, gather, measure_slack, new_obstacles
from kernels.bap.port import (
    NEVER,
    Port,
    clamp,
    distance_cost,
    first_ending_after,
    latest_start_by,
    least_time_cost,
    next_tide,
    time_cost,
)
from kernels.bap.trial import QuayTrial
from kernels.bap.working_plan import QuayPlan, Stays
from kernels.common.arrays import Records
from kernels.common.compile import inner
from kernels.common.rng import Rng, below, new_rng, uniform

BEST, TRIED = 0, 1


class Workspace(NamedTuple):
    choices: Records  # One record.
    candidates: Records  # The best so far, and the one being tried.
    near: Obstacles
    work: CraneSteps
    rng: Rng
    typical_stay: int


def new_workspace(port: Port, work_steps: int, typical_stay: int, seed: int) -> Workspace:
    records = np.zeros(1, CHOICES), np.zeros(2, CANDIDATE)
    near, work = new_obstacles(port), new_crane_steps(work_steps)
    return Workspace(*records, near, work, new_rng(seed), typical_stay)


@inner
def find_stay(port: Port, plan: QuayPlan, trial: QuayTrial, space: Workspace, limit: float) -> bool:
    """Find the cheapest candidate below the limit, and leave the obstacles around it listed."""
    choices, best, tried = space.choices[0], space.candidates[BEST], space.candidates[TRIED]
    vessel, stay = port.vessels[choices.vessel], plan.stays.rows[choices.vessel]
    window, listed = space.near.window[0], -1
    best.cost, best.place = limit, -1
    first = stay.place if choices.in_place else vessel.first_place
    for row in range(first, first + 1 if choices.in_place else vessel.end_place):
        place = port.places[row]
        nearest = (
            stay.left if choices.in_place else clamp(place.preferred, place.lowest, place.highest)
        )
        start = next_tide(port.tides, vessel, max(place.earliest_start, choices.not_before))
        while start <= vessel.latest_start:
            departure = next_tide(port.tides, vessel, start + place.shortest)
            least = least_time_cost(vessel, start, place.shortest, departure)
            if (
                departure > place.latest_departure
                or least + distance_cost(vessel, place, nearest) >= best.cost
            ):
                break
            latest = start + max(place.shortest, port.setup + choices.longest)
            latest = min(next_tide(port.tides, vessel, latest), place.latest_departure)
            if listed != row or latest + port.changeover > window.until:
                window.since = start - (2 * space.typical_stay if choices.slides else 0)
                window.until = (
                    latest + port.changeover + (1 if choices.in_place else 2) * space.typical_stay
                )
                _list_obstacles(port, plan, trial.marks, space, place.quay)
                listed = row
            tried.place, tried.start, tried.since, tried.until = (
                row,
                start,
                window.since,
                window.until,
            )
            later = _try_gaps(port, plan.stays, space, departure)
            trial.tally[0].evaluations += 1
            if vessel.moves or vessel.waiting < vessel.alongside:
                later = min(later, _next_change(port, vessel, place, start, latest))
            start = next_tide(port.tides, vessel, later)
    if best.place >= 0 and (listed != best.place or window.until != best.until):
        window.since, window.until = best.since, best.until
        _list_obstacles(port, plan, trial.marks, space, port.places[best.place].quay)
    return best.place >= 0


@inner
def _list_obstacles(
    port: Port, plan: QuayPlan, marks: Records, space: Workspace, quay: int
) -> None:
    choices = space.choices[0]
    gather(port, plan, marks, space.near, quay, choices.vessel, choices.push)
    if choices.slides:
        measure_slack(plan.stays.rows, space.near)


@inner
def _next_change(port: Port, vessel: Records, place: Records, start: int, latest: int) -> int:
    """The next start that a new tide, or the end of a crane's outage, may make worth trying."""
    quay, later = port.quays[place.quay], NEVER
    row = first_ending_after(port.tides, vessel.first_tide, vessel.end_tide, start) + 1
    if row < vessel.end_tide:
        later = port.tides[row].start
    row = first_ending_after(port.outages, quay.first_outage, quay.end_outage, start + port.setup)
    if row < quay.end_outage and port.outages[row].start < latest:
        later = min(later, port.outages[row].finish - port.setup)
    return later


@inner
def _try_gaps(port: Port, stays: Stays, space: Workspace, departure: int) -> int:
    """Try each gap between the obstacles at one start. Return when the first of them ends."""
    choices, tried, rows = space.choices[0], space.candidates[TRIED], space.near.rows
    place, count, later = port.places[tried.place], space.near.window[0].count, NEVER
    lowest, highest = place.lowest, place.highest
    if choices.in_place:
        lowest = highest = stays.rows[choices.vessel].left
    after, end = 0, departure + port.changeover
    for row in range(count):
        each = rows[row]
        if each.end <= tried.start:
            continue
        later = min(later, each.end)
        if each.firm_start < end:
            if lowest <= min(highest, each.left + each.to_right - place.width):
                _try_gap(port, stays, space, departure, after, row)
            lowest, after = max(lowest, each.right - each.to_left), row + 1
    if lowest <= highest:
        _try_gap(port, stays, space, departure, after, count)
    return later


@inner
def _try_gap(
    port: Port, stays: Stays, space: Workspace, departure: int, first: int, last: int
) -> None:
    """Price a stay with ``first`` to ``last`` obstacles on its left, and keep it if it is best."""
    choices, tried, rows = space.choices[0], space.candidates[TRIED], space.near.rows
    vessel, place = port.vessels[choices.vessel], port.places[tried.place]
    aim, noise = choices.aim, choices.noise * uniform(space.rng)
    if aim == AT_PREFERRED:
        aim = place.preferred
    elif aim == AT_EITHER_END:
        aim = NEVER * below(space.rng, 2)
    tried.departure = departure
    # Too few cranes make the stay longer, which may narrow the gap and so change the cranes.
    for _ in range(3):
        pushing = _choose_position(port, stays, space, aim, first, last)
        tried.cost = noise + pushing + distance_cost(vessel, place, tried.position)
        if (
            tried.cost + least_time_cost(vessel, tried.start, place.shortest, tried.departure)
            >= space.candidates[BEST].cost
        ):
            return
        if not vessel.moves:
            if vessel.waiting < vessel.alongside:
                ready = latest_start_by(port.tides, vessel, departure - place.shortest)
                tried.cost += time_cost(vessel, ready, departure)
            else:
                tried.cost += time_cost(vessel, tried.start, departure)
            break
        find_free_cranes(port, stays, space.near, space.work, choices, tried, choices.longest)
        steps = steps_needed(vessel, port.rates[choices.vessel], space.work.free, choices.longest)
        ready = tried.start + port.setup + steps
        wanted = max(tried.start + place.shortest + choices.extra_steps, choices.leave_at)
        wanted = min(wanted, tried.start + port.setup + choices.longest, place.latest_departure)
        needed = next_tide(port.tides, vessel, max(ready, wanted))
        if steps > choices.longest or needed > place.latest_departure:
            return
        is_clear = True
        for row in range(space.near.window[0].count):
            each = rows[row]
            if tried.departure <= each.firm_start - port.changeover < needed:
                beside = (
                    each.right <= tried.position
                    if row < tried.split
                    else each.left >= tried.position + place.width
                )
                is_clear &= beside
        tried.departure = max(needed, tried.departure)
        if is_clear:
            tried.cost += time_cost(vessel, tried.start, tried.departure)
            break
    else:
        return
    if tried.cost < space.candidates[BEST].cost:
        space.candidates[BEST] = space.candidates[TRIED]


@inner
def _choose_position(
    port: Port, stays: Stays, space: Workspace, aim: int, first: int, last: int
) -> float:
    """Come near the aim, but slide no vessel needlessly. Return a guess at what others will pay."""
    choices, tried, rows = space.choices[0], space.candidates[TRIED], space.near.rows
    place, end = port.places[tried.place], tried.departure + port.changeover
    lowest, highest = place.lowest, place.highest
    if choices.in_place:
        lowest = highest = stays.rows[choices.vessel].left
    # With no vessel slid, the position lies from ``low`` to ``high``.
    low, high, count = lowest, highest, space.near.window[0].count
    for row in range(first):
        each = rows[row]
        if each.end > tried.start and each.firm_start < end:
            low, lowest = max(low, each.right), max(lowest, each.right - each.to_left)
    for row in range(last, count):
        each = rows[row]
        if each.end > tried.start and each.firm_start < end:
            high = min(high, each.left - place.width)
            highest = min(highest, each.left + each.to_right - place.width)
    middle, split = 2 * clamp(aim, min(low, high), max(low, high)) + place.width, first
    for row in range(first, last):
        each = rows[row]
        on_left = each.left + each.right < middle
        split += int(on_left)
        if each.end > tried.start and each.firm_start < end:
            if on_left:
                low, lowest = max(low, each.right), max(lowest, each.right - each.to_left)
            else:
                high = min(high, each.left - place.width)
                highest = min(highest, each.left + each.to_right - place.width)
    if lowest > highest:
        return np.inf
    tried.position = clamp(clamp(aim, min(low, high), max(low, high)), lowest, highest)
    tried.split = split
    cost = port.vessels[choices.vessel].distance * max(0, low - high)
    for row in range(count if choices.push else 0):
        each = rows[row]
        if each.start < end <= each.firm_start and each.end > tried.start:
            if each.left < tried.position + place.width and tried.position < each.right:
                cost += port.vessels[each.vessel].waiting * (end - each.start)
    return cost
