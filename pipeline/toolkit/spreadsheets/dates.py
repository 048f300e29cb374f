"""Dates and times as people type them, in one cell or split over two columns.

dateutil is not used, because it fills in what is missing from today's date and swaps day and month
where one order fails. Both would be silent misreadings here.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time, timedelta, timezone
from functools import cache

from pipeline.toolkit.spreadsheets.headers import NAMED, UNITS, Heading, words
from pipeline.toolkit.spreadsheets.sheets import CellValue, cell_text, is_blank

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "january januar janvier enero ene januari gennaio",
            "february februar fevrier febrero februari febbraio fevereiro",
            "march marz mrz mars marzo maart mrt",
            "april avril abril aprile",
            "may mai mayo mei maggio",
            "june juni juin junio giugno",
            "july juli juillet julio luglio",
            "august aout agosto augustus",
            "september septembre septiembre settembre",
            "october oktober octobre octubre ottobre outubro",
            "november novembre noviembre",
            "december dezember decembre diciembre dicembre",
        ),
        start=1,
    )
    for name in names.split()
}
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEKDAY = rf"(?:(?P<weekday>{'|'.join(_DAYS)})[a-z]*\.?,? )?"
_NTH = r"(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_TIME = (
    r"(?:(?:t|,? |,? at | - ?| ?[/@] |_)(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|hrs?|uhr|lt)?"
    r" ?(?P<zone>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?)?"
)
_SPELLINGS = [
    re.compile(_WEEKDAY + day + _TIME)
    for day in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?|[a-z]{3,})[-/.月] ?(?P<day>\d\d?)[.日]?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<next>\d\d?)(?P=mark) ?{_YEAR}",
        rf"(?P<day>\d\d?){_NTH}\.?[-/ ]?(?P<month>[a-z]{{3,}})\.?,?[-/ ]?{_YEAR}",
        rf"(?P<month>[a-z]{{3,}})\.?[-/ ](?P<day>\d\d?){_NTH},?[-/ ]{_YEAR}",
    )
]
_YEARLESS_SPELLINGS = [
    re.compile(_WEEKDAY + day + _TIME)
    for day in (
        r"(?P<first>\d\d?)(?:/|[-.](?=\d\d?[ .]))(?P<next>\d\d?)\.?",
        r"(?P<month>\d\d?)月 ?(?P<day>\d\d?)日",
        rf"(?P<day>\d\d?){_NTH}\.?[-/ ]?(?P<month>[a-z]{{3,}})\.?",
        rf"(?P<month>[a-z]{{3,}})\.?[-/ ]?(?P<day>\d\d?){_NTH}",
    )
]
YEARS = range(1901, 9000)  # Any other is taken for a mistake.
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_SERIALS = (30_000, 80_000)  # 1982 to 2119, and well past the last step of any horizon.


_SAMPLED_ROWS = 30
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


def date_readings(text: str) -> dict[str, datetime]:
    """Return the moment under each order of day and month, "dmy" and "mdy", that fits the text."""
    return _readings(_fields(text, _SPELLINGS))


def yearless_readings(text: str, year: int) -> dict[str, datetime]:
    """Return the readings of a date without a year. A weekday, if it names one, must be right."""
    fields = _fields(text, _YEARLESS_SPELLINGS)
    days = _readings(fields and fields | {"year": str(year), "hour": "", "minute": "", "half": ""})
    return {
        order: moment
        for order, moment in _readings(fields and fields | {"year": str(year)}).items()
        if fields["weekday"] in (None, _DAYS[days[order].weekday()])
    }


def lacks_year(text: str) -> bool:
    fields = _fields(text, _YEARLESS_SPELLINGS)
    return bool(_readings(fields and fields | {"year": "2000"}))  # It has a 29 February.


def is_bare_date(text: str) -> bool:
    """Tell whether the text is a date without a time of day."""
    if date_readings(text):
        return not _fields(text, _SPELLINGS)["hour"]
    return lacks_year(text) and not _fields(text, _YEARLESS_SPELLINGS)["hour"]


def from_excel_serial(number: float) -> datetime | None:
    """Return the date of a cell that has lost its format, and so shows the days since 1899."""
    if not _EXCEL_SERIALS[0] <= number <= _EXCEL_SERIALS[1]:
        return None
    return _EXCEL_EPOCH + timedelta(minutes=round(number * 1440))


def to_the_second(moment: datetime) -> datetime:
    """Round a spreadsheet's binary fraction of a day, in which 06:00 may be 05:59:59.999."""
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0)


def is_time_of_day(cell: CellValue) -> bool:
    return isinstance(cell, time) or bool(_CLOCK.fullmatch(cell_text(cell)))


def is_day(cell: CellValue) -> bool:
    """Tell whether the cell holds a date with no time of day."""
    if isinstance(cell, float) or (isinstance(cell, str) and cell.isdecimal() and len(cell) == 5):
        return float(cell).is_integer() and from_excel_serial(float(cell)) is not None
    if isinstance(cell, date):
        return not isinstance(cell, datetime) or cell.time() == time()
    return is_bare_date(cell_text(cell))


def mostly(test: Callable[[CellValue], bool], cells: Sequence[CellValue]) -> bool:
    """Tell whether most filled cells pass, so that one slip does not change a column's meaning."""
    filled = [cell for cell in cells if not is_blank(cell)][:_SAMPLED_ROWS]
    return 2 * sum(map(test, filled)) > len(filled)


def split_moments(
    headings: Mapping[str, list[Heading]],
    moments: Sequence[str],
    header: Sequence[str],
    cells_at: Callable[[int], Sequence[CellValue]],
) -> dict[str, tuple[int, int]]:
    """Return the positions of the date and of the time, for each split column of moments."""
    taken = {heading.position for own in headings.values() for heading in own}
    holds_days = cache(lambda at: mostly(is_day, cells_at(at)))
    holds_times = cache(lambda at: mostly(_may_be_time_of_day, cells_at(at)))

    def free(at: int, own: int, general: set[str]) -> bool:
        """Tell whether an unused header says no more than "time", or than our own header does."""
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


def joined(day: CellValue, clock: CellValue) -> CellValue:
    """Join a date and its time of day into one cell. A date may stand alone, but not a time."""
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


def _fields(text: str, spellings: list[re.Pattern[str]]) -> dict[str, str]:
    text = " ".join(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).split())
    found = next(filter(None, (form.fullmatch(text.lower()[:80]) for form in spellings)), None)
    return found.groupdict() if found else {}


def _readings(fields: dict[str, str]) -> dict[str, datetime]:
    if not fields:
        return {}
    if "first" in fields:
        orders = {
            "dmy": (fields["first"], fields["next"]),
            "mdy": (fields["next"], fields["first"]),
        }
    else:
        orders = dict.fromkeys(("dmy", "mdy"), (fields["day"], fields["month"]))
    moments = {order: _moment(fields, *day_and_month) for order, day_and_month in orders.items()}
    return {order: moment for order, moment in moments.items() if moment}


def _moment(fields: dict[str, str], day: str, month: str) -> datetime | None:
    year = int(fields["year"]) + (2000 if len(fields["year"]) == 2 else 0)
    hour, minute, second = (int(fields[name] or 0) for name in ("hour", "minute", "second"))
    if fields["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if fields["half"] == "p" else 0)
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59 or year not in YEARS:
        return None
    second += round(float((fields["fraction"] or "0").replace(",", ".")))
    try:
        midnight = datetime(year, _month_number(month), int(day), tzinfo=_zone(fields))
    except ValueError:
        return None
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second)


def _month_number(month: str) -> int:
    if month.isdigit():
        return int(month)
    numbers = {number for name, number in _MONTHS.items() if name.startswith(month)}
    return numbers.pop() if len(numbers) == 1 else 0


def _zone(fields: dict[str, str]) -> timezone | None:
    if not (fields["zone"] or fields["sign"]):
        return None
    offset = timedelta(hours=int(fields["zone_hour"] or 0), minutes=int(fields["zone_minute"] or 0))
    return timezone(-offset if fields["sign"] == "-" else offset)


def _may_be_time_of_day(cell: CellValue) -> bool:
    return is_time_of_day(cell) or bool(_LOOSE_CLOCK.fullmatch(cell_text(cell)))


def _holds_no_dates(cells: Sequence[CellValue]) -> bool:
    return not mostly(lambda cell: len(cell_text(cell)) > 11, cells)


def _counts_hours(header: str, cells: Sequence[CellValue]) -> bool:
    plural = any(word in UNITS and word != "hour" for word in words(header))
    return plural and mostly(lambda cell: len(cell_text(cell)) < 3, cells)
