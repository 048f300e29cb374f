"""A week as amended by what has happened."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from pipeline.model.dates import moment
from pipeline.model.errors import InputError, notify
from pipeline.model.fields import mode_of
from pipeline.model.wording import quoted, unknown
from pipeline.problems.bap.call import ActualCall, VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import working_steps
from pipeline.problems.bap.plan import BapPlan, Gang, Mooring
from pipeline.problems.bap.quay import Quay
from pipeline.toolkit.parts.past import Evidence, Hull, PastStay, past_stays


def amended(
    instance: BapInstance, earlier: BapPlan, now: int | None, pins: Collection[str]
) -> tuple[BapInstance, BapPlan]:
    """Give just the vessels that have berthed an ``actual``, and make their rows agree with it."""
    if now is None:
        return instance, earlier
    rows = {row.vessel: row for row in earlier.vessels}
    evidence = (_evidence(instance, v, rows.get(v.name), v.name in pins) for v in instance.vessels)
    stays, vessels, unknown_work = past_stays(instance, evidence, now), [], []
    for vessel in instance.vessels:
        if stay := stays.get(vessel.name):
            row = rows[vessel.name] = _as_it_happened(
                instance, vessel, rows.get(vessel.name), stay, now
            )
            vessel = _berthed(vessel, row, stay)
            is_known = (
                stay.has_sailed
                or not vessel.moves
                or (vessel.actual and vessel.actual.moves_left is not None)
            )
            unknown_work += [vessel.name] * (
                not (is_known or row.gangs) and row.start + instance.setup < now
            )
        vessels.append(vessel if stay else _still_to_come(instance, vessel, now))
    if unknown_work:
        notify(f"no moves count as done on {quoted(unknown_work)}, for lack of its moves left.")
    week = instance.model_copy(update={"vessels": tuple(vessels)}).at(now)
    alongside = [
        (v, rows[v.name]) for v in vessels if v.name in stays and not stays[v.name].has_sailed
    ]
    _require_apart(week, alongside)
    quays = tuple(_with_closures_put_off(week, quay, alongside) for quay in week.quays)
    return week.model_copy(update={"quays": quays}), BapPlan(vessels=tuple(rows.values()))


def _evidence(
    instance: BapInstance, vessel: VesselCall, row: Mooring | None, pinned: bool
) -> Evidence:
    actual = vessel.actual or ActualCall()

    def hull() -> Hull:
        return hull_of(instance, vessel, _place(instance, vessel, row))

    stay = (
        math.inf if vessel.handling is None else instance.setup + handling_at(vessel, actual.berth)
    )
    return Evidence(
        vessel.name,
        mode_of(vessel.arrival),
        actual,
        row.start if row else None,
        row.departure - row.start if row else stay,
        bool(actual.moves_left),
        pinned,
        hull,
    )


def _place(instance: BapInstance, vessel: VesselCall, row: Mooring | None) -> dict[str, Any]:
    """Return the keys ``quay``, ``berth`` and ``position`` of a vessel that has berthed."""
    actual = vessel.actual or ActualCall()
    places = {p.name: quay for quay in instance.quays for p in quay.berths or (quay,)}
    name = (
        actual.berth
        or (row and (row.berth or row.quay))
        or (min(places) if len(places) == 1 else None)
    )
    if name is None:
        raise InputError("has berthed, but neither the list nor a plan says where. Give its berth.")
    if name not in places:
        raise InputError(f"has berthed, but at an {unknown('berth or quay', name, places)}")
    quay = places[name]
    if quay.berths:
        return {"quay": quay.name, "berth": name, "position": None}
    planned = row.position if row and row.quay == name else None
    position = planned if actual.position is None else actual.position
    if position is None or not 0 <= position <= (quay.length or 0) - (vessel.length or 0):
        raise InputError(
            f'has berthed at "{name}". Give a position at which its hull lies on that quay.'
        )
    return {"quay": name, "berth": None, "position": position}


def _as_it_happened(
    instance: BapInstance, vessel: VesselCall, row: Mooring | None, stay: PastStay, now: int
) -> Mooring:
    """Return its row, with the planned cranes for as long as it lay where they were."""
    place = _place(instance, vessel, row)
    is_there = row is not None and all(getattr(row, key) == value for key, value in place.items())
    if row and not is_there:
        notify(f'"{vessel.name}" has berthed elsewhere than planned, as the list says.')
    expected = max(now, stay.start + row.departure - row.start if row else 0)
    departure = stay.departure if stay.has_sailed else expected
    begins = stay.start + instance.setup if row and row.start != stay.start else 0
    gangs = within(row.gangs, begins, departure) if row and is_there else ()
    return Mooring(vessel=vessel.name, **place, start=stay.start, departure=departure, gangs=gangs)


def _berthed(vessel: VesselCall, row: Mooring, stay: PastStay) -> VesselCall:
    actual = ActualCall.model_construct(
        start=stay.start,
        departure=int(stay.departure) if stay.has_sailed else None,
        berth=row.berth or row.quay,
        position=None if row.position is None else int(row.position),
        moves_left=vessel.actual.moves_left if vessel.actual else None,
    )
    arrival = min(mode_of(vessel.arrival), stay.start)
    return vessel.model_copy(update={"actual": actual, "arrival": float(arrival)})


def _still_to_come(instance: BapInstance, vessel: VesselCall, now: int) -> VesselCall:
    changes: dict[str, Any] = {"actual": None}
    if vessel.actual and vessel.actual.moves_left is not None and vessel.moves is not None:
        changes["moves"] = vessel.actual.moves_left
    for key in ("latest_start", "deadline"):
        if (limit := getattr(vessel, key)) is not None and limit < now:
            passed = f"{key.replace('_', ' ')}, {moment(instance, limit)}, has passed"
            notify(f'"{vessel.name}" has not berthed, and its {passed}. That limit is dropped.')
            changes[key] = None
    return vessel.model_copy(update=changes)


def _require_apart(instance: BapInstance, alongside: list[tuple[VesselCall, Mooring]]) -> None:
    hulls = [(v.name, hull_of(instance, v, dict(row))) for v, row in alongside if row.berth is None]
    for name, hull in hulls:
        for other, near in hulls:
            if hull.quay == near.quay and 0 <= (apart := near.left - hull.right) < instance.gap:
                raise InputError(
                    f'vessels "{name}" and "{other}" are alongside {apart:g} m apart, but the '
                    f"gap is {instance.gap} m. Correct a position, or the gap."
                )


def _with_closures_put_off(
    instance: BapInstance, quay: Quay, alongside: list[tuple[VesselCall, Mooring]]
) -> Quay:
    """Make a closure wait for a vessel alongside that cannot finish in time."""
    now, closed = instance.now or 0, []
    berths = quay.spans_by_berth()
    for closure in quay.closed:
        stretch = Hull(
            quay.name, *(closure.span if closure.berth is None else berths[closure.berth])
        )
        for vessel, row in alongside if closure.finish > now else ():
            if not stretch.meets(hull_of(instance, vessel, dict(row))):
                continue
            cranes = min(vessel.max_cranes or 1, len(quay.cranes) or 1), vessel.min_cranes
            soonest, safe = (_departure(instance, vessel, row, count) for count in cranes)
            if closure.start < soonest:
                notify(
                    f'"{vessel.name}" cannot leave before the closure from '
                    f"{moment(instance, closure.start)}, which is put off until "
                    f"{moment(instance, safe)}."
                )
                closure = closure.model_copy(update={"start": safe})
        closed += [closure] * (closure.start <= closure.finish)
    return quay.model_copy(update={"closed": tuple(closed)})


def _departure(instance: BapInstance, vessel: VesselCall, row: Mooring, cranes: int) -> int:
    now, begins = instance.now or 0, int(row.start) + instance.setup
    if vessel.moves is None:
        done = max(now, begins + handling_at(vessel, row.berth, row.quay))
    else:
        left = vessel.model_copy(update={"moves": work_left(instance, vessel, row)})
        done = max(now, begins) + working_steps(instance, left, cranes)
    return min((max(done, t.start) for t in vessel.tides or () if t.finish >= done), default=done)


def within(gangs: Iterable[Gang], first: float, end: float) -> tuple[Gang, ...]:
    """Cut gangs down to a period."""
    cut = ((gang, max(first, gang.start), min(end, gang.finish)) for gang in gangs)
    return tuple(Gang(crane=gang.crane, start=a, finish=b) for gang, a, b in cut if a < b)


def work_left(instance: BapInstance, vessel: VesselCall, row: Mooring) -> float:
    """Return the moves that the list gives as left, or else those that no gang has made yet."""
    if vessel.actual and vessel.actual.moves_left is not None:
        return vessel.actual.moves_left
    past = within(row.gangs, 0, instance.now or 0)
    teams = Counter(step for gang in past for step in range(int(gang.start), int(gang.finish)))
    done = math.fsum(instance.moves_a_step(vessel, cranes) for cranes in teams.values())
    return max(0, mode_of(vessel.moves or 0) - done)


def handling_at(vessel: VesselCall, *places: str | None) -> int:
    """Return the handling time at the first place that has one, or else the longest."""
    times = vessel.handling if isinstance(vessel.handling, dict) else {"": vessel.handling or 0}
    own = [times[place] for place in places if place is not None and place in times]
    return math.ceil(max(map(mode_of, own[:1] or times.values())))


def hull_of(instance: BapInstance, vessel: VesselCall, place: Mapping[str, Any]) -> Hull:
    quay = next(quay for quay in instance.quays if quay.name == place["quay"])
    spans = quay.spans_by_berth()
    left = place["position"] or 0
    return Hull(quay.name, *spans.get(place["berth"], (left, left + (vessel.length or 0))))
