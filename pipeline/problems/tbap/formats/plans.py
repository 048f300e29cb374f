"""A berth plan in files: with dates beside its steps, and each vessel's cranes."""

from typing import Any

from pydantic import NaiveDatetime

from pipeline.model.dates import moment
from pipeline.model.errors import notify
from pipeline.model.fields import mode_of
from pipeline.model.limits import MAX_CRANE_CAPACITY
from pipeline.model.plan import PlanRow
from pipeline.problems.tbap.formats.crane_text import cranes_text
from pipeline.problems.tbap.instance import TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.parts.past import state_of
from pipeline.toolkit.parts.plan_format import (
    PlanFormat,
    StatedClock,
    TableRows,
    add_dates,
    waiting_columns,
    with_dates_for_steps,
)


class _DatedRow(PlanRow):
    start_time: NaiveDatetime | None = None
    finish_time: NaiveDatetime | None = None


class _Dates(StatedClock):
    vessels: tuple[_DatedRow, ...]


class _RowWithCranes(PlanRow):
    cranes: Any = None  # Other programs' plans may hold anything there.


class _Cranes(PlanRow):
    vessels: tuple[_RowWithCranes, ...]


class BerthPlanFormat(PlanFormat):
    def table_rows(self, plan: TbapPlan, instance: TbapInstance) -> TableRows:
        vessels = {vessel.name: vessel for vessel in instance.vessels}
        rows = super().table_rows(plan, instance)
        for row in rows:
            vessel = vessels.get(row["vessel"])
            cranes = _cranes(vessel, row["profile"])
            row |= {"cranes": cranes and cranes_text(cranes, instance.step_hours)}
            row |= waiting_columns(
                mode_of(vessel.arrival) if vessel else None, row["start"], instance
            )
            if instance.now is not None:
                row["state"] = state_of(vessel, instance.now)
        return with_dates_for_steps(rows, instance, ("start", "finish", "arrival"))

    def as_edited(
        self, plan: TbapPlan, instance: TbapInstance, is_as_stated: bool, place: str
    ) -> TbapPlan:
        """Settle the rows whose cranes are those of another profile: one of the two was edited.

        If the numbers still give the objective that the file states, it was the cranes.
        """
        profiles = {v.name: [profile.cranes for profile in v.profiles] for v in instance.vessels}
        rows = []
        for row in plan.vessels:
            if (shown := row.shown_cranes) and shown in (own := profiles.get(row.vessel, [])):
                number = own.index(shown)
                others = f"its cranes are those of profile {number}"
                what = f'"{row.vessel}" has profile {row.profile}, but {others}'
                if is_as_stated or not 0 <= row.profile < len(own):
                    notify(f"{place}: {what}. The cranes were taken.")
                    row = row.model_copy(update={"profile": number}).showing(None)
                else:
                    cure = "To keep those cranes, empty the cell profile."
                    notify(f"{place}: {what}. The number holds unless pinned or berthed. {cure}")
            rows.append(row)
        return plan.model_copy(update={"vessels": tuple(rows)})

    def decision_text(self, instance: TbapInstance, key: str, value: Any) -> str:
        if key == "start":
            return moment(instance, value).removeprefix("step ")
        return super().decision_text(instance, key, value)

    def to_data(self, plan: TbapPlan, instance: TbapInstance) -> dict[str, Any]:
        data, vessels = plan.to_data(), {vessel.name: vessel for vessel in instance.vessels}
        for row in data["vessels"] if instance.now is not None else ():
            vessel = vessels.get(row["vessel"])
            if vessel and vessel.actual:  # Its cranes may be no profile of the call list.
                row["cranes"] = list(_cranes(vessel, row["profile"]) or ())
        return data | add_dates(data["vessels"], instance)

    def as_read(self, plan: TbapPlan, data: Any, instance: TbapInstance, place: str) -> TbapPlan:
        vessels, rows = {vessel.name: vessel for vessel in instance.vessels}, []
        for row, more in zip(plan.vessels, validated(_Cranes, data, place).vessels, strict=True):
            shown = more.cranes if isinstance(more.cranes, list) else []
            is_count = all(isinstance(n, int) and 0 <= n <= MAX_CRANE_CAPACITY for n in shown)
            differs = tuple(shown) != _cranes(vessels.get(row.vessel), row.profile)
            rows.append(row.showing(tuple(shown)) if shown and is_count and differs else row)
        return _on_clock_of(instance, plan.model_copy(update={"vessels": tuple(rows)}), data, place)


FORMAT = BerthPlanFormat()


def _cranes(vessel: Vessel | None, profile: int) -> tuple[int, ...] | None:
    return (
        vessel.profiles[profile].cranes if vessel and 0 <= profile < len(vessel.profiles) else None
    )


def _on_clock_of(instance: TbapInstance, plan: TbapPlan, data: Any, place: str) -> TbapPlan:
    """Return the plan with the same real times, should the instance now count steps otherwise."""
    if instance.starts_at is None:
        return plan
    dates = validated(_Dates, data, place)
    rows = []
    for row, dated in zip(plan.vessels, dates.vessels, strict=True):
        start, finish = (dates.own_step(t, instance) for t in (dated.start_time, dated.finish_time))
        row = _with_edited_start(row, start, finish, instance, place)
        moved = {
            key: dates.instance_step(getattr(row, key), instance) for key in ("start", "finish")
        }
        rows.append(row.model_copy(update=moved))
    return plan.model_copy(update={"vessels": tuple(rows)})


def _with_edited_start(
    row: Berthing, start: float | None, finish: float | None, instance: TbapInstance, place: str
) -> Berthing:
    """Where step and date differ, take the edited one, which no longer fits its finish."""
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
