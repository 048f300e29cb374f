"""A berth plan in files: with dates beside its steps, and each vessel's cranes."""

from typing import Any

from pydantic import NaiveDatetime

from pipeline.formats.validation import validated
from pipeline.model.dates import moment
from pipeline.model.errors import notify
from pipeline.model.plan import PlanRow
from pipeline.parts.plan_dates import StatedClock, add_dates, with_dates_for_steps
from pipeline.parts.plan_format import PlanFormat, TableRows
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import Berthing, TbapPlan


class _DatedRow(PlanRow):
    start_time: NaiveDatetime | None = None
    finish_time: NaiveDatetime | None = None


class _Dates(StatedClock):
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


def _on_clock_of(instance: TbapInstance, plan: TbapPlan, data: Any, place: str) -> TbapPlan:
    """The plan with the same real times, should the instance now count its steps differently."""
    if instance.starts_at is None:
        return plan
    dates = validated(_Dates, data, place)
    rows = []
    for row, dated in zip(plan.vessels, dates.vessels, strict=True):
        start, finish = (dates.own_step(t, instance) for t in (dated.start_time, dated.finish_time))
        row = _settled(row, start, finish, instance, place)
        moved = {
            key: dates.instance_step(getattr(row, key), instance) for key in ("start", "finish")
        }
        rows.append(row.model_copy(update=moved))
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
