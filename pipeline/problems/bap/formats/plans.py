"""A quay plan in files and on the screen: with dates, waits and each vessel's cranes."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any, TypeVar

from pydantic import NaiveDatetime

from pipeline.model.dates import date_of
from pipeline.model.errors import notify
from pipeline.model.fields import mode_of
from pipeline.model.hashing import whole_numbers
from pipeline.model.plan import PlanRow
from pipeline.model.wording import listed, quoted
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.formats.cells import gangs_text
from pipeline.problems.bap.formats.reasons import reasons
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Gang, Mooring
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.parts.past import state_of
from pipeline.toolkit.parts.plan_format import (
    PlanFormat,
    StatedClock,
    TableRows,
    add_dates,
    with_dates_for_steps,
)

Timed = TypeVar("Timed", Mooring, Gang)

_CRANE_DAYS = "crane days"
_TIMES = ("start", "finish", "departure")

_Change = Mapping[str, tuple[Any, Any]]

_LONGEST_SPLIT = timedelta(days=60)


class _DatedMooring(PlanRow):
    """The dates of a vessel's row, or of one of its gangs."""

    start_time: NaiveDatetime | None = None
    finish_time: NaiveDatetime | None = None
    departure_time: NaiveDatetime | None = None
    gangs: tuple["_DatedMooring", ...] = ()


class _DatedQuayPlan(StatedClock):
    vessels: tuple[_DatedMooring, ...]


class QuayPlanFormat(PlanFormat):
    locked_sheets = (_CRANE_DAYS,)

    def table_rows(self, plan: BapPlan, instance: BapInstance) -> TableRows:
        calls = {vessel.name: vessel for vessel in instance.vessels}
        rows = whole_numbers([_table_row(instance, calls.get(r.vessel), r) for r in plan.vessels])
        dated = ("arrival", "planned_arrival", "start", "departure", "due")
        why = reasons(instance, plan) if check(instance, plan).valid else {}
        rows = with_dates_for_steps(rows, instance, dated)
        rows = [row | {"why": why.get(row["vessel"]) or None} for row in rows]
        filled = {key for row in rows for key, value in row.items() if value is not None}
        return [{key: value for key, value in row.items() if key in filled} for row in rows]

    def more_sheets(self, plan: BapPlan, instance: BapInstance) -> dict[str, TableRows]:
        has_gangs = any(row.gangs for row in plan.vessels)
        return {_CRANE_DAYS: _crane_days(instance, plan)} if has_gangs else {}

    def change_text(self, instance: BapInstance, change: _Change) -> str:
        """Say how a vessel's row differs from an earlier plan, in a planner's words."""
        return ", ".join(
            [*_place_changes(change), *_time_changes(instance, change), *_crane_changes(change)]
        )

    def to_data(self, plan: BapPlan, instance: BapInstance) -> dict[str, Any]:
        data = plan.to_data()
        rows = [row for vessel in data["vessels"] for row in (vessel, *vessel["gangs"])]
        clock = add_dates(rows, instance, _TIMES)
        for vessel in data["vessels"]:
            if gangs := vessel.pop("gangs"):
                vessel["gangs"] = gangs  # After the vessel's own dates.
        return data | clock

    def as_read(self, plan: BapPlan, data: Any, instance: BapInstance, place: str) -> BapPlan:
        """Keep the plan's real times, should the instance now count its steps differently."""
        if instance.starts_at is None:
            return plan
        stated, rows = validated(_DatedQuayPlan, data, place), []
        at_odds: dict[str, None] = {}

        def in_own_steps(row: Timed, dates: _DatedMooring, vessel: str) -> Timed:
            steps = {key: step for key, step in row if key in _TIMES}
            for key, step in steps.items():
                dated = stated.own_step(getattr(dates, f"{key}_time"), instance)
                if dated is not None and abs(dated - step) > 1e-3:
                    at_odds[vessel] = None
            own_steps = {key: stated.instance_step(step, instance) for key, step in steps.items()}
            return row.model_copy(update=own_steps)

        for row, dates in zip(plan.vessels, stated.vessels, strict=True):
            pairs = zip(row.gangs, dates.gangs, strict=True)
            gangs = tuple(in_own_steps(gang, own, row.vessel) for gang, own in pairs)
            rows.append(in_own_steps(row, dates, row.vessel).model_copy(update={"gangs": gangs}))
        if at_odds:
            notify(
                f"{place}: steps and dates differ for {quoted(at_odds)}. The steps were taken. "
                "To edit dates, write the plan as .csv or .xlsx."
            )
        return plan.model_copy(update={"vessels": tuple(rows)})


FORMAT = QuayPlanFormat()


def _table_row(instance: BapInstance, call: VesselCall | None, row: Mooring) -> dict[str, Any]:
    def hours(first: float | None, last: float) -> float | None:
        return None if first is None else round(max(0, last - first) * instance.step_hours, 4)

    arrival, due = (mode_of(call.arrival), call.due) if call else (None, None)
    typed = call.eta if call and call.eta is not None else arrival
    length = call.length if call else None
    return {
        **row.model_dump(include={"vessel", "quay", "berth", "position"}),
        "to_metre": None if row.position is None or length is None else row.position + length,
        "arrival": typed,
        "planned_arrival": None if typed is None or math.ceil(typed) == arrival else arrival,
        "start": row.start,
        "departure": row.departure,
        "due": due,
        "wait_hours": hours(arrival, row.start),
        "late_hours": hours(due, row.departure),
        "cranes": gangs_text(instance, row),
        "state": state_of(call, instance.now),
    }


def _place_changes(change: _Change) -> Iterator[str]:
    berth, (old, new) = change.get("berth", (None,))[0], change.get("position", (None, None))
    if berth is not None:
        yield f"was at berth {berth}"
    elif "quay" in change:
        yield f"was at {change['quay'][0]}"
    elif old is not None and new is not None:
        yield f"{abs(new - old):g} m further {'right' if new > old else 'left'}"
    elif change.keys() & {"berth", "position"}:
        yield "had no place"


def _time_changes(instance: BapInstance, change: _Change) -> Iterator[str]:
    for key, verb in (("start", "berths"), ("departure", "leaves")):
        if key in change:
            hours = (change[key][1] - change[key][0]) * instance.step_hours
            yield f"{verb} {abs(hours):g} h {'later' if hours > 0 else 'earlier'}"


def _crane_changes(change: _Change) -> Iterator[str]:
    old, new = (dict.fromkeys(g.crane for g in gangs) for gangs in change.get("gangs", ((), ())))
    for verb, these, others in (("gains", new, old), ("loses", old, new)):
        if cranes := [crane for crane in these if crane not in others]:
            yield f"{verb} {listed(cranes, 8)}"
    if change.keys() == {"gangs"} and old.keys() == new.keys():
        yield "its cranes work at other times"


def _crane_days(instance: BapInstance, plan: BapPlan) -> TableRows:
    """List when each crane, from left to right, works which vessel or is out.

    With dates, a row ends at midnight.
    """
    rows, last = [], max((row.departure for row in plan.vessels), default=0)
    for quay in instance.quays:
        here = [row for row in plan.vessels if row.quay == quay.name]
        for crane in quay.cranes:
            periods = [
                (gang.start, gang.finish, row.vessel, _where(row))
                for row in here
                for gang in row.gangs
                if gang.crane == crane.name
            ]
            periods += [
                (o.start, min(o.finish, last), "(out of service)", "")
                for o in crane.out
                if o.start < last
            ]
            for start, finish, vessel, where in sorted(periods):
                work = {"vessel": vessel, "at": where or None}
                rows += [
                    {"crane": crane.name, **day, **work} for day in _by_day(instance, start, finish)
                ]
    return whole_numbers(rows)


def _where(row: Mooring) -> str:
    return row.berth or f"{row.quay}, from {row.position or 0:g} m"


def _by_day(instance: BapInstance, start: float, finish: float) -> Iterator[dict[str, Any]]:
    first, last = date_of(instance, start), date_of(instance, finish)
    if first is None or last is None or last - first > _LONGEST_SPLIT:
        yield {
            "from": first or start,
            "until": last or finish,
            "hours": (finish - start) * instance.step_hours,
        }
        return
    days = range(1, (last.date() - first.date()).days + 1)
    midnights = (datetime.combine(first.date() + timedelta(day), time()) for day in days)
    for since, until in pairwise(dict.fromkeys([first, *midnights, last])):
        hours = round((until - since) / timedelta(hours=1), 4)
        yield {
            "day": f"{since:%a} {since.day} {since:%b}",
            "from": since,
            "until": until,
            "hours": hours,
        }
