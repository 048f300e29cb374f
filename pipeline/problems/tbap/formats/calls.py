"""The rows of a call list as windows and crane limits."""

import math
import re
from datetime import datetime, time
from fractions import Fraction
from typing import Any

from pipeline.formats.spreadsheets.headers import words
from pipeline.formats.spreadsheets.rows import Moment, SheetRow, has_both_ends, likely_column
from pipeline.formats.spreadsheets.settings import SheetSettings
from pipeline.formats.spreadsheets.table import SheetTable, read_each
from pipeline.model.clock import Clock
from pipeline.model.errors import notify
from pipeline.model.fuzzy.numbers import exact
from pipeline.model.limits import MAX_HORIZON, MAX_VESSELS

DEFAULT_STEP_HOURS = 1
_TIMES = ("earliest", "arrival", "likely", "latest", "latest_start")
_RANGE = re.compile(r"([0-9]{1,5}) ?(?:-|–|to|\.\.) ?([0-9]{1,5})")


def call_rows(table: SheetTable, settings: SheetSettings) -> tuple[list[SheetRow], Clock]:
    """The calls, and the clock that their times set."""
    if settings.max_wait is None:
        table.require("latest_start", cure="Or allow every vessel the same wait with --max-wait.")
    rows = table.filled_rows(MAX_VESSELS)
    if "latest_start" in table:
        heading = table.header[table.headings["latest_start"][0].position]
        if {"arrival", "eta", "high"}.intersection(words(heading)):
            notify(
                f'{table.place}: "{heading}" is read as latest_start, the last time to berth. For '
                "a vague arrival, give the columns earliest, likely and latest."
            )

    def moments(row: SheetRow) -> list[tuple[SheetRow, Moment]]:
        return [(row, row.moment(column)) for column in _TIMES if row.has(column)]

    every = [moment for own in read_each(rows, moments) for moment in own]
    return rows, _clock_for(every, settings.starts_at, settings.step_hours or DEFAULT_STEP_HOURS)


def _clock_for(
    moments: list[tuple[SheetRow, Moment]], starts_at: datetime | None, step_hours: float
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
        notify(
            f"{row.sheet.place}: times are in several zones. Plans give all in {first.tzname()}."
        )
    return Clock(starts_at or datetime.combine(first.date(), time()), step_hours, first.tzinfo)


def window(row: SheetRow, clock: Clock, settings: SheetSettings) -> dict[str, Any]:
    """The keys ``name``, ``arrival`` and ``latest_start``. Rounding only narrows the window."""
    name, column = row.text("vessel"), likely_column(row, "arrival", "likely")
    arrival = row.step(column, clock)
    if row.has("arrival") and row.step("arrival", clock) != arrival:
        raise row.fault("arrival and likely differ. Give one of them, or the same time in both.")
    if row.has("latest_start") or settings.max_wait is None:
        latest, until = row.step("latest_start", clock), row.shows("latest_start")
    else:
        latest = arrival + 3600 * exact(settings.max_wait) / clock.step_seconds
        until = f"{settings.max_wait:g} hours later"
    vessel = f'vessel "{name}"'
    if latest < arrival:
        what = f"has latest_start {until} before arrival {row.shows(column)}"
        raise row.fault(f"{vessel} {what}. Widen its window.")
    dated = isinstance(row.moment(column), datetime)
    if dated and latest < 0:
        raise row.fault(f"{vessel} must start by {until}, which is before --starts-at.")
    if math.floor(latest) < arrival:
        raise row.fault(
            f"{vessel} may start from {row.shows(column)} to {until}, but no step begins then. "
            "Widen its window, shorten --step-hours, or move the steps with --starts-at."
        )
    if latest >= MAX_HORIZON:
        begin = f" after {clock.starts_at:%Y-%m-%d}" if dated else ""
        raise row.fault(
            f"{vessel} may start as late as {until}, which is {math.floor(latest):,} steps{begin}. "
            f"The limit of the horizon is {MAX_HORIZON:,}. Check the dates, or use longer steps."
        )
    if has_both_ends(row, "earliest", "latest"):
        vague: Any = _triangle(row, clock, column, dated)
    else:
        vague = max(0, math.ceil(arrival)) if dated else float(arrival)
    return {"name": name, "arrival": vague, "latest_start": math.floor(latest)}


def _triangle(row: SheetRow, clock: Clock, likely: str, dated: bool) -> dict[str, float]:
    """Not rounded: ranking comes first, and rounds its result up."""
    low, mode, high = (row.step(column, clock) for column in ("earliest", likely, "latest"))
    if not low <= mode <= high:
        times = ", ".join(row.shows(column) for column in ("earliest", likely, "latest"))
        raise row.fault(f"the earliest, likely and latest arrival are out of order: {times}.")
    if dated:
        mode, high = max(mode, Fraction(0)), max(high, Fraction(0))
    return {"low": float(low), "mode": float(mode), "high": float(high)}


def crane_limits(row: SheetRow) -> tuple[int, int]:
    """A column ``cranes`` stands for both limits, as one number or as a range such as 2-4."""
    fixed = not row.has("max_cranes") and (row.has("cranes") or "max_cranes" not in row.cells)
    span = _RANGE.fullmatch(row.shows("cranes")) if fixed else None
    most = int(span[2]) if span else row.whole("cranes" if fixed else "max_cranes")
    usual_least = int(span[1]) if span else most if fixed else 1
    least = row.whole("min_cranes") if row.has("min_cranes") else usual_least
    if min(least, most) < 1:
        limit = "min_cranes" if most >= 1 else "max_cranes"
        raise row.fault(f"{limit} is {min(least, most)}, but must be at least 1.")
    if least > most:
        raise row.fault(f"min_cranes {least} is above max_cranes {most}. Swap or correct them.")
    return least, most
