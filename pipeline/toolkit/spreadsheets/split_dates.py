"""Finds the two columns of a date and its time of day, and joins their cells."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache

from pipeline.toolkit.spreadsheets.dates import from_excel_serial, is_bare_date
from pipeline.toolkit.spreadsheets.headers import NAMED, UNITS, Heading, words
from pipeline.toolkit.spreadsheets.sheets import CellValue, cell_text, is_blank

_SAMPLE = 30  # Rows.
_CLOCK = re.compile(
    r"(?:[01]?\d|2[0-4])(?:[:h][0-5]\d(?::[0-5]\d)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?)"
    r"(?: ?(?:h|hrs?|uhr|lt|z|utc))?|0\d[0-5]\d",
    re.IGNORECASE,
)
# These could be other things, were it not for a date beside them.
_LOOSE_CLOCK = re.compile(
    r"(?:[01]?\d|2[0-4])(?:\.?[0-5]\d)?(?: ?(?:h|hrs?|uhr|lt))?|0\.\d+", re.IGNORECASE
)
_TIME_WORDS = {"time", "hour", "hours", "hr", "hrs", "h", "hhmm", "hh", "mm", "lt", "local", "at"}
_TIME_WORDS |= {"heure", "zeit", "uhrzeit", "hora", "ora", "tijd", "utc"}
_DATE_WORDS = {"date", "day", "datum", "tag", "fecha", "dia", "data", "jour"}


def is_time_of_day(cell: CellValue) -> bool:
    return isinstance(cell, time) or bool(_CLOCK.fullmatch(cell_text(cell)))


def _may_be_time_of_day(cell: CellValue) -> bool:
    return is_time_of_day(cell) or bool(_LOOSE_CLOCK.fullmatch(cell_text(cell)))


def is_day(cell: CellValue) -> bool:
    """A date with no time of day."""
    if isinstance(cell, float) or (isinstance(cell, str) and cell.isdecimal() and len(cell) == 5):
        return float(cell).is_integer() and from_excel_serial(float(cell)) is not None
    if isinstance(cell, date):
        return not isinstance(cell, datetime) or cell.time() == time()
    return is_bare_date(cell_text(cell))


def mostly(test: Callable[[CellValue], bool], cells: Sequence[CellValue]) -> bool:
    """Of the filled cells, so that one slip does not change what a column is taken for."""
    filled = [cell for cell in cells if not is_blank(cell)][:_SAMPLE]
    return 2 * sum(map(test, filled)) > len(filled)


def split_moments(
    headings: Mapping[str, list[Heading]],
    moments: Sequence[str],
    header: Sequence[str],
    cells_at: Callable[[int], Sequence[CellValue]],
) -> dict[str, tuple[int, int]]:
    """For each column of moments that is split, the positions of its date and of its time."""
    taken = {heading.position for own in headings.values() for heading in own}
    holds_days = cache(lambda at: mostly(is_day, cells_at(at)))
    holds_times = cache(lambda at: mostly(_may_be_time_of_day, cells_at(at)))

    def free(at: int, own: int, general: set[str]) -> bool:
        """Whether a header says no more than "time", or than our own header does."""
        said = {word for word in words(header[at]) if not word.isdigit()}
        return at not in taken and said <= general | set(words(header[own]))

    def partner(own: list[Heading]) -> tuple[int, int] | None:
        best = own[0].position
        days = [h.position for h in own if h.last_word == "date" or holds_days(h.position)]
        times = [h.position for h in own if h.last_word == "time" and h.position not in days]
        times = [at for at in times if not holds_days(at) and _holds_no_dates(cells_at(at))]
        times += [h.position for h in own if h.position not in days and holds_times(h.position)]
        if days and times and (best in (days[0], times[0]) or own[0].rank == NAMED):
            return days[0], times[0]
        if holds_days(best):
            alone = sum(holds_days(headings[c][0].position) for c in moments if c in headings) == 1
            later = [at for at in range(len(header)) if at == best + 1 or (alone and header[at])]
            later.sort(key=lambda at: at != best + 1)
            times = [at for at in later if free(at, best, _TIME_WORDS) and holds_times(at)]
            # A number of hours is more likely a length of time than an hour of the day.
            times = [at for at in times if not _counts_hours(header[at], cells_at(at))]
            return (best, times[0]) if times else None
        if own[0].unit is None and holds_times(best):
            nearest = sorted(range(len(header)), key=lambda at: (at > best, abs(at - best)))
            days = [at for at in nearest if free(at, best, _DATE_WORDS) and holds_days(at)]
            return (days[0], best) if days else None
        return None

    pairs = {}
    for column in (column for column in moments if column in headings):
        if pair := partner(headings[column]):
            pairs[column] = pair
            taken.add(pair[1])  # A date may serve several times, as a row's ETA and its ETD.
    return pairs


def _holds_no_dates(cells: Sequence[CellValue]) -> bool:
    return not mostly(lambda cell: len(cell_text(cell)) > 11, cells)


def _counts_hours(header: str, cells: Sequence[CellValue]) -> bool:
    plural = any(word in UNITS and word != "hour" for word in words(header))
    return plural and mostly(lambda cell: len(cell_text(cell)) < 3, cells)


def joined(day: CellValue, clock: CellValue) -> CellValue:
    """A cell that holds both. A date may stand alone, but not a time."""
    if is_blank(clock):
        return day
    if is_day(day) and cell_text(day).isdecimal():
        day = from_excel_serial(float(cell_text(day))) or day
    if isinstance(day, date) and is_day(day):
        day = f"{day:%Y-%m-%d}"
    if isinstance(clock, float) and 0 < clock < 1:
        clock = timedelta(days=clock)
    if isinstance(clock, timedelta):
        minutes = round(clock.total_seconds() / 60)
        clock = f"{minutes // 60}:{minutes % 60:02}"
    text = f"{clock:.2f}" if isinstance(clock, float) and clock % 1 else cell_text(clock)
    return f"{cell_text(day)} {text.zfill(4) if len(text) == 3 and text.isdecimal() else text}"
