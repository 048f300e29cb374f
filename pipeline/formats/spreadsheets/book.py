"""All the sheets of one file, from which tables are taken by their layout."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pipeline.formats.files import write_atomically
from pipeline.formats.options import ReadOptions
from pipeline.formats.spreadsheets.csv_text import csv_text
from pipeline.formats.spreadsheets.headers import Layout
from pipeline.formats.spreadsheets.rows import SheetRow
from pipeline.formats.spreadsheets.sheets import Grid, Sheet
from pipeline.formats.spreadsheets.spelling import Spelling
from pipeline.formats.spreadsheets.table import SheetTable
from pipeline.formats.spreadsheets.workbooks import workbook_bytes
from pipeline.model.errors import InputError, notify
from pipeline.model.wording import quoted, unknown


class Book:
    """A workbook, or a CSV file as a book of one sheet."""

    def __init__(self, place: str, sheets: list[Sheet], options: ReadOptions) -> None:
        self.place, self.sheets, self.options = place, sheets, options
        self.spelling = Spelling(options)
        self._taken: set[str] = set()

    def tables(self, layouts: Sequence[Layout]) -> list[SheetTable]:
        """Every sheet under every layout, whether it fits or not."""
        return [
            SheetTable.find(s, layout, self.spelling) for s in self.sheets for layout in layouts
        ]

    def main_table(self, layouts: Sequence[Layout]) -> SheetTable | None:
        """The one table that has all the columns of a layout, trying these in turn."""
        tables, wanted = self.tables(layouts), self.options.sheet
        if wanted is not None and self.sheets and not self.sheets[0].separator:
            names = [sheet.name for sheet in self.sheets]
            tables = [t for t in tables if t.sheet.name.casefold() == wanted.casefold()]
            if not tables:
                raise InputError(f"{self.place}: --sheet: {unknown('sheet', wanted, names)}")
        fitting = [table for table in tables if not table.missing]
        first = min((layouts.index(table.layout) for table in fitting), default=0)
        fitting = [table for table in fitting if table.layout is layouts[first]]
        fitting = [t for t in fitting if t.layout.names_sheet(t.sheet.name)] or fitting
        names = list(dict.fromkeys(table.sheet.name for table in fitting))
        if len(names) > 1:
            raise InputError(
                f"{self.place}: sheets {quoted(names)} each hold a list. Choose one with --sheet."
            )
        return self.take(fitting[0]) if fitting else None

    def take(self, table: SheetTable) -> SheetTable:
        self._taken.add(table.sheet.name)
        return table

    def named_table(self, layout: Layout) -> SheetTable | None:
        """The table on the sheet that bears one of the layout's names, unless that is blank."""
        for sheet in self.sheets:
            if layout.names_sheet(sheet.name) and sheet.name not in self._taken and sheet.rows:
                return self.take(SheetTable.find(sheet, layout, self.spelling))
        return None

    def named_rows(self, layout: Layout, most: int) -> list[SheetRow]:
        table = self.named_table(layout)
        if table is None:
            return []
        rows = table.rows(most)
        table.mention_unread_columns()
        return rows

    def mention_unread_sheets(self) -> None:
        unread = [s.name for s in self.sheets if s.name not in self._taken and s.rows]
        if unread := [name for name in unread if name.casefold() not in ("help", "notes")]:
            notify(f"{self.place}: sheets not read: {quoted(unread)}.")


def write_tables(path: Path, grids: Mapping[str, Grid]) -> None:
    """A workbook with a sheet for each grid or, if the name ends in .csv, the first grid alone."""
    if path.suffix.lower() == ".csv":
        write_atomically(path, csv_text(next(iter(grids.values()))))
    else:
        write_atomically(path, workbook_bytes(grids))
