"""Dates in a written plan, for instances whose steps have them."""

from collections.abc import Sequence
from datetime import datetime
from itertools import product
from typing import Annotated, Any

from pydantic import Field, NaiveDatetime

from pipeline.model.clock import CLOCK_KEYS, Clock, date_text
from pipeline.model.dates import Dated, date_of
from pipeline.model.hashing import whole_numbers
from pipeline.model.plan import PlanRow
from pipeline.toolkit.parts.plan_format import TableRows

_TIMES = ("start", "finish")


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
        """A date as a step of the file."""
        clock = Clock(self.starts_at or instance.starts_at, self.step_hours or instance.step_hours)
        return None if date is None else round(float(clock.step_at(date)), 6)

    def instance_step(self, step: float | None, instance: Dated) -> float | None:
        """A step of the file as the step of the instance at the same real time."""
        assert instance.starts_at is not None
        offset = (
            (self.starts_at or instance.starts_at) - instance.starts_at
        ).total_seconds() / 3600
        hours = self.step_hours or instance.step_hours
        if step is None or (offset, hours) == (0, instance.step_hours):
            return step
        return round((offset + step * hours) / instance.step_hours, 6)
