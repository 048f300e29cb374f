"""A first plan, a bound, then groups of vessels planned anew, up to the complete model."""

import math
import random

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.solvers.cpsat.calls import Call, Calls
from pipeline.problems.bap.solvers.cpsat.crane_steps import CraneSteps
from pipeline.problems.bap.solvers.cpsat.crane_teams import CraneTeams
from pipeline.problems.bap.solvers.cpsat.first_plan import add_vessels
from pipeline.problems.bap.solvers.cpsat.model import CraneModel, choices_in
from pipeline.problems.bap.solvers.cpsat.planner import MOST_CHOICES, Planner
from pipeline.problems.bap.solvers.cpsat.stays import Freedom
from pipeline.toolkit.solving.exact.attempt import Attempt, TooLarge

_BOUND_GROUP = 12  # Larger groups give a tighter bound, if they are solved in time.
_BOUND_SHARE = 0.1  # Of the budget that is left, for all those groups.
_SMALLEST_GROUP = 2
_GROUP_SHARE = 0.01  # Of the whole budget. More lets larger groups be solved, but fewer.
_GROWTH = 0.5  # Vessels more after a group that was solved, and fewer after one that was not.
# What is left of the whole budget when fixed teams give way, and when groups do.
_SHARE_FOR_STEPS, _SHARE_FOR_PROOF = 0.5, 0.2
_LEEWAY = 4  # Steps by which a group may spread while its cranes are planned step by step.


def search(instance: BapInstance, attempt: Attempt) -> None:
    calls = Calls(instance, attempt.keep_going)
    planner, rng = Planner(calls, attempt), random.Random(attempt.request.seed)
    attempt.prove(math.fsum(call.least_cost for call in calls.all))
    add_vessels(planner)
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


def _prove(attempt: Attempt, bound: float) -> None:
    attempt.infeasible = bound == math.inf and attempt.plan is None
    attempt.prove(bound)


def _bound_by_groups(planner: Planner) -> None:
    """Costs add up, and no vessel helps another. So bounds on separate groups add up too."""
    calls = sorted(planner.calls.all, key=lambda call: call.arrival)
    groups = [calls[first : first + _BOUND_GROUP] for first in range(0, len(calls), _BOUND_GROUP)]
    bounds = [math.fsum(call.least_cost for call in group) for group in groups]
    for number, group in enumerate(groups):
        if not planner.attempt.settled:
            bounds[number] = planner.relaxed_bound(group, _BOUND_SHARE / len(groups))
            _prove(planner.attempt, math.fsum(bounds))


def _replan_groups(planner: Planner, rng: random.Random, cranes: CraneModel, until: float) -> None:
    """Large neighbourhood search. It ends early when a group would hold every vessel."""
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


def _neighbours(planner: Planner, rng: random.Random, size: int) -> list[Call]:
    """The vessels nearest to a random one: sometimes mostly in time, sometimes along the quay."""
    calls, berthings = planner.calls, planner.berthings
    centre, weight = berthings[rng.choice(calls.all)], rng.choice((0, 1, 10))
    steps_a_metre = weight * (1 + centre.departure - centre.start) / calls.first_metre[-1]

    def distance(call: Call) -> float:
        other = berthings[call]
        steps = abs(other.start + other.departure - centre.start - centre.departure) / 2
        metres = abs(calls.metre(other) - calls.metre(centre))
        return (steps + steps_a_metre * metres) * rng.uniform(1, 2)

    return sorted(calls.all, key=distance)[:size]


def _near_their_stays(
    planner: Planner, group: list[Call], cranes: CraneModel
) -> dict[Call, Freedom]:
    """Narrow windows keep the model small, above all where it has a Boolean for each step."""
    berthings = [planner.berthings[call] for call in group]
    first, last = min(b.start for b in berthings), max(b.departure for b in berthings)
    free = {}
    for call, whole in planner.freedom(group, last).items():
        own = planner.berthings[call]
        if call.moves and cranes is CraneSteps:
            window = own.start - _LEEWAY, own.departure + _LEEWAY
        else:
            window = first - call.longest, last + call.longest
        start, departure = max(whole.first_start, window[0]), min(whole.last_departure, window[1])
        free[call] = Freedom(start, max(departure, own.departure), call.places)
    return free
