"""Between dates and time steps, in exact arithmetic."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from fractions import Fraction
from functools import cached_property

from pipeline.model.fuzzy.numbers import exact

# The keys under which a plan file says what its steps mean.
CLOCK_KEYS = ("starts_at", "step_hours")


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
