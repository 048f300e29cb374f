"""Which vessels have berthed by now, going by the list's facts and else by the earlier plan.

No berthing is made up. A vessel that cannot have kept its planned start is taken to be waiting.
"""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from pipeline.model.actual import Actual
from pipeline.model.dates import Dated, moment
from pipeline.model.errors import InputError, notify
from pipeline.model.fields import mode_of
from pipeline.model.instance import Instance
from pipeline.model.options import option
from pipeline.model.wording import quoted

Week = TypeVar("Week", bound=Instance)


class Hull(NamedTuple):
    quay: str
    left: float
    right: float

    def meets(self, other: "Hull") -> bool:
        return self.quay == other.quay and self.left < other.right and other.left < self.right


class Evidence(NamedTuple):
    """What is known of one vessel."""

    name: str
    arrival: float
    actual: Actual
    planned_start: float | None
    stay: float  # The steps that it was to stay. Infinite if nothing says.
    has_work_left: bool  # By the list's own word.
    is_pinned: bool
    hull: Callable[[], Hull]  # Raises if its place is not known.


@dataclass
class PastStay:
    evidence: Evidence
    hull: Hull
    start: int
    departure: float  # Infinite while it is alongside.

    @property
    def has_sailed(self) -> bool:
        return self.departure < math.inf

    def clashes(self, other: "PastStay") -> bool:
        at_once = self.start < other.departure and other.start < self.departure
        return at_once and self.hull.meets(other.hull)


def with_known_arrivals(ranked: Week, given: Any, now: int | None, pins: Collection[str]) -> Week:
    """Give each vessel that has come, or is pinned, its most likely arrival."""
    week: Any = ranked
    vessels = []
    for vessel, own in zip(week.vessels, given.vessels, strict=True):
        arrival = float(math.ceil(mode_of(own.arrival)))
        has_come = now is not None and (
            arrival <= now or (own.actual and own.actual.start is not None)
        )
        known = has_come or vessel.name in pins
        vessels.append(vessel.model_copy(update={"arrival": arrival}) if known else vessel)
    return ranked.model_copy(update={"vessels": tuple(vessels)})


def past_stays(instance: Dated, vessels: Iterable[Evidence], now: int) -> dict[str, PastStay]:
    """Return the stay of each vessel that has berthed. Facts outrank the earlier plan."""
    stays, waiting, faults = [], [], []
    for vessel in vessels:
        try:
            if stay := _stay(instance, vessel, now):
                stays.append(stay)
            elif vessel.planned_start is not None and vessel.planned_start < now >= vessel.arrival:
                waiting.append(vessel.name)
        except InputError as error:
            faults.append(f'vessel "{vessel.name}" {error}')
    kept: dict[str, PastStay] = {}
    cut_short = []
    for stay in sorted(stays, key=lambda stay: (not _is_fact(stay.evidence), stay.start)):
        for other in [other for other in kept.values() if stay.clashes(other)]:
            first, second = sorted((other, stay), key=lambda each: each.start)
            may_have_left = not first.evidence.has_work_left and first.start < second.start
            if _is_fact(second.evidence) and may_have_left:
                if first.evidence.actual.departure is None:
                    first.departure = second.start
                    cut_short.append(first.evidence.name)
            elif not _is_fact(stay.evidence):
                waiting.append(stay.evidence.name)
                break
            elif not (first.has_sailed or second.has_sailed):
                both = f'"{first.evidence.name}" and "{second.evidence.name}"'
                faults.append(f"vessels {both} are both alongside at one place. Correct one.")
        else:
            kept[stay.evidence.name] = stay
    if faults:
        raise InputError("\n".join(faults))
    if waiting:
        notify(
            f"{quoted(waiting)} cannot have berthed as planned, and is taken to be waiting. If it "
            "has berthed, give the time as its ATB."
        )
    if cut_short:
        notify(f"{quoted(cut_short)} is taken to have sailed, since another vessel has its place.")
    return kept


def _is_fact(vessel: Evidence) -> bool:
    return (vessel.actual.start, vessel.actual.departure) != (None, None)


def _stay(instance: Dated, vessel: Evidence, now: int) -> PastStay | None:
    actual, planned = vessel.actual, vessel.planned_start
    for event, step in (("berthed", actual.start), ("sailed", actual.departure)):
        if step is not None and step > now:
            times = (
                f"{moment(instance, step)}, which is after {option('now')}, {moment(instance, now)}"
            )
            raise InputError(f"is said to have {event} at {times}. Correct one of them.")
    soonest = math.ceil(max(vessel.arrival, planned or 0))
    if actual.start is not None:
        start = actual.start
    elif actual.departure is not None:
        start = min(soonest, actual.departure)
    elif planned is not None and planned < now and (soonest == planned or vessel.is_pinned):
        start = soonest
    else:
        return None
    if start > now:
        return None
    if actual.departure is not None:
        return PastStay(vessel, vessel.hull(), start, actual.departure)
    expected = max(start, planned or 0) + vessel.stay
    is_alongside = expected > now or vessel.has_work_left
    return PastStay(vessel, vessel.hull(), start, math.inf if is_alongside else expected)


def state_of(vessel: Any, now: int | None) -> str | None:
    """Say whether a vessel is alongside or has sailed, for a plan's table."""
    if now is None or vessel is None or vessel.actual is None:
        return None
    return "alongside" if vessel.actual.departure is None else "sailed"
