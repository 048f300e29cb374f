"""Tells which kind of list a spreadsheet holds, and reads it."""

from pipeline import parts
from pipeline.formats.spreadsheets.book import Book
from pipeline.formats.spreadsheets.headers import Layout
from pipeline.formats.spreadsheets.table import SheetTable
from pipeline.io.kinds import kinds
from pipeline.io.plan_books import plan_layouts
from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.instance import Document
from pipeline.model.wording import listed

# What marks a table as being about instances, such as a list of best-known values.
_RESULTS = Layout(
    "table of results",
    {"instance": "instance name", "best_known": "optimum,optimal,objective,makespan,solver,best"},
    needs=("instance best_known",),
)


def list_layouts() -> list[Layout]:
    """The main table of each kind of instance."""
    return list(dict.fromkeys(reader.LAYOUT for reader in _readers()))


def other_layouts() -> list[Layout]:
    """The tables that we recognise as being no instance."""
    return [*plan_layouts(), _RESULTS]


def read_book(book: Book, name: str) -> Document:
    table = book.main_table(list_layouts()[::-1])
    if table is None or (reader := _reader_of(book, table)) is None:
        table = _nearest_list(book)
        table.require(*table.layout.needs)
        reader = _reader_of(book, table)
        assert reader is not None
    try:
        found = reader.read(book, table, name)
    except InputError:
        _refuse_plan(book, table)
        raise
    table.mention_unread_columns()
    book.mention_unread_sheets()
    return found


def _refuse_plan(book: Book, table: SheetTable) -> None:
    """A plan may repeat enough of its instance, such as arrivals, to look like a broken list."""
    for layout in plan_layouts():
        plan = SheetTable.find(table.sheet, layout, book.spelling)
        if not plan.missing and _positions(table) < _positions(plan):
            raise NotAnInstance(f"{book.place}: is a {layout.title}, not an instance.") from None


def _positions(table: SheetTable) -> set[int]:
    return {heading.position for headings in table.headings.values() for heading in headings}


def _readers() -> list[parts.SheetsPart]:
    return list(parts.SHEETS.of_all(kinds().values()).values())


def _reader_of(book: Book, table: SheetTable) -> parts.SheetsPart | None:
    return next((reader for reader in _readers()[::-1] if reader.accepts(book, table)), None)


def _nearest_list(book: Book) -> SheetTable:
    """The list that lacks a column, unless the file is something else altogether."""
    for table in book.tables(other_layouts()):
        if not table.missing:
            raise NotAnInstance(f"{book.place}: is a {table.layout.title}, not an instance.")
    tables = book.tables(list_layouts())
    near = [table for table in tables if len(table.missing) <= 1 and len(table.headings) > 1]
    if not near:
        lists = " nor ".join(
            f"a {layout.title} (with columns {listed(layout.example.split(','), 10)})"
            for layout in list_layouts()
        )
        raise NotAnInstance(
            f"{book.place}: holds neither {lists}. For examples, run: pipeline instances template"
        )
    return max(near, key=lambda table: len(table.headings))
