"""A terminal from a workbook: a call list, and a work list for each call."""

import math
from collections import defaultdict
from typing import Any

from pipeline.model.limits import MAX_HORIZON
from pipeline.problems.qcsp.formats.layouts import WORK_LIST
from pipeline.problems.qcsp.formats.tasks import TaskRows, crane_rules, refuse_unread_work
from pipeline.problems.tbap.formats.sheets import (
    QuaySheets,
    actual_stay,
    mention_limits_not_kept,
    require_latest_starts,
    window,
)
from pipeline.problems.terminals.tactical.instance import Call, Terminal
from pipeline.toolkit.call_lists.call_list import CallList, holds_calls
from pipeline.toolkit.call_lists.layout import CALL_LIST
from pipeline.toolkit.call_lists.unread import refuse_lone_times
from pipeline.toolkit.call_lists.work import CallWork
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.headers import SECONDS_IN
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow, places
from pipeline.toolkit.spreadsheets.settings import SheetSettings
from pipeline.toolkit.spreadsheets.table import SheetTable

LAYOUT = CALL_LIST
_MOST_TASK_ROWS = 100_000
_SLOWEST = 1.5  # No built-in scenario stretches a duration further.


def accepts(book: Book, table: SheetTable) -> bool:
    """Accept a call list with work lists beside it."""
    if table.layout is WORK_LIST and book.options.sheet is None and "vessel" in table:
        # A terminal whose call list lacks a column must not pass as one vessel's work list.
        calls = book.named_table(LAYOUT)
        if calls is not None:
            calls.require(*LAYOUT.needs)
    # If its sheet is named, a call list that has its moves is read alone.
    if not holds_calls(table) or (book.options.sheet is not None and "moves" in table):
        return False
    return any(work.sheet is not table.sheet for work in _work_tables(book))


def _work_tables(book: Book) -> list[SheetTable]:
    """Find the sheets that hold work lists."""
    pairs = zip(book.tables([WORK_LIST]), book.tables([CALL_LIST]), strict=True)
    return [
        work
        for work, calls in pairs
        if (not work.missing and calls.missing) or WORK_LIST.names_sheet(work.sheet.name)
    ]


def read(book: Book, table: SheetTable, name: str) -> Terminal:
    calls, faults = CallList(book, table), book.faults
    settings, clock, work, quay = calls.settings, calls.clock, CallWork(calls), QuaySheets(calls)
    faults.command, has_windows, needs = "plan", require_latest_starts(calls), quay.needs()
    if table.has_any("moves_left moves_done") and "moves_per_hour" not in table:
        needs["moves_per_hour"] = "of one crane, to tell how long the moves left will take", 25
    settings.require(book, "terminal", needs)
    refuse_lone_times(table, faults)
    task_rows = work_by_vessel(book, calls.names)

    def tasks(row: SheetRow) -> dict[str, Any]:
        if not (own := task_rows.get(calls.name(row))):
            raise row.fault(
                f'vessel "{calls.name(row)}" has no tasks. List them on the sheet "tasks", '
                "or on a sheet of the vessel's name."
            )
        return work_list(book, own, settings)

    def call(row: SheetRow) -> Call | None:
        data = faults.merged(
            row,
            lambda row: _window(calls, row) if has_windows else {},
            lambda row: dict(
                zip(("min_cranes", "max_cranes"), work.crane_limits(row), strict=True)
            ),
            lambda row: {"berths": quay.allowed_berths(row)},
            lambda row: actual_stay(calls, work, row),
            tasks,
        )
        own = places({"tasks": task_rows.get(calls.name(row), ())})
        return None if faults else validated(Call, data, row.place, own)

    vessels, unit_minutes = (
        list(filter(None, faults.each(calls.rows, call))),
        settings.unit_minutes or 1,
    )
    faults.raise_any()
    rules = crane_rules(settings)
    last_finish = max(
        c.latest_start
        + 1
        + _longest(c, rules["travel_time"]) * unit_minutes / 60 / clock.step_hours
        for c in vessels
    )
    data = {
        "name": settings.name or name,
        **quay.data(calls.names, min(MAX_HORIZON, math.ceil(last_finish) + quay.steps_per_shift)),
        **rules,
        "unit_minutes": unit_minutes,
        "prices": quay.prices,
        "vessels": vessels,
    }
    faults.raise_any()
    work.mention_choices()
    mention_limits_not_kept(calls, "")
    return validated(Terminal, data, book.place, places(quay.rows))


def _window(calls: CallList, row: SheetRow) -> dict[str, Any]:
    data, typed = window(calls, row), float(calls.arrival(row))
    is_rounded = not isinstance(data["arrival"], dict) and data["arrival"] != typed
    return data | {"eta": typed if is_rounded else None}


def work_list(book: Book, rows: list[SheetRow], settings: SheetSettings) -> dict[str, Any]:
    """Read one vessel's tasks and their pairs."""
    listed = TaskRows(book, rows, settings)
    return listed.tasks(_unit(listed, settings))


def work_by_vessel(book: Book, vessels: Names) -> dict[str, list[SheetRow]]:
    """Group the rows of tasks. A blank vessel cell repeats the one above, as if merged."""
    work: dict[str, list[SheetRow]] = defaultdict(list)
    for table in map(book.take, _work_tables(book)):
        vessel = vessels.find(table.sheet.name)
        for row in table.rows(_MOST_TASK_ROWS):
            vessel = vessels.one(row, "vessel") if row.shows("vessel") else vessel
            if vessel is None:
                raise row.fault("names no vessel. Add a column vessel, or name the sheet after it.")
            work[vessel].append(row)
        refuse_unread_work(table, book.faults)
        table.mention_unread_columns()
    return work


def _unit(tasks: TaskRows, settings: SheetSettings) -> str | None:
    """Choose minutes for durations that name a unit."""
    if tasks.unit not in SECONDS_IN:
        return None
    if settings.unit_minutes not in (None, 1):
        raise tasks.rows[0].fault("durations name their unit, so leave unit_minutes out.")
    return "minutes"


def _longest(call: Call, travel_time: float) -> float:
    """Return the time for one slow crane that crosses the vessel before each task."""
    bays = [task.bay for task in call.tasks]
    longest = (
        task.duration * _SLOWEST
        if isinstance(task.duration, int | float)
        else max(task.duration.high, task.duration.mode * _SLOWEST)
        for task in call.tasks
    )
    return sum(longest) + len(bays) * (max(bays) - min(bays)) * travel_time
