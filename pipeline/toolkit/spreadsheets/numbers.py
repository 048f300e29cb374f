"""Numbers as people type them: 12,5 and 1 400 and 07, perhaps with a unit."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from pipeline.model.options import option
from pipeline.toolkit.spreadsheets.headers import UNITS
from pipeline.toolkit.spreadsheets.sheets import AmbiguousCell

_PLAIN = re.compile(r"[-+]?\d{1,30}")
_NUMBER = re.compile(r"([-+]?[\d.,][\d.,' ]{0,40}?(?:e[-+]?\d{1,3})?) ?([a-z]*)\.?")
_GROUPED = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other}' ])\d{{3}}(\2\d{{3}})*)([{mark}]\d*)?(e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,4}) ?(?:h|hrs?|hours?) ?([0-5]\d|\d(?= ?m)) ?(?:m|mins?)?")
_COUNTED = {"", "move", "moves", "mv", "crane", "cranes", "container", "containers", "boxes", "pcs"}


def parse_number(text: str, decimal_mark: Callable[[], str | None]) -> tuple[float, str | None]:
    """Return the number and its unit. The mark is asked for only where it makes a difference."""
    if _PLAIN.fullmatch(text):
        return float(text), None
    if clock := _CLOCK.fullmatch(text):
        return 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60, "minutes"
    if both := _HOURS_AND_MINUTES.fullmatch(text.lower()):
        return 60 * int(both[1]) + int(both[2]), "minutes"
    digits, unit = _split(text) or ("", None)
    readings = _readings(digits)
    if not readings or not all(map(math.isfinite, readings.values())):
        raise ValueError("but must be a number.")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values())), unit
    if mark := decimal_mark():
        return readings[mark], unit
    raise AmbiguousCell(
        f"which is ambiguous: it is {readings['.']:.10g} with {option('decimal', 'point')} and "
        f"{readings[',']:.10g} with {option('decimal', 'comma')}. Give one of these options.",
        decimal="point",
    )


def possible_numbers(text: str) -> list[float]:
    """Return the number under either decimal mark, or nothing if the text is no number."""
    return list(_readings(split[0]).values()) if (split := _split(text)) else []


def decimal_mark_shown(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that some of these numbers prove and none contradicts."""
    marks: set[str] = set()
    for text in texts:
        readings = _readings(split[0]) if (split := _split(text)) else {}
        if len(readings) == 1:
            marks.update(readings)
    return marks.pop() if len(marks) == 1 else None


def _split(text: str) -> tuple[str, str | None] | None:
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("’", "'")
    found = _NUMBER.fullmatch(text)
    if not found or not (found[2] in UNITS or found[2] in _COUNTED):
        return None
    return found[1].strip(), UNITS.get(found[2])


def _readings(digits: str) -> dict[str, float]:
    """Return the value under each decimal mark that the digits allow."""
    return {
        mark: float(re.sub(rf"[^-+\de{mark}]", "", digits).replace(",", "."))
        for mark, pattern in _GROUPED.items()
        if pattern.fullmatch(digits) and re.match(r"[-+]?[.,]?\d", digits)
    }
