"""The rows of a call list, their names, and the clock that their times set."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import Any

from pipeline.model.dates import Clock
from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.numbers import exact
from pipeline.model.limits import MAX_VESSELS
from pipeline.model.options import option
from pipeline.model.wording import listed
from pipeline.toolkit.call_lists.layout import CALL_LIST
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.dates import is_day, mostly
from pipeline.toolkit.spreadsheets.faults import Faults
from pipeline.toolkit.spreadsheets.headers import GUESSED, SECONDS_IN, key, words
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import Moment, SheetRow
from pipeline.toolkit.spreadsheets.settings import read_settings
from pipeline.toolkit.spreadsheets.table import SheetTable

_DEFAULT_STEP_HOURS = 1
_ARRIVALS = ("actual_arrival", "likely", "arrival", "berthing", "actual_start")  # The first holds.
_CALLED_OFF = re.compile(r"cancel+ed|cancel|omit(ted)?|blank(ed)?( sailing)?", re.IGNORECASE)
_FAR_APART = timedelta(days=60)
_LEAST_COLUMNS_FOR_HEADINGS = 5  # In a narrower list, a lone name is more likely an unfinished row.


_Arrival = datetime | float | None


def holds_calls(table: SheetTable) -> bool:
    """Tell a call list from one of our plans, which shows arrivals beside its starts."""
    is_plan = "start" in map(key, table.header) and not table.has_any("moves discharge load")
    return table.layout is CALL_LIST and not (is_plan and table.has_any("berth position"))


def gives_latest_starts(book: Book, table: SheetTable) -> bool:
    return table.has_any("latest_start max_wait") or read_settings(book).max_wait is not None


class CallList:
    """The calls of a table. Faults are left in ``book.faults``, so that a reader finds them all."""

    def __init__(self, book: Book, table: SheetTable) -> None:
        self.book, self.table, self.faults = book, table, book.faults
        self.settings = read_settings(book)
        self.rows = self._call_rows()
        self._is_dated, self.clock = self._clock()
        self._names = _call_names(self.rows, self._arrival_date, self.faults)
        self.names = Names("vessel", self._names.values())
        for row in self.rows:
            for alias in row.filled("code"):
                self.names.add_alias(row.shows(alias), self._names.get(row.number, ""))
        self._mention_how_times_are_read()
        self._mention_distant_dates()

    def name(self, row: SheetRow) -> str:
        return self._names.get(row.number) or row.text("vessel")

    def mention(self, rows: list[SheetRow], what: str) -> None:
        """Give a notice about some calls, whose names take the place of {}."""
        if rows:
            names = (f'"{self._names.get(row.number, "")}" (row {row.number})' for row in rows)
            notify(f"{self.table.sheet.place}: {what.replace('{}', listed(names, 8), 1)}")

    def arrival_column(self, row: SheetRow) -> str:
        present = [column for column in _ARRIVALS if column in self.table]
        return next(filter(row.has, present), "arrival" if "arrival" in present else present[0])

    def step(self, row: SheetRow, column: str) -> Fraction:
        """Return the step in a cell of any sheet. Among dates a bare number is a slip."""
        moment = row.moment(column)
        if self._is_dated and not isinstance(moment, datetime) and moment[1] is None:
            raise row.fault(
                f"has the number {moment[0]:g} where other cells have dates. Write the whole "
                "date and time, such as 2027-01-18 06:00."
            )
        return row.step(column, self.clock)

    def steps_in(self, hours: float) -> Fraction:
        return 3600 * exact(hours) / self.clock.step_seconds

    def duration(self, row: SheetRow, column: str) -> Fraction:
        """Return a length of time in steps. A number without a unit is hours."""
        value, unit = row.quantity(column)
        if value < 0 or (unit or "hours") not in (*SECONDS_IN, "steps"):
            raise row.fault(f'{column} is "{row.shows(column)}", but must be a number of hours.')
        seconds = SECONDS_IN.get(unit or "hours", self.clock.step_seconds)
        return exact(value) * seconds / self.clock.step_seconds

    def arrival(self, row: SheetRow) -> Fraction:
        column = self.arrival_column(row)
        arrival = self.step(row, column)
        if column == "likely" and row.has("arrival") and self.step(row, "arrival") != arrival:
            raise row.fault(
                "arrival and likely differ. Give one of them, or the same time in both."
            )
        return arrival

    def vague_arrival(self, row: SheetRow) -> float | dict[str, float]:
        """Return the arrival, or its range. That is not rounded, as ranking rounds it up later."""
        mode, likely = self.arrival(row), self.arrival_column(row)
        has_range = self.settings.eta_range or row.has("earliest") or row.has("latest")
        if likely == "actual_arrival" or not has_range:
            return max(0, math.ceil(mode)) if self._is_dated else float(mode)
        low, high = (
            self.step(row, end) if row.has(end) else mode + self.steps_in(hours)
            for end, hours in zip(
                ("earliest", "latest"), self.settings.eta_range or (0, 0), strict=True
            )
        )
        if not low <= mode <= high:
            columns = (end if row.has(end) else likely for end in ("earliest", likely, "latest"))
            times = ", ".join(map(row.shows, columns))
            raise row.fault(f"the earliest, likely and latest arrival are out of order: {times}.")
        if self._is_dated:
            mode, high = max(mode, Fraction(0)), max(high, Fraction(0))
        return {"low": float(low), "mode": float(mode), "high": float(high)}

    def latest_start(self, row: SheetRow) -> tuple[Fraction, str] | None:
        """Return the last step at which the vessel may berth, and how a message names it."""
        if row.has("latest_start"):
            return self.later_step(row, "latest_start"), row.shows("latest_start")
        if row.has("max_wait"):
            wait = self.duration(row, "max_wait")
        elif self.settings.max_wait is not None:
            wait = self.steps_in(self.settings.max_wait)
        else:
            return None
        return self.arrival(row) + wait, f"{float(wait) * self.clock.step_hours:g} hours later"

    def later_step(self, row: SheetRow, column: str) -> Fraction:
        """Return the step of a time after the arrival. On a shared date, it may lie a day on."""
        step, day = self.step(row, column), self.steps_in(24)
        if self._shares_date(column) and step < self.arrival(row):
            return step + day
        return step + day * (column in ("due", "deadline") and self._lacks_time(row, column))

    def period(self, row: SheetRow, end: str = "to") -> tuple[Fraction, Fraction]:
        """Return the steps of ``from`` and the end. A bare date as the end includes that day."""
        first, last, day = self.step(row, "from"), self.step(row, end), self.steps_in(24)
        dates = [row.shows(column).rpartition(" ")[0] for column in ("from", end)]
        overnight = last < first and dates[0] == dates[1] and dates[0]
        if overnight or (self._is_dated and is_day(row.cells["from"]) and is_day(row.cells[end])):
            last += day
        if last < first:
            raise row.fault(f"{end} is {row.shows(end)}, which is before from.")
        return first, last

    def actual(self, row: SheetRow) -> dict[str, Any]:
        """Return the keys ``start``, ``departure`` and ``berth`` of what has happened, if known."""
        times = {
            event: max(0, math.ceil(self.later_step(row, f"actual_{event}")))
            for event in ("start", "departure")
            if row.has(f"actual_{event}")
        }
        return times | ({"berth": row.text("berth")} if times and row.has("berth") else {})

    def _call_rows(self) -> list[SheetRow]:
        rows, has_headings = [], len(self.table.header) >= _LEAST_COLUMNS_FOR_HEADINGS
        skipped: dict[str, list[str]] = {"they hold no call": [], "they are called off": []}
        for row in self.table.filled_rows(MAX_VESSELS):
            filled = [row.shows(column) for column in row.cells if row.has(column)]
            is_call = any(map(row.has, ("vessel", *_ARRIVALS))) or any(map(str.isdigit, filled))
            if not is_call or (has_headings and len(filled) == 1 and not filled[0].isdigit()):
                skipped["they hold no call"].append(f'{row.number} ("{filled[0][:40]}")')
            elif any(_CALLED_OFF.fullmatch(row.shows(column)) for column in row.filled("status")):
                skipped["they are called off"].append(f'{row.number} ("{row.shows("vessel")}")')
            else:
                rows.append(row)
        for why, numbers in skipped.items():
            if numbers:
                notify(f"{self.table.sheet.place}: rows skipped, as {why}: {listed(numbers, 20)}.")
        if not rows:
            self.faults.add(f"{self.table.place}: the call list has no calls under its header.")
            self.faults.raise_any()
        return rows

    def _clock(self) -> tuple[bool, Clock]:
        """Tell whether the list has dates, and return its clock.

        Unless told, step 0 is the midnight before the first arrival. A vessel that turns out a few
        hours late then leaves the steps of all others as they were.
        """
        starts_at, hours = self.settings.starts_at, self.settings.step_hours or _DEFAULT_STEP_HOURS
        moments: list[tuple[SheetRow, Moment]] = []
        for row in self.rows:
            times = ("earliest", self.arrival_column(row), "latest", "latest_start", "actual_start")
            for column in filter(row.has, times):
                with self.faults.collecting():
                    moments.append((row, row.moment(column)))
        dated = [(row, moment) for row, moment in moments if isinstance(moment, datetime)]
        if not dated:
            return False, Clock(starts_at, hours)
        for row, moment in dated:
            if (moment.tzinfo is None) != (dated[0][1].tzinfo is None):
                cause = "some times name a time zone and some do not. Write all in local time."
                raise row.fault(cause)
        first = min(moment for _, moment in dated)
        if len({moment.utcoffset() for _, moment in dated}) > 1:
            zones = f"times are in several zones. Plans give all in {first.tzname()}."
            notify(f"{self.table.sheet.place}: {zones}")
        return True, Clock(starts_at or datetime.combine(first.date(), time()), hours, first.tzinfo)

    def _arrival_date(self, row: SheetRow) -> _Arrival:
        """Return the arrival's date or step, or None if it is faulty, as is reported elsewhere."""
        with self.faults.collecting():
            step = float(self.arrival(row))
            return self.clock.time_of(step) if self._is_dated else step
        return None

    def _shares_date(self, column: str) -> bool:
        own = self.table.positions.get(column, ())
        others = (at for other, at in self.table.positions.items() if other != column)
        return len(own) == 2 and any(at[0] == own[0] for at in others)

    def _lacks_time(self, row: SheetRow, column: str) -> bool:
        """Tell whether a date has no time. In a workbook, only a whole column shows that."""
        cell = row.cells.get(column, "")
        if not (self._is_dated and row.has(column) and is_day(cell)):
            return False
        with suppress(InputError):  # That is reported where the cell is read.
            if isinstance(moment := row.moment(column), datetime) and not is_day(moment):
                return False
        return isinstance(cell, str) or mostly(is_day, [other.cells[column] for other in self.rows])

    def _mention_how_times_are_read(self) -> None:
        table, columns = self.table, [self.arrival_column(row) for row in self.rows]
        arrivals = list(zip(self.rows, columns, strict=True))
        for column in ("actual_arrival", "berthing", "actual_start"):
            if own := [row for row, used in arrivals if used == column]:
                self.mention(own, f'"{table.header_of(column)}" is taken as the arrival of {{}}.')
        timeless = [row for row, column in arrivals if self._lacks_time(row, column)]
        self.mention(timeless, "the arrival of {} has no time of day, so it is taken as 00:00.")
        for column in ("due", "deadline"):
            timeless = [row for row in self.rows if self._lacks_time(row, column)]
            self.mention(
                timeless, "the departure of {} has no time of day, so it is taken as 24:00."
            )
        if self._shares_date("due"):
            notify(
                f'{table.place}: "{table.header_of("due")}" has no date of its own, so it is taken '
                "as the first such time after the arrival."
            )
        if "latest_start" in table:
            heading, header = table.headings["latest_start"][0], table.header_of("latest_start")
            if heading.rank >= GUESSED or {"arrival", "eta", "high"}.intersection(words(header)):
                has_wait = self.settings.max_wait is not None
                outranks = f", and outranks {option('max_wait')}" * has_wait
                notify(
                    f'{table.place}: "{header}" is read as latest_start, the last time to berth'
                    f"{outranks}. For a vague arrival, give columns earliest, likely and latest."
                )
        steps = [row.shows(column) for row, column in arrivals if not row.units.get(column)]
        if len(steps) > 1 and all(re.fullmatch(r"(1?\d|2[0-3])[0-5][05]", s) for s in steps):
            notify(
                f"{table.place}: arrivals such as {steps[0]} are read as step numbers. If they are "
                "times of day, add a column Date."
            )

    def _mention_distant_dates(self) -> None:
        dates = ((self._arrival_date(row), row.number, row) for row in self.rows)
        by_date = sorted(entry for entry in dates if isinstance(entry[0], datetime))
        for before, (first, second) in enumerate(pairwise(by_date), 1):
            assert isinstance(first[0], datetime) and isinstance(second[0], datetime)
            if (gap := second[0] - first[0]) > _FAR_APART:
                sides = [
                    [entry[2] for entry in side] for side in (by_date[:before], by_date[before:])
                ]
                few = min(sides, key=lambda side: (len(side), -side[0].number))
                self.mention(few, f"{gap.days} days lie between {{}} and the rest. Check the date.")


def _call_names(
    rows: Sequence[SheetRow], arrival_of: Callable[[SheetRow], _Arrival], faults: Faults
) -> dict[int, str]:
    """Name each call by its row's number. A vessel that calls again gets its voyage or its date."""
    calls: dict[str, list[SheetRow]] = defaultdict(list)
    faults.each(rows, lambda row: calls[row.text("vessel")].append(row))
    names = {}
    for vessel, own in calls.items():
        labels = _labels(own, list(map(arrival_of, own)), faults) if len(own) > 1 else [""]
        for row, label in zip(own, labels, strict=True):
            names[row.number] = f"{vessel} ({label})" if label else vessel
    return dict(sorted(names.items()))


def _labels(rows: list[SheetRow], arrivals: list[_Arrival], faults: Faults) -> list[str]:
    first_at: dict[_Arrival, SheetRow] = {}
    for row, arrival in zip(rows, arrivals, strict=True):
        first = first_at.setdefault(arrival, row)
        if arrival is not None and first is not row and _voyage(first) == _voyage(row):
            twice = f'vessel "{row.shows("vessel")}" is in row {first.number} too'
            faults.add(str(row.fault(f"{twice}, with the same arrival. Keep one row.")))
    ways = (
        list(map(_voyage, rows)),
        [_when(arrival, "%b") for arrival in arrivals],
        [_when(arrival, "%b %Y %H:%M") for arrival in arrivals],
        [f"row {row.number}" for row in rows],
    )
    return next(labels for labels in ways if all(labels) and len(set(labels)) == len(labels))


def _voyage(row: SheetRow) -> str:
    return next(map(row.shows, row.filled("voyage")), "")


def _when(arrival: _Arrival, after_day: str) -> str:
    if isinstance(arrival, datetime):
        return f"{arrival.day} {arrival:{after_day}}"
    return "" if arrival is None else f"step {arrival:g}"
