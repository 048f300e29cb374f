"""Between dates and time steps, in exact arithmetic."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta, tzinfo
from fractions import Fraction
from functools import cached_property

from pipeline.formats.notices import notify
from pipeline.formats.tables.headers import SECONDS_IN
from pipeline.formats.tables.rows import Quantity, Row
from pipeline.fuzzy.numbers import exact

Moment = datetime | Quantity


@dataclass(frozen=True)
class Clock:
    starts_at: datetime | None
    step_hours: float
    zone: tzinfo | None = None

    @cached_property
    def step_seconds(self) -> Fraction:
        """Twenty minutes are 1,200 seconds, though no float holds a third of an hour."""
        seconds = 3600 * exact(self.step_hours)
        return Fraction(round(seconds)) if abs(seconds - round(seconds)) < seconds / 10**5 else seconds

    def step_at(self, moment: datetime) -> Fraction:
        assert self.starts_at is not None
        local = moment.astimezone(self.zone) if moment.tzinfo and self.zone else moment
        seconds = round((local.replace(tzinfo=None) - self.starts_at).total_seconds())
        return seconds / self.step_seconds

    def step(self, row: Row, column: str) -> Fraction:
        """The step, perhaps between two whole ones, that a cell names."""
        moment = row.moment(column)
        if not isinstance(moment, datetime):
            value, unit = moment
            seconds = SECONDS_IN.get(unit or "", self.step_seconds)
            return exact(value) * seconds / self.step_seconds
        if self.starts_at is None:
            raise row.fault(
                f"{column} is a date, but the arrivals are step numbers. Write a step number, "
                "or tell the time of step 0 with --starts-at."
            )
        return self.step_at(moment)

    def time_of(self, step: float) -> datetime:
        assert self.starts_at is not None
        return self.starts_at + timedelta(seconds=round(step * self.step_seconds))


def clock_for(
    moments: list[tuple[Row, Moment]], starts_at: datetime | None, step_hours: float
) -> Clock:
    """Unless told, step 0 is the midnight before the first arrival.

    A vessel that turns out a few hours late then leaves the steps of all others as they were.
    """
    dated = [(row, moment) for row, moment in moments if isinstance(moment, datetime)]
    if not dated:
        return Clock(starts_at, step_hours)
    for row, moment in moments:
        if not isinstance(moment, datetime):
            raise row.fault(
                f"has the number {moment[0]:g} where other cells have dates. Write the whole "
                "date and time, such as 2027-01-18 06:00."
            )
        if (moment.tzinfo is None) != (dated[0][1].tzinfo is None):
            raise row.fault("some times name a time zone and some do not. Write all in local time.")
    row, first = min(dated, key=lambda at: at[1])
    if len({moment.utcoffset() for _, moment in dated}) > 1:
        notify(f"{row.sheet.place}: times are in several zones. Plans give all in {first.tzname()}.")
    return Clock(starts_at or datetime.combine(first.date(), time()), step_hours, first.tzinfo)
