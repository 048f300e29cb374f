"""The dates that stand beside the steps in a JSON berth plan."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import Field, NaiveDatetime

from pipeline.formats.validation import validated
from pipeline.model.clock import Clock, date_text
from pipeline.model.errors import notify
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Instance
from pipeline.model.limits import MAX_HORIZON
from pipeline.model.plan import PlanRow
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.terminal.instance import Terminal

DATE_KEYS = ("starts_at", "step_hours")


class _DatedRow(PlanRow):
    start_time: NaiveDatetime | None = None
    finish_time: NaiveDatetime | None = None


class _Dates(PlanRow):
    starts_at: NaiveDatetime | None = None
    step_hours: Annotated[float, Field(ge=1e-6, le=24 * 7)] | None = None
    vessels: tuple[_DatedRow, ...]


def date_of(instance: Instance | Terminal, step: float | None) -> datetime | None:
    """None if the instance has no dates, or the step lies so far out that it has none."""
    if not isinstance(instance, TbapInstance | Terminal) or instance.starts_at is None:
        return None
    if step is None or abs(step) > 2 * MAX_HORIZON:
        return None
    return Clock(instance.starts_at, instance.step_hours).time_of(step)


def with_dates(data: dict[str, Any], instance: Instance | Terminal) -> dict[str, Any]:
    if date_of(instance, 0) is None:
        return data
    for row in (row for stay in data["vessels"] for row in (stay, *stay.get("tasks", ()))):
        for key in ("start", "finish"):
            if date := date_of(instance, row.get(key)):
                row[f"{key}_time"] = date_text(date)
    return data | whole_numbers(instance.model_dump(mode="json", include=set(DATE_KEYS)))


def on_clock_of(instance: TbapInstance, plan: TbapPlan, data: Any, place: str) -> TbapPlan:
    """The plan with the same real times, should the instance now count its steps differently."""
    if instance.starts_at is None:
        return plan
    dates = validated(_Dates, data, place)
    origin, hours = dates.starts_at or instance.starts_at, dates.step_hours or instance.step_hours
    offset = (origin - instance.starts_at).total_seconds() / 3600

    def own_step(date: datetime | None) -> float | None:
        return None if date is None else round(float(Clock(origin, hours).step_at(date)), 6)

    def moved(step: float | None) -> float | None:
        if step is None or (offset, hours) == (0, instance.step_hours):
            return step
        return round((offset + step * hours) / instance.step_hours, 6)

    rows = []
    for row, dated in zip(plan.vessels, dates.vessels, strict=True):
        row = _settled(
            row, own_step(dated.start_time), own_step(dated.finish_time), instance, place
        )
        rows.append(row.model_copy(update={"start": moved(row.start), "finish": moved(row.finish)}))
    return plan.model_copy(update={"vessels": tuple(rows)})


def _settled(
    row: Berthing, start: float | None, finish: float | None, instance: TbapInstance, place: str
) -> Berthing:
    """Where step and date differ, the one that was edited holds: it no longer fits its finish."""
    if start is None or abs(start - row.start) < 1e-3:
        return row
    profiles = next((v.profiles for v in instance.vessels if v.name == row.vessel), ())
    stay = len(profiles[row.profile].cranes) if 0 <= row.profile < len(profiles) else None
    only_date_edited = (
        row.finish is not None
        and row.finish - row.start == stay
        and (finish is not None and abs(finish - row.finish) < 1e-3)
    )
    winner = "start_time" if only_date_edited else "start"
    notify(f'{place}: start and start_time of vessel "{row.vessel}" differ. {winner} was taken.')
    return row.model_copy(update={"start": start, "finish": None}) if only_date_edited else row
