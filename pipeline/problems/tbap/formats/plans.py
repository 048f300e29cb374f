"""A berth plan in files: with dates beside its steps, and each vessel's cranes."""

from datetime import datetime
from itertools import product
from typing import Annotated, Any

from pydantic import Field, NaiveDatetime

from pipeline.formats.validation import validated
from pipeline.model.clock import CLOCK_KEYS, Clock, date_text
from pipeline.model.dates import Dated, date_of, moment
from pipeline.model.errors import notify
from pipeline.model.hashing import whole_numbers
from pipeline.model.plan import PlanRow
from pipeline.parts.plan_format import PlanFormat, TableRows
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import Berthing, TbapPlan

_TIMES = ("start", "finish")


class _DatedRow(PlanRow):
    start_time: NaiveDatetime | None = None
    finish_time: NaiveDatetime | None = None


class _Dates(PlanRow):
    starts_at: NaiveDatetime | None = None
    step_hours: Annotated[float, Field(ge=1e-6, le=24 * 7)] | None = None
    vessels: tuple[_DatedRow, ...]


class BerthPlanFormat(PlanFormat):
    def table_rows(self, plan: TbapPlan, instance: TbapInstance) -> TableRows:
        profiles = {vessel.name: vessel.profiles for vessel in instance.vessels}
        rows = super().table_rows(plan, instance)
        for row in rows:
            own = profiles.get(row["vessel"], ())
            if 0 <= row["profile"] < len(own):
                row["cranes"] = " ".join(map(str, own[row["profile"]].cranes))
        return with_dates_for_steps(rows, instance)

    def decision_text(self, instance: TbapInstance, key: str, value: Any) -> str:
        if key == "start":
            return moment(instance, value).removeprefix("step ")
        return super().decision_text(instance, key, value)

    def to_data(self, plan: TbapPlan, instance: TbapInstance) -> dict[str, Any]:
        data = plan.to_data()
        return data | add_dates(data["vessels"], instance)

    def as_read(self, plan: TbapPlan, data: Any, instance: TbapInstance, place: str) -> TbapPlan:
        return _on_clock_of(instance, plan, data, place)


FORMAT = BerthPlanFormat()


def with_dates_for_steps(rows: TableRows, instance: Dated) -> TableRows:
    return [row | {key: date_of(instance, row[key]) or row[key] for key in _TIMES} for row in rows]


def add_dates(rows: TableRows, instance: Dated) -> dict[str, Any]:
    """Put dates beside the steps, if there are any, and give the keys that tie the two."""
    for row, key in product(rows, _TIMES):
        if date := date_of(instance, row.get(key)):
            row[f"{key}_time"] = date_text(date)
    if instance.starts_at is None:
        return {}
    return whole_numbers(instance.model_dump(mode="json", include=set(CLOCK_KEYS)))


def _on_clock_of(instance: TbapInstance, plan: TbapPlan, data: Any, place: str) -> TbapPlan:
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
