"""A tactical week as amended by what has happened."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pipeline.model.dates import moment
from pipeline.model.errors import InputError, notify
from pipeline.model.fields import mode_of
from pipeline.model.limits import MAX_HORIZON
from pipeline.model.options import option
from pipeline.model.wording import unknown
from pipeline.problems.tbap.instance import ActualStay, Profile, TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.toolkit.parts.past import Evidence, Hull, PastStay, past_stays

Cranes = tuple[int, ...]

_NEW_WINDOW_HOURS = 24  # At least, for a vessel whose window has passed while it waited.


def amended(
    instance: TbapInstance, earlier: TbapPlan, now: int | None, pins: Collection[str]
) -> tuple[TbapInstance, TbapPlan]:
    """Give just the vessels that have berthed an ``actual``, and make their rows agree with it."""
    rows, vessels = (
        {row.vessel: row for row in earlier.vessels},
        {v.name: v for v in instance.vessels},
    )
    stays = {} if now is None else berthed(instance, earlier, now, pins)
    for name in (name for name in pins if name in rows and name in vessels and name not in stays):
        rows[name] = _with_its_cranes(vessels[name], rows[name])
    if now is None:
        return instance, TbapPlan(vessels=tuple(rows.values()))
    used = Counter[int]()
    for name, stay in sorted(stays.items(), key=lambda pair: pair[1].start):
        follows = (s.start for s in stays.values() if s.hull == stay.hull and s.start > stay.start)
        stay.departure = min(stay.departure, *follows, math.inf) if stay.has_sailed else math.inf
        cranes = _cranes_of(instance, vessels[name], rows.get(name), stay, now, used)
        used.update(dict(enumerate(cranes, stay.start)))
        vessels[name], rows[name] = _as_it_happened(vessels[name], rows.get(name), stay, cranes)
    for name in vessels.keys() - stays.keys():
        vessels[name] = _still_to_come(instance, vessels[name], now)
    week = instance.model_copy(update={"vessels": tuple(vessels.values())})
    return _with_room(week, instance, stays, used, now).at(now), TbapPlan(
        vessels=tuple(rows.values())
    )


def berthed(
    instance: TbapInstance, earlier: TbapPlan, now: int, pins: Collection[str]
) -> dict[str, PastStay]:
    rows = {row.vessel: row for row in earlier.vessels}
    evidence = (_evidence(instance, v, rows.get(v.name), v.name in pins) for v in instance.vessels)
    return past_stays(instance, evidence, now)


def without_work_left(week: TbapInstance) -> TbapInstance:
    """Forget the work that is left, where the profiles already take account of it."""
    vessels = (
        v.model_copy(
            update={"actual": v.actual and v.actual.model_copy(update={"work_left": None})}
        )
        for v in week.vessels
    )
    return week.model_copy(update={"vessels": tuple(vessels)})


def _evidence(
    instance: TbapInstance, vessel: Vessel, row: Berthing | None, pinned: bool
) -> Evidence:
    actual, berths = vessel.actual or ActualStay(), [berth.name for berth in instance.berths]

    def hull() -> Hull:
        name = actual.berth or (row and row.berth) or (berths[0] if len(berths) == 1 else None)
        if name is None:
            raise InputError(
                "has berthed, but neither the list nor a plan says where. Give its berth."
            )
        if name not in berths:
            raise InputError(f"has berthed, but at an {unknown('berth', name, berths)}")
        return Hull(name, 0, 1)

    times = row.start if row else None, len(_planned_cranes(vessel, row))
    arrival = mode_of(vessel.arrival)
    return Evidence(vessel.name, arrival, actual, *times, bool(actual.work_left), pinned, hull)


def _planned_cranes(vessel: Vessel, row: Berthing | None) -> Cranes:
    """Return the cranes that the plan's file showed: a changed list may renumber the profiles."""
    if row and row.shown_cranes:
        return row.shown_cranes
    if row and 0 <= row.profile < len(vessel.profiles):
        as_long = (p.cranes for p in vessel.profiles if row.start + len(p.cranes) == row.finish)
        numbered = vessel.profiles[row.profile].cranes
        return numbered if row.start + len(numbered) == row.finish else next(as_long, numbered)
    return max(vessel.profiles, key=lambda profile: profile.value).cranes


def _with_its_cranes(vessel: Vessel, row: Berthing) -> Berthing:
    cranes, own = _planned_cranes(vessel, row), [profile.cranes for profile in vessel.profiles]
    if not (row.shown_cranes or 0 <= row.profile < len(own)) or own[
        row.profile : row.profile + 1
    ] == [cranes]:
        return row
    if cranes not in own:
        raise InputError(
            f'cannot pin "{vessel.name}": its cranes in that plan no longer suit its work or its '
            "limits. Leave it unpinned."
        )
    notify(f'pinned "{vessel.name}" keeps its cranes, which are now profile {own.index(cranes)}.')
    return Berthing(**dict(row) | {"profile": own.index(cranes), "finish": row.start + len(cranes)})


def _cranes_of(
    instance: TbapInstance,
    vessel: Vessel,
    row: Berthing | None,
    stay: PastStay,
    now: int,
    used: Mapping[int, int],
) -> Cranes:
    """Stretch the planned cranes over the stay so far and the work left, as the quay has them."""
    planned = _planned_cranes(vessel, row)
    gang, over = max(*planned, 1), int(min(stay.departure, now)) - stay.start
    past = (*planned, *[gang] * (over - len(planned)))[: max(over, stay.has_sailed)]
    if stay.has_sailed:
        return past
    wanted = list(planned[over:])
    if vessel.actual and vessel.actual.work_left is not None:
        steps, rest = divmod(math.ceil(vessel.actual.work_left - 1e-9), gang)
        wanted = [gang] * min(steps, MAX_HORIZON) + [rest] * bool(rest)
    capacity, ahead, owed = instance.capacities(), list[int](), 0
    while (len(ahead) < len(wanted) or owed) and now + len(ahead) < MAX_HORIZON:
        step = now + len(ahead)
        owed += sum(wanted[len(ahead) : len(ahead) + 1])
        ahead.append(max(0, min(owed, gang, capacity[min(step, len(capacity) - 1)] - used[step])))
        owed -= ahead[-1]
    return (*past, *ahead) or (0,)


def _as_it_happened(
    vessel: Vessel, planned: Berthing | None, stay: PastStay, cranes: Cranes
) -> tuple[Vessel, Berthing]:
    """Fix a vessel to its stay. Cranes that are no profile become one, valued as the nearest."""
    profiles = [profile.model_copy(update={"shift_offset": None}) for profile in vessel.profiles]
    if all(profile.cranes != cranes for profile in profiles):
        nearest = min(profiles, key=lambda profile: abs(len(profile.cranes) - len(cranes)))
        profiles.append(Profile(cranes=cranes, value=nearest.value))
    numbers = [number for number, profile in enumerate(profiles) if profile.cranes == cranes]
    number = planned.profile if planned and planned.profile in numbers else numbers[0]
    berth = stay.hull.quay
    finish = stay.start + len(cranes)
    changes = {
        "arrival": float(min(mode_of(vessel.arrival), stay.start)),
        "latest_start": max(vessel.latest_start, stay.start),
        "profiles": tuple(profiles),
        "berths": None,
        "actual": ActualStay(
            start=stay.start, departure=finish if stay.has_sailed else None, berth=berth
        ),
    }
    row = Berthing(vessel=vessel.name, berth=berth, profile=number, start=stay.start, finish=finish)
    return vessel.model_copy(update=changes), row


def _still_to_come(instance: TbapInstance, vessel: Vessel, now: int) -> Vessel:
    changes: dict[str, Any] = {"actual": None}
    if vessel.latest_start < now:
        width = max(
            vessel.latest_start - mode_of(vessel.arrival), _NEW_WINDOW_HOURS / instance.step_hours
        )
        changes["latest_start"] = latest = now + math.ceil(width)
        passed = f"latest start, {moment(instance, vessel.latest_start)}, has passed"
        notify(
            f'"{vessel.name}" has not berthed, and its {passed}. '
            f"It gets until {moment(instance, latest)}."
        )
    return vessel.model_copy(update=changes)


def _with_room(
    week: TbapInstance,
    given: TbapInstance,
    stays: Mapping[str, PastStay],
    used: Mapping[int, int],
    now: int,
) -> TbapInstance:
    """Give the past the berths and cranes that it used, and a horizon that covers all delays."""
    pairs = zip(week.vessels, given.vessels, strict=True)
    waiting = (v for v, before in pairs if not v.actual and v.latest_start != before.latest_start)
    ends = (v.latest_start + len(profile.cranes) for v in waiting for profile in v.profiles)
    horizon = max(week.horizon, max(used, default=0) + 1, *ends)
    if horizon > MAX_HORIZON:
        cause = f"lies so far ahead that the plan would pass {MAX_HORIZON:,} steps"
        raise InputError(f"{option('now')} {cause}.")
    usual: Sequence[int] = [*week.capacities(), *week.capacities()[-1:] * (horizon - week.horizon)]
    capacity = tuple(max(n, used[step]) if step < now else n for step, n in enumerate(usual))
    berths = []
    for berth in week.berths:
        own = [stay for stay in stays.values() if stay.hull.quay == berth.name]
        sailed = (max(int(s.departure), s.start + 1) for s in own if s.has_sailed)
        closes = horizon if berth.closes >= week.horizon else max([berth.closes, *sailed])
        opens = min([berth.opens, *(stay.start for stay in own)])
        berths.append(berth.model_copy(update={"opens": opens, "closes": closes}))
    changes = {"horizon": horizon, "crane_capacity": capacity, "berths": tuple(berths)}
    return week.model_copy(update=changes)
