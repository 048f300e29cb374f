"""Tells which kind of list a spreadsheet holds, and reads it."""

from pipeline.files.layouts import (
    list_layouts,
    other_layouts,
    plan_layouts,
    sheet_readers,
    unknown_table,
)
from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.instance import Document
from pipeline.model.wording import unknown
from pipeline.problems import PROBLEMS
from pipeline.toolkit import parts
from pipeline.toolkit.call_lists.layout import CALL_LIST
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.headers import key
from pipeline.toolkit.spreadsheets.settings import SETTINGS, read_settings
from pipeline.toolkit.spreadsheets.table import SheetTable


def read_book(book: Book, name: str) -> Document:
    """Hand the sheets to the reader of the problem whose list they hold."""
    more = [layout for reader in sheet_readers() for layout in getattr(reader, "MORE_LAYOUTS", ())]
    book.require_named_headers([*list_layouts(), *more, SETTINGS])
    table = book.main_table(list_layouts()[::-1])
    if table is None or (reader := _reader_of(book, table)) is None:
        table = _nearest_list(book)
        table.require(*table.layout.needs)
        if (reader := _reader_of(book, table)) is None:
            raise NotAnInstance(f"{book.place}: is a plan, not an instance.")
    try:
        with book.faults.ending():
            found = reader.read(book, table, name)
    except InputError:
        _refuse_plan(book, table)
        raise
    table.mention_unread_columns()
    book.mention_unread_sheets()
    return found


def _refuse_plan(book: Book, table: SheetTable) -> None:
    """Say so if this is a plan, which may repeat enough of its instance to pass for a list."""
    for layout in plan_layouts():
        plan = SheetTable.find(table.sheet, layout, book.spelling)
        named_as_ours = "start" in map(key, plan.header)
        if not plan.missing and named_as_ours and not table.has_any("moves duration mode"):
            raise NotAnInstance(f"{book.place}: is a {layout.title}, not an instance.") from None


def _reader_of(book: Book, table: SheetTable) -> parts.SheetsPart | None:
    if table.layout is CALL_LIST and (stated := read_settings(book).problem):
        readers = parts.SHEETS.of_all(PROBLEMS.values())
        known = [name for name, reader in readers.items() if reader.LAYOUT is CALL_LIST]
        if stated not in known:
            raise InputError(f"{book.place}: {unknown('problem of a call list', stated, known)}")
    return next((reader for reader in sheet_readers()[::-1] if reader.accepts(book, table)), None)


def _nearest_list(book: Book) -> SheetTable:
    """Return the list that lacks a column, unless the file is something else altogether."""
    for table in book.tables(other_layouts()):
        if not table.missing:
            raise NotAnInstance(f"{book.place}: is a {table.layout.title}, not an instance.")
    tables = book.tables(list_layouts())
    if (wanted := book.options.sheet) is not None and len(book.sheets) > 1:
        tables = [table for table in tables if table.sheet.name.casefold() == wanted.casefold()]
    near = [table for table in tables if len(table.missing) <= 1 and len(table.headings) > 1]
    if not near:
        raise unknown_table(book.place, [table.sheet for table in tables])
    return max(near, key=lambda table: len(table.headings))
