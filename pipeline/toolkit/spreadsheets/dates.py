"""Dates and times as people type them.

dateutil is not used, because it fills in what is missing from today's date and swaps day and
month where one order fails. Both would be silent misreadings here.
"""

import re
import unicodedata
from datetime import datetime, timedelta, timezone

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


def date_readings(text: str) -> dict[str, datetime]:
    """The moment under each order of day and month, "dmy" and "mdy", that the text allows."""
    return _readings(_parts(text, _SPELLINGS))


def yearless_readings(text: str, year: int) -> dict[str, datetime]:
    """Likewise for a date without a year. A weekday, if it names one, must be right."""
    parts = _parts(text, _YEARLESS_SPELLINGS)
    days = _readings(parts and parts | {"year": str(year), "hour": "", "minute": "", "half": ""})
    return {
        order: moment
        for order, moment in _readings(parts and parts | {"year": str(year)}).items()
        if parts["weekday"] in (None, _DAYS[days[order].weekday()])
    }


def lacks_year(text: str) -> bool:
    parts = _parts(text, _YEARLESS_SPELLINGS)
    return bool(_readings(parts and parts | {"year": "2000"}))  # It has a 29 February.


def is_bare_date(text: str) -> bool:
    """Whether the text is a date without a time of day."""
    if date_readings(text):
        return not _parts(text, _SPELLINGS)["hour"]
    return lacks_year(text) and not _parts(text, _YEARLESS_SPELLINGS)["hour"]


def _parts(text: str, spellings: list[re.Pattern[str]]) -> dict[str, str]:
    text = " ".join(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).split())
    found = next(filter(None, (form.fullmatch(text.lower()[:80]) for form in spellings)), None)
    return found.groupdict() if found else {}


def _readings(parts: dict[str, str]) -> dict[str, datetime]:
    if not parts:
        return {}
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


def from_excel_serial(number: float) -> datetime | None:
    """A date whose cell has lost its format shows as the days since 1899."""
    if not _EXCEL_SERIALS[0] <= number <= _EXCEL_SERIALS[1]:
        return None
    return _EXCEL_EPOCH + timedelta(minutes=round(number * 1440))


def to_the_second(moment: datetime) -> datetime:
    """Spreadsheets keep times as binary fractions, so 06:00 may come as 05:59:59.999."""
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0)
