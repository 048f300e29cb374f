"""A first plan: the vessels are added one by one, each where it costs least."""

import math

from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.solvers.cpsat.calls import Call
from pipeline.problems.bap.solvers.cpsat.crane_steps import CraneSteps
from pipeline.problems.bap.solvers.cpsat.crane_teams import CraneTeams
from pipeline.problems.bap.solvers.cpsat.planner import Planner
from pipeline.problems.bap.solvers.cpsat.stays import Freedom

# A vessel that finds no room is planned together with this many of those added before it.
_COMPANIONS = (0, 3, 10, 30)
# Shares of the budget that is left: for all vessels' cheapest places, and for one's first.
_CHEAPEST_SHARE, _ANY_SHARE = 0.5, 0.2
_RECENT = 3  # The starts of so many vessels say how far the quay is booked, and so who is waiting.
_LAST_STEP = 10**9  # An earlier plan may hold any number, and CP-SAT may not.


def add_vessels(planner: Planner) -> None:
    """It gives up at the first vessel that finds no room."""
    calls = sorted(planner.calls.all, key=lambda call: call.arrival)
    start = planner.attempt.request.start
    rows = {row.vessel: row for row in start.vessels} if isinstance(start, BapPlan) else {}
    for call in calls:
        if call.vessel.name in rows:
            _keep(planner, call, rows[call.vessel.name], _CHEAPEST_SHARE / len(calls))
    added: list[Call] = []
    now = 0
    while calls:
        now = max(now, calls[0].arrival)
        call = max((call for call in calls if call.arrival <= now), key=_urgency)
        # This stands only if the budget ends here.
        planner.attempt.message = (
            f"cpsat had placed {len(planner.berthings):,} of the {len(planner.calls.all):,} "
            "vessels. Give it a larger budget, or use the solver vns."
        )
        placed = _add(planner, call, added, _CHEAPEST_SHARE / len(calls))
        planner.attempt.message = ""
        if not placed:
            return
        calls.remove(call)
        added.append(call)
        now = max(now, min(planner.berthings[each].start for each in added[-_RECENT:]))


def _urgency(call: Call) -> tuple[float, float]:
    """A latest start comes first. Then Smith's rule: the price of delay over the quay it takes."""
    latest_start, taken = call.vessel.latest_start, (1 + call.shortest) * (call.vessel.length or 1)
    return -(math.inf if latest_start is None else latest_start), (call.waiting + call.late) / taken


def _keep(planner: Planner, call: Call, row: Mooring, share: float) -> None:
    """Give it the place and times of an earlier plan, if they are still legal."""
    position = int(row.position or 0)
    places = [
        place if place.berth else place._replace(positions=here)
        for place in call.places
        if place.name == (row.berth or row.quay)
        and ((here := place.within(range(position, position + 1))) or place.berth)
    ]
    last = call.last_departure(int(min(row.departure, _LAST_STEP)), math.inf)
    freedom = Freedom(max(call.arrival, int(row.start)), last, places)
    for cranes in (CraneTeams, CraneSteps):
        if call not in planner.berthings:
            planner.replan({call: freedom}, cranes, share)


def _add(planner: Planner, call: Call, earlier: list[Call], share: float) -> bool:
    if call in planner.berthings:
        return True
    departures = (berthing.departure for berthing in planner.berthings.values())
    free_from = max(departures, default=0) + planner.calls.instance.changeover
    for count in dict.fromkeys(min(count, len(earlier)) for count in _COMPANIONS):
        free = planner.freedom([*earlier[len(earlier) - count :], call], free_from)
        planner.replan(free, CraneTeams, share)
        for cranes in (CraneTeams, CraneSteps) if call.moves and not count else (CraneTeams,):
            if call not in planner.berthings:
                planner.replan(free, cranes, _ANY_SHARE, stop_after_first_solution=True)
        if call in planner.berthings:
            return True
    return False
