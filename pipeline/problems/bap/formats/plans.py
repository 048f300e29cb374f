"""A quay plan in files and on the screen: with dates, waits and each vessel's cranes."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import NaiveDatetime

from pipeline.model.errors import notify
from pipeline.model.fields import mode_of
from pipeline.model.hashing import whole_numbers
from pipeline.model.plan import PlanRow
from pipeline.model.wording import quoted
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.formats.changes import change_text
from pipeline.problems.bap.formats.crane_days import crane_days
from pipeline.problems.bap.formats.gang_text import gangs_text
from pipeline.problems.bap.formats.reasons import reasons
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Gang, Mooring
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.parts.past import state_of
from pipeline.toolkit.parts.plan_dates import StatedClock, add_dates, with_dates_for_steps
from pipeline.toolkit.parts.plan_format import PlanFormat, TableRows

Timed = TypeVar("Timed", Mooring, Gang)

_CRANE_DAYS = "crane days"
_TIMES = ("start", "finish", "departure")


class _DatedMooring(PlanRow):
    """Or one of its gangs."""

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
        return {_CRANE_DAYS: crane_days(instance, plan)} if has_gangs else {}

    def change_text(self, instance: BapInstance, change: Mapping[str, tuple[Any, Any]]) -> str:
        return change_text(instance, change)

    def to_data(self, plan: BapPlan, instance: BapInstance) -> dict[str, Any]:
        data = plan.to_data()
        rows = [row for vessel in data["vessels"] for row in (vessel, *vessel["gangs"])]
        clock = add_dates(rows, instance, _TIMES)
        for vessel in data["vessels"]:
            if gangs := vessel.pop("gangs"):
                vessel["gangs"] = gangs  # After the vessel's own dates.
        return data | clock

    def as_read(self, plan: BapPlan, data: Any, instance: BapInstance, place: str) -> BapPlan:
        """With the same real times, should the instance now count its steps differently."""
        if instance.starts_at is None:
            return plan
        stated, rows = validated(_DatedQuayPlan, data, place), []
        at_odds: dict[str, None] = {}

        def moved(row: Timed, dates: _DatedMooring, vessel: str) -> Timed:
            steps = {key: step for key, step in row if key in _TIMES}
            for key, step in steps.items():
                dated = stated.own_step(getattr(dates, f"{key}_time"), instance)
                if dated is not None and abs(dated - step) > 1e-3:
                    at_odds[vessel] = None
            moves = {key: stated.instance_step(step, instance) for key, step in steps.items()}
            return row.model_copy(update=moves)

        for row, dates in zip(plan.vessels, stated.vessels, strict=True):
            pairs = zip(row.gangs, dates.gangs, strict=True)
            gangs = tuple(moved(gang, own, row.vessel) for gang, own in pairs)
            rows.append(moved(row, dates, row.vessel).model_copy(update={"gangs": gangs}))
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
