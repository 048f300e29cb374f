"""The search for one vessel's cheapest stay: each place, and there each start worth trying."""

from kernels.bap.choices import ANYWHERE
from kernels.bap.gaps import try_gaps
from kernels.bap.obstacles import gather, measure_slack
from kernels.bap.port import (
    NEVER,
    Port,
    clamp,
    distance_cost,
    first_ending_after,
    least_time_cost,
    next_tide,
)
from kernels.bap.trial import QuayTrial
from kernels.bap.working_plan import QuayPlan
from kernels.bap.workspace import BEST, TRIED, InsertionSpace
from kernels.common.arrays import Records
from kernels.common.compile import inner

# Typical stays by which the window of obstacles reaches beyond a stay. A wider one lets more
# vessels slide and serves more starts, but makes each slower.
WINDOW_MARGIN = 2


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
            later = try_gaps(port, plan.stays, space, departure)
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
    """The next start that a new tide, or the end of a crane's outage, may make worth trying."""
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
