"""A terminal from a workbook: a call list, and a work list for each call."""

import math
from collections import defaultdict
from typing import Any

from pipeline.formats.spreadsheets.book import Book
from pipeline.formats.spreadsheets.headers import SECONDS_IN
from pipeline.formats.spreadsheets.names import Names, distinct_names
from pipeline.formats.spreadsheets.rows import SheetRow, places
from pipeline.formats.spreadsheets.settings import SheetSettings, read_settings
from pipeline.formats.spreadsheets.table import SheetTable, read_each
from pipeline.formats.validation import validated
from pipeline.model.errors import InputError
from pipeline.model.limits import MAX_HORIZON
from pipeline.problems.qcsp.formats.layouts import WORK_LIST
from pipeline.problems.qcsp.formats.sheets import crane_rules
from pipeline.problems.qcsp.formats.tasks import duration_unit, read_tasks
from pipeline.problems.tbap.formats import sheets as call_list
from pipeline.problems.tbap.formats.calls import call_rows, crane_limits, window
from pipeline.problems.tbap.formats.quay import QuaySheets
from pipeline.terminal.instance import Call, Terminal

LAYOUT = call_list.LAYOUT
_MOST_TASK_ROWS = 100_000
_SLOWEST = 1.5  # No built-in scenario stretches a duration further.


def accepts(book: Book, table: SheetTable) -> bool:
    """A call list with work lists beside it."""
    if table.layout is WORK_LIST and book.options.sheet is None and "vessel" in table:
        # A terminal whose call list lacks a column must not pass as one vessel's work list.
        calls = book.named_table(LAYOUT)
        if calls is not None:
            calls.require(*LAYOUT.needs)
    # With --sheet, a call list that has its moves is read alone.
    if not call_list.accepts(book, table) or (book.options.sheet is not None and "moves" in table):
        return False
    return any(work.sheet is not table.sheet for work in _work_tables(book))


def _work_tables(book: Book) -> list[SheetTable]:
    """The sheets that hold work lists."""
    tables = book.tables([WORK_LIST])
    return [t for t in tables if not t.missing or t.layout.names_sheet(t.sheet.name)]


def read(book: Book, table: SheetTable, name: str) -> Terminal:
    settings = read_settings(book)
    rows, clock = call_rows(table, settings)
    table.require("max_cranes cranes")
    names, quay = distinct_names(rows, "vessel"), QuaySheets(book, settings, clock)
    settings.require(book.place, "terminal", quay.needs())
    work = _work_by_vessel(book, names)

    def call(row: SheetRow) -> Call:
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
    rules = crane_rules(settings)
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
        "prices": quay.prices,
        "vessels": calls,
    }
    return validated(Terminal, data, book.place, places(quay.rows))


def _work_by_vessel(book: Book, vessels: Names) -> dict[str, list[SheetRow]]:
    """A blank vessel cell repeats the one above, as under merged cells."""
    work: dict[str, list[SheetRow]] = defaultdict(list)
    for table in map(book.take, _work_tables(book)):
        vessel = vessels.find(table.sheet.name)
        for row in table.rows(_MOST_TASK_ROWS):
            vessel = vessels.one(row, "vessel") if row.shows("vessel") else vessel
            if vessel is None:
                raise row.fault("names no vessel. Add a column vessel, or name the sheet after it.")
            work[vessel].append(row)
        table.mention_unread_columns()
    return work


def _unit(rows: list[SheetRow], settings: SheetSettings) -> str | None:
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
