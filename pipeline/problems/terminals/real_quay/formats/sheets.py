"""A terminal on real quays from a workbook: a line-up, and work lists for some of its calls."""

from typing import Any

from pipeline.model.errors import notify
from pipeline.model.options import option
from pipeline.problems.bap.formats import sheets as line_up
from pipeline.problems.qcsp.formats.tasks import crane_rules
from pipeline.problems.terminals.real_quay.instance import QuayCall, QuayTerminal
from pipeline.problems.terminals.tactical.formats import sheets as tactical
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.rows import SheetRow, places
from pipeline.toolkit.spreadsheets.table import SheetTable

LAYOUT = line_up.LAYOUT


def accepts(book: Book, table: SheetTable) -> bool:
    """Accept a list that alone would be a real quay's, with work lists beside it."""
    return tactical.accepts(book, table) and line_up.accepts(book, table)


def read(book: Book, table: SheetTable, name: str) -> QuayTerminal:
    calls, faults = CallList(book, table), book.faults
    faults.command = "plan"
    task_rows = tactical.work_by_vessel(book, calls.names)
    week = line_up.week_data(calls, name, with_work_lists=task_rows.keys())
    vessels = {data["name"]: data for data in week["vessels"]}

    def call(row: SheetRow) -> QuayCall:
        own: list[SheetRow] = task_rows.get(calls.name(row), [])
        tasks: dict[str, Any] = tactical.work_list(book, own, calls.settings) if own else {}
        faults.raise_any()
        return validated(
            QuayCall, vessels[calls.name(row)] | tasks, row.place, places({"tasks": own})
        )

    if calls.settings.rate_range:
        notify(
            f"{book.place}: {option('rate_range')} varies only the vessels without a work list. "
            "For the others, give the tasks the columns low and high, or name a scenario such as "
            "S-V."
        )
    data = {
        **week,
        **crane_rules(calls.settings),
        "unit_minutes": calls.settings.unit_minutes or 1,
        "vessels": list(map(call, calls.rows)),
    }
    return validated(QuayTerminal, data, book.place, places({"vessels": calls.rows}))
