"""Steps as a planner reads them: as dates and times where the instance has those."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, Protocol

from pipeline.model.clock import Clock
from pipeline.model.limits import MAX_HORIZON

_SPREADSHEET_YEARS = range(1901, 9000)  # Those that are read back as dates.


class Dated(Protocol):
    """An instance whose times are steps."""

    @property
    def starts_at(self) -> datetime | None: ...
    @property
    def step_hours(self) -> float: ...
    @property
    def model_dump(self) -> Callable[..., dict[str, Any]]: ...


def date_of(instance: Dated, step: float | None) -> datetime | None:
    """None if the instance has no dates, or the step lies so far out that it has none."""
    if instance.starts_at is None or step is None:
        return None
    has_horizon = hasattr(instance, "horizon")
    if has_horizon and abs(step) > 2 * MAX_HORIZON:
        return None
    try:
        date = Clock(instance.starts_at, instance.step_hours).time_of(step)
    except (OverflowError, ValueError):
        return None
    return date if has_horizon or date.year in _SPREADSHEET_YEARS else None


def moment(instance: Dated, step: float) -> str:
    date = date_of(instance, step)
    return f"step {step:.10g}" if date is None else f"{date:%Y-%m-%d %H:%M}"


def period(instance: Dated, first: float, end: float) -> str:
    return f"from {moment(instance, first)} until {moment(instance, end)}"
