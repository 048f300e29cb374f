"""Finds the sheets beside a call list, and refuses to pass over one that may hold a limit."""

from pipeline.model.errors import notify
from pipeline.model.options import option
from pipeline.problems.bap.formats.sheets import layouts
from pipeline.toolkit.call_lists.layout import CALL_LIST
from pipeline.toolkit.call_lists.unread import refuse_limits, sounds_like_limit
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.headers import Layout
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.table import SheetTable

_MOST_ROWS = 50_000
_LAYOUTS = (layouts.PLACES, layouts.MAINTENANCE, layouts.TIDE_WINDOWS, layouts.TIDE_HEIGHTS)


def rows_of(book: Book, table: SheetTable | None) -> list[SheetRow]:
    if table is None:
        return []
    with book.faults.collecting():
        rows = table.rows(_MOST_ROWS)
        refuse_limits(table, book.faults)
        table.mention_unread_columns()
        return rows
    return []


def tables_named_for(book: Book, layout: Layout) -> list[SheetTable]:
    """Return all tables of one kind, such as "Crane maintenance" and "Berth closures"."""
    sheets = book.sheets_named_for(layout)
    return [book.take(SheetTable.find(sheet, layout, book.spelling)) for sheet in sheets]


def table_of_places(book: Book) -> SheetTable | None:
    """Find the list of berths by the sheet's name, or else by its columns."""
    if named := book.named_table(layouts.PLACES):
        return named
    for sheet in book.unread_sheets:
        table = SheetTable.find(sheet, layouts.PLACES, book.spelling)
        header = {word.lower() for text in table.header for word in text.split()}
        is_berths = not table.missing and table.has_any("length depth") and "berth" in header
        if is_berths and not header & {"vessel", "ship"} and not _is_list(book, table):
            notify(f"{sheet.place}: is read as the list of berths.")
            return book.take(table)
    return None


def refuse_unread_limits(book: Book) -> None:
    for sheet in book.unread_sheets:
        tables = [SheetTable.find(sheet, layout, book.spelling) for layout in _LAYOUTS]
        header = [text for table in tables for text in table.header]
        # Periods with a vessel may be tides, but times alone could be anything.
        fitting = [
            t for t in tables[1:] if not t.missing and (len(t.headings) > 2 or "height" in t)
        ]
        may_limit = fitting or any(map(sounds_like_limit, [sheet.name, *header]))
        if not may_limit or _is_list(book, tables[0]):
            continue
        ours = fitting[0].layout.sheet_names.split(",")[0] if fitting else "tides"
        book.faults.add(
            f"{sheet.place}: is not read, but may set a limit that the plan would not keep. If it "
            f"lists berths, cranes, tides or maintenance, say so with {option('table')} "
            f'"{ours}={sheet.name}". Or plan without it by {option("ignore")}.',
            table=[f"{ours}={sheet.name}"] if fitting else [],
            ignore=[] if fitting else [sheet.name],
            example=bool(fitting),
        )


def _is_list(book: Book, table: SheetTable) -> bool:
    """Tell whether a sheet is a call list too, such as that of another week."""
    return not SheetTable.find(table.sheet, CALL_LIST, book.spelling).missing
