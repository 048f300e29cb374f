"""Dates and times as people type them.

dateutil is not used, because it fills in what is missing from today's date and swaps day and
month where one order fails. Both would be silent misreadings here.
"""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "january januar janvier enero ene januari gennaio",
            "february februar fevrier febrero februari febbraio",
            "march marz mrz mars marzo maart mrt",
            "april avril abril aprile",
            "may mai mayo mei maggio",
            "june juni juin junio giugno",
            "july juli juillet julio luglio",
            "august aout agosto augustus",
            "september septembre septiembre settembre",
            "october oktober octobre octubre ottobre",
            "november novembre noviembre",
            "december dezember decembre diciembre dicembre",
        ),
        start=1,
    )
    for name in names.split()
}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_NTH = r"(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_TIME = (
    r"(?:(?:t|,? |,? at | - |_)(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)"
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
YEARS = range(1901, 9000)  # Any other is taken for a mistake.
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_SERIALS = (30_000, 80_000)  # 1982 to 2119, and well past the last step of any horizon.


def date_readings(text: str) -> dict[str, datetime]:
    """The moment under each order of day and month, "dmy" and "mdy", that the text allows."""
    text = " ".join(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).split())
    found = next(filter(None, (form.fullmatch(text.lower()[:80]) for form in _SPELLINGS)), None)
    if found is None:
        return {}
    parts = found.groupdict()
    if "first" in parts:
        orders = {"dmy": (parts["first"], parts["next"]), "mdy": (parts["next"], parts["first"])}
    else:
        orders = dict.fromkeys(("dmy", "mdy"), (parts["day"], parts["month"]))
    moments = {order: _moment(parts, *day_and_month) for order, day_and_month in orders.items()}
    return {order: moment for order, moment in moments.items() if moment}


def _moment(parts: dict[str, str], day: str, month: str) -> datetime | None:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59 or year not in YEARS:
        return None
    second += round(float((parts["fraction"] or "0").replace(",", ".")))
    try:
        midnight = datetime(year, _month_number(month), int(day), tzinfo=_zone(parts))
    except ValueError:
        return None
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second)


def _month_number(month: str) -> int:
    if month.isdigit():
        return int(month)
    numbers = {number for name, number in _MONTHS.items() if name.startswith(month)}
    return numbers.pop() if len(numbers) == 1 else 0


def _zone(parts: dict[str, str]) -> timezone | None:
    if not (parts["zone"] or parts["sign"]):
        return None
    offset = timedelta(hours=int(parts["zone_hour"] or 0), minutes=int(parts["zone_minute"] or 0))
    return timezone(-offset if parts["sign"] == "-" else offset)


def orders_shown(texts: Iterable[str]) -> set[str]:
    """The orders that these dates prove, as 18/01/2027 proves that the day comes first."""
    readings = (date_readings(text) for text in texts if text[:1].isalnum() and len(text) > 5)
    return {order for found in readings if len(found) == 1 for order in found}


def from_excel_serial(number: float) -> datetime | None:
    """A date whose cell has lost its format shows as the days since 1899."""
    if not _EXCEL_SERIALS[0] <= number <= _EXCEL_SERIALS[1]:
        return None
    return _EXCEL_EPOCH + timedelta(minutes=round(number * 1440))


def to_the_second(moment: datetime) -> datetime:
    """Spreadsheets keep times as binary fractions, so 06:00 may come as 05:59:59.999."""
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0)
