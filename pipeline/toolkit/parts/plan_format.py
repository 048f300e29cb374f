"""How a problem's plans are written: their rows, and dates for instances that have them."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import product
from typing import Annotated, Any

from pydantic import Field, NaiveDatetime

from pipeline.model.dates import CLOCK_KEYS, Clock, Dated, date_of, date_text
from pipeline.model.hashing import whole_numbers
from pipeline.model.plan import Plan, PlanRow
from pipeline.toolkit.tables.model import figure

TableRows = list[dict[str, Any]]

_TIMES = ("start", "finish")


class PlanFormat:
    """These defaults serve any problem. ``instance`` is always the ranked one."""

    locked_sheets: tuple[str, ...] = ()  # They follow from the plan, and an edit there is not read.

    def table_rows(self, plan: Any, instance: Any) -> TableRows:
        """Return the plan as people read it, on the screen or in a spreadsheet."""
        return [whole_numbers(row.model_dump()) for row in plan.rows]

    def more_sheets(self, plan: Any, instance: Any) -> dict[str, TableRows]:
        return {}

    def decision_text(self, instance: Any, key: str, value: Any) -> str:
        """Word one field of a row, for a sentence that says what changed."""
        return figure(value)

    def change_text(self, instance: Any, change: Mapping[str, tuple[Any, Any]]) -> str:
        """Say what changed in one row, from its decisions that differ, each old and new."""
        olds = ((key, self.decision_text(instance, key, old)) for key, (old, _) in change.items())
        return ", ".join(f"{key} was {old}" for key, old in olds)

    def as_edited(self, plan: Any, instance: Any, is_as_stated: bool, place: str) -> Plan:
        """Settle a table's cells that disagree, knowing whether its objective still holds."""
        return plan

    def to_data(self, plan: Any, instance: Any) -> dict[str, Any]:
        """Return the plan as its JSON file holds it."""
        return plan.to_data()

    def as_read(self, plan: Any, data: dict[str, Any], instance: Any, place: str) -> Plan:
        """Amend the plan that was validated from ``data`` by what else that holds."""
        return plan


def with_dates_for_steps(
    rows: TableRows, instance: Dated, keys: Sequence[str] = _TIMES
) -> TableRows:
    return [row | {key: date_of(instance, row[key]) or row[key] for key in keys} for row in rows]


def waiting_columns(arrival: float | None, start: float, instance: Dated) -> dict[str, Any]:
    wait = None if arrival is None else round(max(0, start - arrival) * instance.step_hours, 4)
    return whole_numbers({"arrival": arrival, "wait_hours": wait})


def add_dates(rows: TableRows, instance: Dated, keys: Sequence[str] = _TIMES) -> dict[str, Any]:
    """Put dates beside the steps, if there are any, and give the keys that tie the two."""
    for row, key in product(rows, keys):
        if date := date_of(instance, row.get(key)):
            row[f"{key}_time"] = date_text(date)
    if instance.starts_at is None:
        return {}
    return whole_numbers(instance.model_dump(mode="json", include=set(CLOCK_KEYS)))


class StatedClock(PlanRow):
    """What a plan's file says that its steps mean. Where it is silent, the instance's holds."""

    starts_at: NaiveDatetime | None = None
    step_hours: Annotated[float, Field(ge=1e-6, le=24 * 7)] | None = None

    def own_step(self, date: datetime | None, instance: Dated) -> float | None:
        """Turn a date into a step of the file."""
        clock = Clock(self.starts_at or instance.starts_at, self.step_hours or instance.step_hours)
        return None if date is None else round(float(clock.step_at(date)), 6)

    def instance_step(self, step: float | None, instance: Dated) -> float | None:
        """Turn a step of the file into the step of the instance at the same real time."""
        assert instance.starts_at is not None
        offset = (
            (self.starts_at or instance.starts_at) - instance.starts_at
        ).total_seconds() / 3600
        hours = self.step_hours or instance.step_hours
        if step is None or (offset, hours) == (0, instance.step_hours):
            return step
        return round((offset + step * hours) / instance.step_hours, 6)
