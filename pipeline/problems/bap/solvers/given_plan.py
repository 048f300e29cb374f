"""What the searches need to know of a whole plan: which stays can be kept, and what it costs.

These are the rules as the solvers understand them. The checker has its own, to test these by.
"""

import math
from itertools import pairwise

from pipeline.model.fields import mode_of
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import Place, legal_places, moves_to_do
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.stay import PlannedStay, overlap, planned_stays, stays_by_vessel


def legal_stays(instance: BapInstance, plan: BapPlan) -> list[PlannedStay]:
    """Return the stays that break no rule on their own. They may still clash with each other."""
    return [stay for stay in stays_by_vessel(instance, plan) if _is_legal(instance, stay)]


def plan_cost(instance: BapInstance, plan: BapPlan) -> float:
    """Return the cost of a valid plan."""
    hours, origins = instance.step_hours, {quay.name: quay.origin for quay in instance.quays}
    amounts = []
    for stay in planned_stays(instance, plan):
        prices = instance.prices_of(stay.vessel)
        amounts.append(prices.waiting * hours * stay.wait)
        amounts.append(prices.alongside * hours * (stay.departure - stay.start))
        amounts.append(prices.late * hours * stay.lateness)
        amounts += [prices.gang + prices.crane_hour * hours * (b - a) for _, a, b in stay.gangs]
        if home := stay.vessel.preferred:
            metres = stay.quay.origin + stay.left - origins[home.quay] - home.position
            amounts.append(prices.distance * abs(metres))
    return math.fsum(amounts)


def _is_legal(instance: BapInstance, stay: PlannedStay) -> bool:
    places = legal_places(instance, stay.vessel)
    place = next((p for p in places if p.quay is stay.quay and p.berth is stay.berth), None)
    if place is None or not any(stay.left in positions for positions in place.positions):
        return False
    if not _keeps_its_times(stay) or _meets_a_closure(stay, place):
        return False
    if stay.departure < stay.start + instance.setup + place.handling(stay.vessel):
        return False
    if stay.vessel.moves is None:
        return not stay.gangs
    return _has_usable_cranes(instance, stay, place) and _gets_its_moves_done(instance, stay)


def _keeps_its_times(stay: PlannedStay) -> bool:
    vessel, berth = stay.vessel, stay.berth
    limits = (
        (stay.start, vessel.latest_start),
        (stay.departure, vessel.deadline),
        (stay.departure, berth.closes if berth else None),
    )
    is_on_tides = vessel.tides is None or all(
        any(tide.start <= time <= tide.finish for tide in vessel.tides)
        for time in (stay.start, stay.departure)
    )
    return (
        is_on_tides
        and stay.start >= max(mode_of(vessel.arrival), berth.opens if berth else 0)
        and all(last is None or time <= last for time, last in limits)
    )


def _meets_a_closure(stay: PlannedStay, place: Place) -> bool:
    here = (closure for closure in stay.quay.closed if stay.left in place.closed_by(closure))
    return any(overlap((stay.start, stay.departure), (each.start, each.finish)) for each in here)


def _has_usable_cranes(instance: BapInstance, stay: PlannedStay, place: Place) -> bool:
    """Tell whether each gang lies within the stay, with a crane that is in reach and in service."""
    return all(
        stay.start + instance.setup <= start < finish <= stay.departure
        and stay.left in place.reached_by(crane := stay.quay.cranes[number])
        and not any(overlap((start, finish), (out.start, out.finish)) for out in crane.out)
        for number, start, finish in stay.gangs
    )


def _gets_its_moves_done(instance: BapInstance, stay: PlannedStay) -> bool:
    """Tell whether the gangs do all the moves, in teams that the vessel can take."""
    vessel, done = stay.vessel, []
    changes = sorted({time for _, start, finish in stay.gangs for time in (start, finish)})
    for since, until in pairwise(changes):
        team = sorted(crane for crane, start, finish in stay.gangs if start <= since < finish)
        if not team:
            continue
        size = len(team)
        if len(set(team)) < size or not vessel.min_cranes <= size <= (vessel.max_cranes or 0):
            return False
        if vessel.team_rates and (len(changes) > 2 or team[-1] - team[0] >= size):
            return False
        done.append((until - since) * instance.moves_a_step(vessel, size))
    return math.fsum(done) >= moves_to_do(vessel)
