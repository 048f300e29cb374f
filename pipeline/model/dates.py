"""Between time steps and dates, in exact arithmetic, and steps as a planner reads them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

from pipeline.model.fuzzy.numbers import exact
from pipeline.model.limits import MAX_HORIZON

# The keys under which a plan file says what its steps mean.
CLOCK_KEYS = ("starts_at", "step_hours")

_SPREADSHEET_YEARS = range(1901, 9000)  # Those that are read back as dates.


@dataclass(frozen=True)
class Clock:
    starts_at: datetime | None
    step_hours: float
    zone: tzinfo | None = None

    @cached_property
    def step_seconds(self) -> Fraction:
        """Twenty minutes are 1,200 seconds, though no float holds a third of an hour."""
        seconds = 3600 * exact(self.step_hours)
        whole = Fraction(round(seconds))
        return whole if abs(seconds - whole) < seconds / 10**9 else seconds

    def step_at(self, moment: datetime) -> Fraction:
        assert self.starts_at is not None
        local = moment.astimezone(self.zone) if moment.tzinfo and self.zone else moment
        seconds = round((local.replace(tzinfo=None) - self.starts_at).total_seconds())
        step = seconds / self.step_seconds
        # Dates are written to the second, and a step of 0.333 hours begins between two.
        whole = Fraction(round(step))
        return whole if round(whole * self.step_seconds) == seconds else step

    def time_of(self, step: float) -> datetime:
        assert self.starts_at is not None
        return self.starts_at + timedelta(seconds=round(step * self.step_seconds))


def date_text(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


class Dated(Protocol):
    """An instance whose times are steps."""

    @property
    def starts_at(self) -> datetime | None: ...
    @property
    def step_hours(self) -> float: ...
    @property
    def model_dump(self) -> Callable[..., dict[str, Any]]: ...


def date_of(instance: Dated, step: float | None) -> datetime | None:
    """Return a step's date. None if the instance has no dates, or the step lies too far out."""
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
