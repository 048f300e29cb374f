"""All the sheets of one file, from which tables are taken by their layout."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from pipeline.model.errors import InputError, notify
from pipeline.model.options import option
from pipeline.model.wording import quoted, unknown
from pipeline.toolkit.documents.disk import write_atomically
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.spreadsheets.csv_text import csv_text
from pipeline.toolkit.spreadsheets.faults import Faults
from pipeline.toolkit.spreadsheets.headers import HEADER_WITHIN, Layout, key
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.sheets import Grid, Sheet
from pipeline.toolkit.spreadsheets.spelling import Spelling
from pipeline.toolkit.spreadsheets.table import SheetTable
from pipeline.toolkit.spreadsheets.workbooks import workbook_bytes


class Book:
    """A workbook, or a CSV file as a book of one sheet."""

    def __init__(self, place: str, sheets: list[Sheet], options: ReadOptions) -> None:
        ignored = {key(name) for name in options.ignore or ()} - {""}
        self.sheets = [sheet for sheet in sheets if key(sheet.name) not in ignored]
        self.place, self.options, self.all_sheets = place, options, sheets
        self.spelling, self.faults = Spelling(options, place), Faults(place, options)
        self._taken: dict[str, SheetTable] = {}

    def tables(self, layouts: Sequence[Layout]) -> list[SheetTable]:
        """Return every sheet under every layout, whether it fits or not."""
        return [
            SheetTable.find(s, layout, self.spelling) for s in self.sheets for layout in layouts
        ]

    def main_table(self, layouts: Sequence[Layout]) -> SheetTable | None:
        """Take the one table that has all the columns of a layout, trying these in turn."""
        tables, wanted = self.tables(layouts), self.options.sheet
        pairs = (pair.partition("=") for pair in self.options.table or ())
        given = {key(theirs): ours for ours, _, theirs in pairs}
        tables = [
            t
            for t in tables
            if (ours := given.get(key(t.sheet.name))) is None or t.layout.names_sheet(ours)
        ]
        if wanted is not None and self.sheets and not self.sheets[0].separator:
            names = [sheet.name for sheet in self.sheets]
            tables = [t for t in tables if t.sheet.name.casefold() == wanted.casefold()]
            if not tables:
                cause = unknown("sheet", wanted, names)
                raise InputError(f"{self.place}: {option('sheet')}: {cause}")
        fitting = [table for table in tables if not table.missing]
        fitting = [table for table in fitting if not table.needs_fallback] or fitting
        first = min((layouts.index(table.layout) for table in fitting), default=0)
        fitting = [table for table in fitting if table.layout is layouts[first]]
        fitting = [t for t in fitting if t.layout.names_sheet(t.sheet.name)] or fitting
        names = list(dict.fromkeys(table.sheet.name for table in fitting))
        if len(names) > 1:
            raise InputError(
                f"{self.place}: sheets {quoted(names)} each hold a list. "
                f"Choose one with {option('sheet')}."
            )
        return self.take(fitting[0]) if fitting else None

    def take(self, table: SheetTable) -> SheetTable:
        """Mark the table's sheet as read."""
        self._taken[table.sheet.name] = table
        return table

    def named_table(self, layout: Layout) -> SheetTable | None:
        """Take the table on the sheet that bears one of the layout's names, unless it is blank."""
        if taken := next((t for t in self._taken.values() if t.layout is layout), None):
            return taken
        sheets = self.sheets_named_for(layout)
        return self.take(SheetTable.find(sheets[0], layout, self.spelling)) if sheets else None

    def sheets_named_for(self, layout: Layout) -> list[Sheet]:
        """Return the unread sheets that the user gives the layout, or else those named like it."""
        pairs = (pair.partition("=") for pair in self.options.table or ())
        if given := [key(theirs) for ours, _, theirs in pairs if layout.names_sheet(ours)]:
            return [sheet for sheet in self.unread_sheets if key(sheet.name) in given]
        return [sheet for sheet in self.unread_sheets if layout.names_sheet(sheet.name)]

    def named_rows(self, layout: Layout, most: int) -> list[SheetRow]:
        table = self.named_table(layout)
        if table is None:
            return []
        rows = table.rows(most)
        table.mention_unread_columns()
        return rows

    @property
    def unread_sheets(self) -> list[Sheet]:
        sheets = (sheet for sheet in self.sheets if sheet.name not in self._taken and sheet.rows)
        return [sheet for sheet in sheets if sheet.name.casefold() not in ("help", "notes")]

    def mention_unread_sheets(self) -> None:
        if unread := [sheet.name for sheet in self.unread_sheets]:
            notify(f"{self.place}: sheets not read: {quoted(unread)}.")

    def require_named_headers(self, layouts: Sequence[Layout]) -> None:
        """Check the names in the options, so that a slip leaves no column unread in silence."""
        for ours, _, _ in (pair.partition("=") for pair in self.options.table or ()):
            if not any(layout.names_sheet(ours) for layout in layouts):
                names = dict.fromkeys(layout.sheet_names.split(",")[0] for layout in layouts)
                raise InputError(f"{option('table')}: {unknown('sheet', ours, names)}")
        if not (self.options.column or self.options.ignore):
            return
        tables = Book(self.place, self.all_sheets, ReadOptions()).tables(layouts)
        tops = (row for sheet in self.all_sheets for row in sheet.rows[:HEADER_WITHIN])
        texts = [text for t in [*tables, *self.tables(layouts)] for text in t.header]
        texts += [cell for row in tops for cell in row if isinstance(cell, str)]
        known = {key(text): text for text in [*texts, *(s.name for s in self.all_sheets)] if text}
        for ours, _, theirs in (pair.partition("=") for pair in self.options.column or ()):
            if not any(layout.column_called(ours) for layout in layouts):
                columns = dict.fromkeys(name for layout in layouts for name in layout.columns)
                swapped = " Our name comes first." * (key(ours) in known)
                cause = unknown("column", ours, columns)
                raise InputError(f"{option('column')}: {cause}{swapped}")
            if key(theirs) not in known:
                cause = unknown("header", theirs, known.values())
                raise InputError(f"{self.place}: {option('column')} {ours}: {cause}")
        for name in self.options.ignore or ():
            if key(name) not in known:
                cause = unknown("header or sheet", name, known.values())
                notify(f"{self.place}: {option('ignore')}: {cause}")


def write_tables(path: Path, grids: Mapping[str, Grid], locked: Collection[str] = ()) -> None:
    """Write a workbook with a sheet for each grid or, to a .csv file, the first grid alone."""
    if path.suffix.lower() == ".csv":
        write_atomically(path, csv_text(next(iter(grids.values()))))
    else:
        write_atomically(path, workbook_bytes(grids, locked))
