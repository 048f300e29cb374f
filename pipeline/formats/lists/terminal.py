"""A terminal from a workbook: a call list, and a work list for each call."""

import math
from collections import defaultdict
from typing import Any

from pipeline.errors import InputError
from pipeline.formats.lists import layouts
from pipeline.formats.lists.calls import call_rows, crane_limits, window
from pipeline.formats.lists.quay import Quay
from pipeline.formats.lists.settings import Settings, read_settings
from pipeline.formats.lists.tasks import duration_unit, read_tasks
from pipeline.formats.tables.book import Book
from pipeline.formats.tables.headers import SECONDS_IN
from pipeline.formats.tables.names import Names, distinct_names
from pipeline.formats.tables.rows import Row, places
from pipeline.formats.tables.table import Table, read_each
from pipeline.formats.validation import validated
from pipeline.problems.limits import MAX_HORIZON
from pipeline.problems.terminal.instance import Call, Terminal

_MOST_TASK_ROWS = 100_000
_SLOWEST = 1.5  # No built-in scenario stretches a duration further.


def work_tables(book: Book) -> list[Table]:
    """The sheets that hold work lists."""
    tables = book.tables([layouts.WORK_LIST])
    return [t for t in tables if not t.missing or t.layout.names_sheet(t.sheet.name)]


def read_terminal_book(book: Book, table: Table, name: str) -> Terminal:
    settings = read_settings(book)
    rows, clock = call_rows(table, settings)
    table.require("max_cranes cranes")
    names, quay = distinct_names(rows, "vessel"), Quay(book, settings, clock)
    settings.require(book.place, "terminal", quay.needs())
    work = _work_by_vessel(book, names)

    def call(row: Row) -> Call:
        own = work.get(row.text("vessel"))
        if not own:
            raise row.fault(
                f'vessel "{row.text("vessel")}" has no tasks. List them on the sheet "tasks", '
                "or on a sheet of the vessel's name."
            )
        data: dict[str, Any] = {
            **window(row, clock, settings),
            **dict(zip(("min_cranes", "max_cranes"), crane_limits(row), strict=True)),
            "berths": quay.allowed_berths(row),
            **read_tasks(own, _unit(own, settings)),
        }
        return validated(Call, data, row.place, places({"tasks": own}))

    calls, unit_minutes = read_each(rows, call), settings.unit_minutes or 1
    rules = settings.crane_rules
    last_finish = max(
        c.latest_start
        + 1
        + _longest(c, rules["travel_time"]) * unit_minutes / 60 / clock.step_hours
        for c in calls
    )
    data = {
        "name": settings.name or name,
        **quay.data(names, min(MAX_HORIZON, math.ceil(last_finish) + quay.steps_per_shift)),
        **rules,
        "unit_minutes": unit_minutes,
        "prices": settings.prices,
        "vessels": calls,
    }
    return validated(Terminal, data, book.place, places(quay.rows))


def _work_by_vessel(book: Book, vessels: Names) -> dict[str, list[Row]]:
    """A blank vessel cell repeats the one above, as under merged cells."""
    work: dict[str, list[Row]] = defaultdict(list)
    for table in map(book.take, work_tables(book)):
        vessel = vessels.find(table.sheet.name)
        for row in table.rows(_MOST_TASK_ROWS):
            vessel = vessels.one(row, "vessel") if row.shows("vessel") else vessel
            if vessel is None:
                raise row.fault("names no vessel. Add a column vessel, or name the sheet after it.")
            work[vessel].append(row)
        table.mention_unread_columns()
    return work


def _unit(rows: list[Row], settings: Settings) -> str | None:
    """Durations that name a unit are turned into minutes."""
    if duration_unit(rows) not in SECONDS_IN:
        return None
    if settings.unit_minutes not in (None, 1):
        raise InputError(f"{rows[0].place}: durations name their unit, so leave unit_minutes out.")
    return "minutes"


def _longest(call: Call, travel_time: float) -> float:
    """The time for one slow crane that crosses the vessel before each task."""
    bays = [task.bay for task in call.tasks]
    longest = (
        task.duration * _SLOWEST
        if isinstance(task.duration, int | float)
        else max(task.duration.high, task.duration.mode * _SLOWEST)
        for task in call.tasks
    )
    return sum(longest) + len(bays) * (max(bays) - min(bays)) * travel_time
