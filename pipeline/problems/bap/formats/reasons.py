"""Why a vessel of a valid plan waits or is late, in a planner's words."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pipeline.model.fields import mode_of
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import Place, legal_places, moves_to_do, shared
from pipeline.problems.bap.lone_stay import lone_stays, next_tide, shortest_stay
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.stay import PlannedStay, overlap, planned_stays


class _Obstacle(NamedTuple):
    start: float
    end: float
    positions: range  # Those of the waiting vessel that it rules out.
    vessel: str | None  # None for a closure.


class _Chance(NamedTuple):
    """A time and a place at which the vessel could have berthed."""

    place: Place
    position: int
    start: float
    end: float
    cut_short_by: _Obstacle | None


def reasons(instance: BapInstance, plan: BapPlan) -> dict[str, str]:
    """Say for each vessel why it waits or is late. The text is empty if it is neither."""
    stays = planned_stays(instance, plan)
    return {stay.vessel.name: "; ".join(_reasons(instance, stay, stays)) for stay in stays}


def _reasons(
    instance: BapInstance, stay: PlannedStay, stays: Sequence[PlannedStay]
) -> Iterator[str]:
    vessel, ready = stay.vessel, max(mode_of(stay.vessel.arrival), instance.now or 0)
    if instance.now is not None and vessel.actual is not None:
        return  # It has berthed.
    if stay.start > ready:
        yield _wait(instance, stay, stays, ready)
    done = max((finish for *_, finish in stay.gangs), default=stay.departure)
    if done < stay.departure == next_tide(vessel, done):
        yield f"waits {(stay.departure - done) * instance.step_hours:g} h alongside for the tide"
    if vessel.due is not None and stay.departure > vessel.due:
        alone = (
            s
            for place in legal_places(instance, vessel)
            for s in lone_stays(instance, vessel, place)
        )
        if all(lone.departure > vessel.due for lone in alone):
            yield "would miss its ETD even at an empty quay"
        elif stay.start <= ready:
            yield "gets too few cranes to keep its ETD"


def _wait(
    instance: BapInstance, stay: PlannedStay, stays: Sequence[PlannedStay], ready: float
) -> str:
    if next_tide(stay.vessel, ready) >= stay.start:
        return "waits for the tide"
    until = 2 * stay.departure - ready + instance.changeover
    others = [
        s
        for s in stays
        if s is not stay and s.departure + instance.changeover > ready and s.start < until
    ]
    chances = [
        chance
        for place in legal_places(instance, stay.vessel)
        for chance in _chances(
            instance, stay, place, list(_obstacles(instance, place, others)), ready
        )
    ]
    if not chances:
        return _no_room(instance, stay, others)
    chance = min(chances, key=lambda chance: (chance.cut_short_by is not None, chance.start))
    where = (
        f"{chance.place.name} is free" if chance.place.berth else f"{chance.place.name} has room"
    )
    if obstacle := chance.cut_short_by:
        taken = f"is needed for {obstacle.vessel}" if obstacle.vessel else "closes"
        return f"{where}, but {taken} before it could finish"
    if moves_to_do(stay.vessel) and _lacks_cranes(instance, stay, chance, others):
        return f"{where}, but too few cranes are"
    if isinstance(stay.vessel.handling, dict) or stay.vessel.preferred:
        return f"{where}, but it is slower there or further from its preferred place"
    if next_tide(stay.vessel, chance.end - instance.changeover) >= stay.departure:
        return f"{where}, but it would leave no sooner from there"
    return f"{where}, but berthing there does not pay, or the vessel is pinned"


def _no_room(instance: BapInstance, stay: PlannedStay, others: Sequence[PlannedStay]) -> str:
    gap = 0 if stay.berth else instance.gap
    before = [
        other
        for other in others
        if other.quay is stay.quay and other.departure <= stay.start
        if overlap((other.left - gap, other.right + gap), (stay.left, stay.right))
    ]
    text = "no berth that fits is free" if stay.berth else "no room that fits is free"
    if not before:
        return text
    last = max(before, key=lambda other: other.departure)
    free = last.departure + instance.changeover
    if next_tide(stay.vessel, free) != stay.start:
        return text
    return f"{text} until {last.vessel.name} has left" + ", and then waits for the tide" * (
        free < stay.start
    )


def _obstacles(
    instance: BapInstance, place: Place, others: Sequence[PlannedStay]
) -> Iterator[_Obstacle]:
    gap, changeover = 0 if place.berth else instance.gap, instance.changeover
    for other in others:
        if other.quay is place.quay and other.berth is place.berth:
            positions = place.touching((other.left - gap, other.right + gap))
            yield _Obstacle(other.start, other.departure + changeover, positions, other.vessel.name)
    everywhere = place.touching((0, place.positions[-1].stop + place.hull))
    for closure in place.quay.closed:
        yield _Obstacle(closure.start, closure.finish, place.closed_by(closure), None)
    if berth := place.berth:
        yield _Obstacle(-1, berth.opens, everywhere, None)
        yield _Obstacle(
            math.inf if berth.closes is None else berth.closes, math.inf, everywhere, None
        )


def _chances(
    instance: BapInstance, stay: PlannedStay, place: Place, obstacles: list[_Obstacle], ready: float
) -> Iterator[_Chance]:
    vessel = stay.vessel
    cranes = max(
        sum(at in place.reached_by(c) for c in place.quay.cranes) for at in _ends(place.positions)
    )
    if moves_to_do(vessel) and cranes < vessel.min_cranes and place.berth:
        return
    steps = shortest_stay(
        instance, vessel, place, cranes if place.berth else len(place.quay.cranes)
    )
    obstacles.sort(key=lambda obstacle: obstacle.start)
    starts = {next_tide(vessel, max(ready, time)) for time in (ready, *(o.end for o in obstacles))}
    for start in sorted(start for start in starts if start < stay.start):
        end, free = next_tide(vessel, start + steps) + instance.changeover, place.positions
        for obstacle in obstacles:
            needs_no_changeover = instance.changeover * (obstacle.vessel is None)
            if obstacle.end <= start or obstacle.start >= end - needs_no_changeover:
                continue
            if not (left := _without(free, obstacle.positions)):
                if obstacle.start > start:
                    yield _Chance(place, free[0].start, start, end, obstacle)
                break
            free = left
        else:
            yield _Chance(place, free[0].start, start, end, None)


def _ends(ranges: Sequence[range]) -> list[int]:
    return [end for stretch in ranges if stretch for end in (stretch[0], stretch[-1])]


def _without(ranges: Sequence[range], taken: range) -> list[range]:
    if not taken:
        return list(ranges)
    sides = range(-(2**40), taken.start), range(taken.stop, 2**40)
    return [stretch for own in ranges for side in sides if (stretch := shared(own, side))]


def _lacks_cranes(
    instance: BapInstance, stay: PlannedStay, chance: _Chance, others: Sequence[PlannedStay]
) -> bool:
    """Tell whether it could not have had all its cranes at some step before its planned start."""
    quay = chance.place.quay
    for step in range(int(chance.start) + instance.setup, int(min(chance.end, stay.departure))):
        busy = [
            (s.left, c) for s in others if s.quay is quay for c, a, b in s.gangs if a <= step < b
        ]
        first = max((crane + 1 for left, crane in busy if left < chance.position), default=0)
        end = min(
            (crane for left, crane in busy if left >= chance.position), default=len(quay.cranes)
        )
        usable = sum(
            chance.position in chance.place.reached_by(crane)
            and not any(out.start <= step < out.finish for out in crane.out)
            for crane in quay.cranes[first:end]
        )
        if usable < (stay.vessel.max_cranes or 0):
            return True
    return False
