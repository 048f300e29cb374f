"""Times and gangs as the cells of a plan's table hold them.

A vessel's gangs take one cell, such as "QC1, QC2; QC3 (from 8); QC4 (6 to 9)". A time that is left
out is the begin of the vessel's work, or its departure. Where the instance has dates, a time is a
weekday and an hour, such as "Tue 08:00".
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from pipeline.model.dates import Clock, date_of, date_text
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import Mooring
from pipeline.toolkit.documents.validation import shown
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.tables.model import figure

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WEEK = timedelta(days=7)
_NAME = r'"(?:[^"]|"")*+"|[^,;()"]++'
_GROUP = re.compile(rf"(?P<names>(?:{_NAME}|,)++)(?:\((?P<period>[^()]*+)\))?\s*+(?:[;,]|$)")
_PERIOD = re.compile(
    r"(?:from )?(.+?) (?:to|until) (.+)|from (.+)|(?:to|until) (.+)", re.IGNORECASE
)
_WEEKDAY = re.compile(rf"({'|'.join(_DAYS)})[a-z]* ([01]?\d|2[0-3]):([0-5]\d)", re.IGNORECASE)


def step_in(row: SheetRow, column: str, clock: Clock) -> float:
    """Read a time. With no horizon, 45,000 is a step, and not a date that has lost its format."""
    if clock.starts_at is None and row.shows(column).isdecimal() and not row.units.get(column):
        return row.amount(column)
    return float(row.step(column, clock))


def gangs_text(instance: BapInstance, row: Mooring) -> str | None:
    cranes = defaultdict(list)
    for gang in row.gangs:
        quoted = '"' + gang.crane.replace('"', '""') + '"'
        cranes[gang.start, gang.finish].append(
            quoted if re.search('[,;()"]', gang.crane) else gang.crane
        )
    groups = []
    for start, finish in sorted(cranes, key=lambda times: (times[0], -times[1])):
        first, last = (_time_text(instance, row, step) for step in (start, finish))
        period = {
            (True, True): "",
            (True, False): f" (until {last})",
            (False, True): f" (from {first})",
            (False, False): f" ({first} to {last})",
        }[start == row.start + instance.setup, finish == row.departure]
        groups.append(", ".join(cranes[start, finish]) + period)
    return "; ".join(groups) or None


def gangs_in(
    row: SheetRow, instance: BapInstance, cranes: Names, stay: tuple[float, float]
) -> Iterator[dict[str, Any]]:
    """Read the gangs in the cell ``cranes`` of a vessel with this start and departure."""

    def step(text: str | None, default: float) -> float:
        if text is None:
            return default
        cell = _on_weekday(instance, text, stay) or text
        clock = Clock(instance.starts_at, instance.step_hours)
        return step_in(replace(row, cells={"a time in cranes": cell}), "a time in cranes", clock)

    text, at = row.text("cranes") if row.has("cranes") else "", 0
    while at < len(text):
        group = _GROUP.match(text, at)
        period = group and _PERIOD.fullmatch(" ".join((group["period"] or "").split()))
        if not group or (group["period"] is not None and not period):
            cure = 'Write them as in "QC1, QC2; QC3 (from 8); QC4 (6 to 9)".'
            raise row.fault(f"cranes cannot be read from {shown(text[at:].strip())} on. {cure}")
        start = step(period[1] or period[3] if period else None, stay[0] + instance.setup)
        finish = step(period[2] or period[4] if period else None, stay[1])
        for name in _names(group["names"], cranes):
            yield {"crane": name, "start": start, "finish": finish}
        at = group.end()


def _time_text(instance: BapInstance, row: Mooring, step: float) -> str:
    date = date_of(instance, step)
    if date is None:
        return figure(step)
    weekday = f"{_DAYS[date.weekday()]} {date:%H:%M}"
    clear = _on_weekday(instance, weekday, (row.start, row.departure)) == date
    return weekday if clear else date_text(date)


def _on_weekday(instance: BapInstance, text: str, stay: tuple[float, float]) -> datetime | None:
    """Return the moment of that weekday and hour that is nearest to the middle of the stay."""
    found, middle = _WEEKDAY.fullmatch(text), date_of(instance, sum(stay) / 2)
    if not found or middle is None:
        return None
    days = _DAYS.index(found[1].title()) - middle.weekday()
    date = middle.replace(hour=int(found[2]), minute=int(found[3]), second=0) + timedelta(days)
    return date - round((date - middle) / _WEEK) * _WEEK


def _names(text: str, cranes: Names) -> Iterator[str]:
    """Yield the cranes that a text names. An unknown name stays as it is, for the checker."""
    for written in filter(None, map(str.strip, re.findall(_NAME, text))):
        name = written[1:-1].replace('""', '"') if written.startswith('"') else written
        several = [found for word in name.split() if (found := cranes.find(word))]
        if not cranes.find(name) and len(several) == len(name.split()):
            yield from several
        else:
            yield cranes.find(name) or name
