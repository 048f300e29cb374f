"""Tells which kind of list a spreadsheet holds, and reads it."""

from pipeline.formats.spreadsheets import layouts
from pipeline.formats.spreadsheets.book import Book
from pipeline.formats.spreadsheets.table import SheetTable
from pipeline.model.errors import NotAnInstance
from pipeline.model.instance import Instance
from pipeline.problems.qcsp.formats.work_list import read_work_list
from pipeline.problems.tbap.formats.call_list import read_call_list
from pipeline.terminal.formats.workbook import read_terminal_book, work_tables
from pipeline.terminal.instance import Terminal


def read_book(book: Book, name: str) -> Instance | Terminal:
    table = book.main_table([layouts.CALL_LIST, layouts.WORK_LIST])
    if table is None or _is_berth_plan(table):
        table = _nearest_list(book)
        table.require(*table.layout.needs)
    found: Instance | Terminal
    if table.layout is layouts.WORK_LIST:
        _require_no_broken_calls(book, table)
        found = read_work_list(book, table, name)
    elif _is_terminal(book, table):
        found = read_terminal_book(book, table, name)
    else:
        found = read_call_list(book, table, name)
    table.mention_unread_columns()
    book.mention_unread_sheets()
    return found


def _require_no_broken_calls(book: Book, work: SheetTable) -> None:
    """A terminal whose call list lacks a column must not pass as one vessel's work list."""
    if book.options.sheet is None and "vessel" in work:
        calls = book.named_table(layouts.CALL_LIST)
        if calls is not None:
            calls.require(*calls.layout.needs)


def _is_berth_plan(calls: SheetTable) -> bool:
    """A plan may well show arrivals beside its starts."""
    plan = SheetTable.find(calls.sheet, layouts.BERTH_PLAN, calls.spelling)
    return calls.layout is layouts.CALL_LIST and not plan.missing and "moves" not in calls


def _is_terminal(book: Book, calls: SheetTable) -> bool:
    """With --sheet, a call list that has its moves is read without the work lists beside it."""
    alone = book.options.sheet is not None and "moves" in calls
    return not alone and any(table.sheet is not calls.sheet for table in work_tables(book))


def _nearest_list(book: Book) -> SheetTable:
    """The list that lacks a column, unless the file is something else altogether."""
    for table in book.tables([layouts.CRANE_PLAN, layouts.BERTH_PLAN, layouts.RESULTS]):
        if not table.missing:
            raise NotAnInstance(f"{book.place}: is a {table.layout.title}, not an instance.")
    tables = book.tables([layouts.WORK_LIST, layouts.CALL_LIST])
    near = [table for table in tables if len(table.missing) <= 1 and len(table.headings) > 1]
    if not near:
        raise NotAnInstance(
            f"{book.place}: holds neither a work list (with columns task, bay and duration) nor a "
            "call list (vessel, arrival, …). For examples, run: pipeline instances template"
        )
    return max(near, key=lambda table: len(table.headings))
