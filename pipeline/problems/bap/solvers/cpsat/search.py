"""A first plan, a bound, then groups of vessels planned anew, up to the complete model."""

import math
import random
from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.solvers.cpsat.calls import ModelBerthing, ModelCall, ModelCalls, cost_of
from pipeline.problems.bap.solvers.cpsat.crane_steps import CraneSteps
from pipeline.problems.bap.solvers.cpsat.crane_teams import CraneTeams
from pipeline.problems.bap.solvers.cpsat.model import CraneModel, QuayModel, choices_in
from pipeline.problems.bap.solvers.cpsat.stays import Freedom
from pipeline.toolkit.solving.exact import sat
from pipeline.toolkit.solving.exact.attempt import Attempt, TooLarge

MOST_CHOICES = 100_000  # In one model. More would take gigabytes, and prove nothing in time.

_BOUND_GROUP = 12  # Larger groups give a tighter bound, if they are solved in time.
_BOUND_SHARE = 0.1  # Of the budget that is left, for all those groups.
_SMALLEST_GROUP = 2
_GROUP_SHARE = 0.01  # Of the whole budget. More lets larger groups be solved, but fewer.
_GROWTH = 0.5  # Vessels more after a group that was solved, and fewer after one that was not.
# What is left of the whole budget when fixed teams give way, and when groups do.
_SHARE_FOR_STEPS, _SHARE_FOR_PROOF = 0.5, 0.2
_LEEWAY = 4  # Steps by which a group may spread while its cranes are planned step by step.
# A vessel that finds no room is planned together with this many of those added before it.
_COMPANIONS = (0, 3, 10, 30)
# Shares of the budget that is left: for all vessels' cheapest places, and for one's first.
_CHEAPEST_SHARE, _ANY_SHARE = 0.5, 0.2
_RECENT = 3  # The starts of so many vessels say how far the quay is booked, and so who is waiting.
_LAST_STEP = 10**9  # An earlier plan may hold any number, and CP-SAT may not.


class Planner:
    def __init__(self, calls: ModelCalls, attempt: Attempt) -> None:
        self.calls, self.attempt = calls, attempt
        self.berthings: dict[ModelCall, ModelBerthing] = {}

    @property
    def has_plan(self) -> bool:
        return len(self.berthings) == len(self.calls.all)

    def cost(self, group: Sequence[ModelCall] | Mapping[ModelCall, Any]) -> float:
        """Return the group's cost, which is infinite until all of it has berthings."""
        if any(call not in self.berthings for call in group):
            return math.inf
        return cost_of({call: self.berthings[call] for call in group})

    def freedom(self, group: Sequence[ModelCall], free_from: int = 0) -> dict[ModelCall, Freedom]:
        """Return all that the group may need to do better. From ``free_from`` on, it is alone."""
        lasts = self.calls.last_departures(group, self.cost(group), free_from)
        return {call: Freedom(call.arrival, last, call.places) for call, last in lasts.items()}

    def replan(
        self, free: Mapping[ModelCall, Freedom], cranes: CraneModel, share: float, **parameters: Any
    ) -> float:
        """Keep whatever is better, and return a bound on their cost, given the other vessels."""
        if (bound := _evident_bound(free, cranes)) is not None:
            return bound
        fixed = {call: at for call, at in self.berthings.items() if call not in free}
        model = QuayModel(self.calls, free, fixed, cranes)
        if math.isfinite(cost := self.cost(free)):
            model.improve_on(self.berthings, cost)

        def record(value: sat.Value) -> None:
            found = model.berthings(value)
            # An equal plan is taken too, since the next group may find room in it.
            if found and cost_of(found) <= (before := self.cost(free)):
                self.berthings.update(found)
                if self.has_plan and cost_of(found) < before:
                    self.attempt.offer(self.calls.plan(self.berthings))

        return model.bound(sat.search(model.model, self.attempt, record, share, **parameters))

    def relaxed_bound(self, group: Sequence[ModelCall], share: float) -> float:
        """Return what the group costs at least, with the quays to itself and cranes to spare."""
        free = self.freedom(group)
        if (bound := _evident_bound(free, None)) is None:
            model = QuayModel(self.calls, free, {}, None)
            bound = model.bound(sat.search(model.model, self.attempt, lambda _: None, share))
        return max(bound, math.fsum(call.least_cost for call in group))


def _evident_bound(free: Mapping[ModelCall, Freedom], cranes: CraneModel) -> float | None:
    """Return inf if some vessel has no room at all, -inf if the model is too large, else None."""
    for call, (first, last, places) in free.items():
        if not places or first + call.shortest > last:
            return math.inf
    return -math.inf if choices_in(free, cranes) > MOST_CHOICES else None


def search(instance: BapInstance, attempt: Attempt) -> None:
    calls = ModelCalls(instance, attempt.keep_going)
    planner, rng = Planner(calls, attempt), random.Random(attempt.request.seed)
    attempt.prove(math.fsum(call.least_cost for call in calls.all))
    _add_vessels(planner)
    _bound_by_groups(planner)
    if planner.has_plan:
        if any(call.moves for call in calls.all):
            _replan_groups(planner, rng, CraneTeams, until=_SHARE_FOR_STEPS)
        _replan_groups(planner, rng, CraneSteps, until=_SHARE_FOR_PROOF)
    if attempt.settled:
        return
    free = planner.freedom(calls.all)
    if (choices := choices_in(free, CraneSteps)) <= MOST_CHOICES:
        _prove(attempt, planner.replan(free, CraneSteps, 1))
        return
    size = f"would have {choices:,} choices, and the limit is {MOST_CHOICES:,}."
    if not planner.has_plan:
        raise TooLarge(f"The complete model {size}")
    attempt.message = f"cpsat leaves out its complete model, which {size}"
    _replan_groups(planner, rng, CraneSteps, until=0)


def _add_vessels(planner: Planner) -> None:
    """Add the vessels one by one, each where it costs least, until one finds no room."""
    calls = sorted(planner.calls.all, key=lambda call: call.arrival)
    start = planner.attempt.request.start
    rows = {row.vessel: row for row in start.vessels} if isinstance(start, BapPlan) else {}
    for call in calls:
        if call.vessel.name in rows:
            _keep(planner, call, rows[call.vessel.name], _CHEAPEST_SHARE / len(calls))
    added: list[ModelCall] = []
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


def _urgency(call: ModelCall) -> tuple[float, float]:
    """Rank by latest start, then by Smith's rule: the price of delay over the quay it takes."""
    latest_start, taken = call.vessel.latest_start, (1 + call.shortest) * (call.vessel.length or 1)
    return -(math.inf if latest_start is None else latest_start), (call.waiting + call.late) / taken


def _keep(planner: Planner, call: ModelCall, row: Mooring, share: float) -> None:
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


def _add(planner: Planner, call: ModelCall, earlier: list[ModelCall], share: float) -> bool:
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


def _prove(attempt: Attempt, bound: float) -> None:
    attempt.infeasible = bound == math.inf and attempt.plan is None
    attempt.prove(bound)


def _bound_by_groups(planner: Planner) -> None:
    """Prove the sum of bounds on separate groups, which holds since no vessel helps another."""
    calls = sorted(planner.calls.all, key=lambda call: call.arrival)
    groups = [calls[first : first + _BOUND_GROUP] for first in range(0, len(calls), _BOUND_GROUP)]
    bounds = [math.fsum(call.least_cost for call in group) for group in groups]
    for number, group in enumerate(groups):
        if not planner.attempt.settled:
            bounds[number] = planner.relaxed_bound(group, _BOUND_SHARE / len(groups))
            _prove(planner.attempt, math.fsum(bounds))


def _replan_groups(planner: Planner, rng: random.Random, cranes: CraneModel, until: float) -> None:
    """Run a large neighbourhood search. It ends early when a group would hold every vessel."""
    attempt, size = planner.attempt, float(_SMALLEST_GROUP)
    while size < len(planner.calls.all) + (cranes is CraneTeams):
        if attempt.settled or (left := attempt.share_left()) <= until:
            break
        attempt.keep_going()
        free = _near_their_stays(planner, _neighbours(planner, rng, int(size)), cranes)
        if choices_in(free, cranes) > MOST_CHOICES:
            if size == _SMALLEST_GROUP:
                break
            size = max(_SMALLEST_GROUP, size / 2)
            continue
        planner.replan(free, cranes, min(1, _GROUP_SHARE / left))
        solved = attempt.stop_reason == "finished"
        size = max(_SMALLEST_GROUP, size + (_GROWTH if solved else -_GROWTH))


def _neighbours(planner: Planner, rng: random.Random, size: int) -> list[ModelCall]:
    """Return the vessels nearest to a random one: sometimes in time, sometimes along the quay."""
    calls, berthings = planner.calls, planner.berthings
    centre, weight = berthings[rng.choice(calls.all)], rng.choice((0, 1, 10))
    steps_a_metre = weight * (1 + centre.departure - centre.start) / calls.first_metre[-1]

    def distance(call: ModelCall) -> float:
        other = berthings[call]
        steps = abs(other.start + other.departure - centre.start - centre.departure) / 2
        metres = abs(calls.metre(other) - calls.metre(centre))
        return (steps + steps_a_metre * metres) * rng.uniform(1, 2)

    return sorted(calls.all, key=distance)[:size]


def _near_their_stays(
    planner: Planner, group: list[ModelCall], cranes: CraneModel
) -> dict[ModelCall, Freedom]:
    """Return narrow windows, which keep the model small where it has a Boolean for each step."""
    berthings = [planner.berthings[call] for call in group]
    first, last = min(b.start for b in berthings), max(b.departure for b in berthings)
    free = {}
    for call, widest in planner.freedom(group, last).items():
        own = planner.berthings[call]
        if call.moves and cranes is CraneSteps:
            window = own.start - _LEEWAY, own.departure + _LEEWAY
        else:
            window = first - call.longest, last + call.longest
        start, departure = max(widest.first_start, window[0]), min(widest.last_departure, window[1])
        free[call] = Freedom(start, max(departure, own.departure), call.places)
    return free
