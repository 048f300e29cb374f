"""Tells which kind of list a spreadsheet holds, and reads it."""

from collections.abc import Sequence

from pipeline.files.kinds import kinds
from pipeline.files.plan_books import plan_layouts
from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.instance import Document
from pipeline.model.wording import listed, quoted, unknown
from pipeline.problems import PROBLEMS
from pipeline.toolkit import parts
from pipeline.toolkit.call_lists.layout import CALL_LIST
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.headers import HEADER_WITHIN, Layout, key
from pipeline.toolkit.spreadsheets.settings import SETTINGS, read_settings
from pipeline.toolkit.spreadsheets.sheets import Sheet, cell_text
from pipeline.toolkit.spreadsheets.table import SheetTable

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
    more = [layout for reader in _readers() for layout in getattr(reader, "MORE_LAYOUTS", ())]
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
    """A plan may repeat enough of its instance, such as arrivals, to look like a broken list."""
    for layout in plan_layouts():
        plan = SheetTable.find(table.sheet, layout, book.spelling)
        named_as_ours = "start" in map(key, plan.header)
        if not plan.missing and named_as_ours and not table.has_any("moves duration mode"):
            raise NotAnInstance(f"{book.place}: is a {layout.title}, not an instance.") from None


def _readers() -> list[parts.SheetsPart]:
    return list(parts.SHEETS.of_all(kinds().values()).values())


def _reader_of(book: Book, table: SheetTable) -> parts.SheetsPart | None:
    if table.layout is CALL_LIST and (stated := read_settings(book).problem):
        readers = parts.SHEETS.of_all(PROBLEMS.values())
        known = [name for name, reader in readers.items() if reader.LAYOUT is CALL_LIST]
        if stated not in known:
            raise InputError(f"{book.place}: {unknown('problem of a call list', stated, known)}")
    return next((reader for reader in _readers()[::-1] if reader.accepts(book, table)), None)


def _nearest_list(book: Book) -> SheetTable:
    """The list that lacks a column, unless the file is something else altogether."""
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


def unknown_table(place: str, sheets: Sequence[Sheet]) -> NotAnInstance:
    """Shows the header, which is taken to be the first of the fullest rows of text."""
    rows = (row for sheet in sheets for row in sheet.rows[:HEADER_WITHIN])
    texts = ([cell_text(c) for c in row if isinstance(c, str) and c.strip()] for row in rows)
    header = max(texts, key=len, default=[])
    lists = " nor ".join(
        f"a {layout.title} ({listed(layout.example.split(','), 10)})" for layout in list_layouts()
    )
    if len(header) < 2:
        cure = "For examples, run: pipeline instances template"
        return NotAnInstance(f"{place}: holds neither {lists}. {cure}")
    return NotAnInstance(
        f"{place}: is a table, but we know its headers as those of neither {lists}. They are "
        f"{quoted(text[:40] for text in header)}. Say which holds what with --column OURS=THEIRS, "
        'once for each, as in --column vessel=Navire --column "arrival=Heure prévue".'
    )
