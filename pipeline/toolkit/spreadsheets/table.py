"""Finds a table in a sheet: its header among titles, and its rows among blanks and totals."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise, zip_longest
from typing import TypeVar

from pipeline.model.errors import InputError, notify
from pipeline.model.options import option
from pipeline.model.wording import listed, quoted, unknown
from pipeline.toolkit.spreadsheets.dates import joined, split_moments
from pipeline.toolkit.spreadsheets.headers import (
    HEADER_UNITS,
    HEADER_WITHIN,
    NAMED,
    Heading,
    Layout,
    key,
    words,
)
from pipeline.toolkit.spreadsheets.numbers import possible_numbers
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.sheets import AmbiguousCell, CellValue, Sheet, cell_text
from pipeline.toolkit.spreadsheets.spelling import Spelling

_Item = TypeVar("_Item")

_MOST_FAULTS = 10
_TOTALS = {
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "totalmoves",
    "totaltime",
}
_TOTAL_TOLERANCE = 1e-3  # A total may have been rounded.
_UNIT_NOTE = re.compile(r"[(\[].*[)\]]|[-–]?|[a-zA-Z%€$/:. -]{1,20}")


@dataclass(frozen=True)
class SheetTable:
    sheet: Sheet
    layout: Layout
    spelling: Spelling
    header_at: int  # Of its last row, if it has two.
    headings: Mapping[str, list[Heading]]
    header: list[str]

    @classmethod
    def find(cls, sheet: Sheet, layout: Layout, spelling: Spelling) -> "SheetTable":
        """Find the table under the first row that has all the layout needs, or else the most."""

        def under(at: int, header: list[CellValue]) -> SheetTable:
            found = layout.match(header, spelling.options)
            return cls(sheet, layout, spelling, at, found, [cell_text(c) for c in header if found])

        def lack(table: SheetTable) -> tuple[int, int]:
            return len(table.missing), -len(table.headings)

        rows = sheet.rows[:HEADER_WITHIN] or [[]]
        best = min((under(at, row) for at, row in enumerate(rows)), key=lack)
        lower_rows = (at for at in (best.header_at, best.header_at + 1) if 0 < at < len(rows))
        merged = ((at, _two_rows_as_one(rows[at - 1], rows[at])) for at in lower_rows)
        return min([*(under(at, header) for at, header in merged if header), best], key=lack)

    @property
    def missing(self) -> list[str]:
        return self.layout.missing(self.headings)

    def header_of(self, column: str) -> str:
        """Return a column's header as the file spells it."""
        return self.header[self.headings[column][0].position]

    def cells_at(self, position: int) -> list[CellValue]:
        return [cells[position] for _, cells in self._body if position < len(cells)]

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, row {self.header_at + 1}"

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def has_any(self, columns: str) -> bool:
        return any(column in self for column in columns.split())

    @property
    def needs_fallback(self) -> bool:
        return bool(self.layout.missing(self.headings.keys() - self.layout.fallbacks.split()))

    def require(self, *needs: str, cure: str = "") -> None:
        missing = [need for need in needs if not self.has_any(need)]
        if missing:
            absent = [need.split()[0] for need in missing]
            others = [self.header[position] for position in self.unread_positions]
            cure_by_name = option("column", f"{absent[0]}=HEADER")
            naming = f", or if it is among {quoted(others)}, give {cure_by_name}"
            raise InputError(
                f"{self.place}: the {self.layout.title} has no column {quoted(absent)}. "
                f"Add it{naming * bool(others)}. {cure}".rstrip()
            )

    @property
    def unread_positions(self) -> list[int]:
        """Return the positions that no column reads, less those that the user has us ignore."""
        read = {at for positions in self.positions.values() for at in positions}
        ignored = {"", *map(key, self.spelling.options.ignore or ())}
        return [at for at, t in enumerate(self.header) if at not in read and key(t) not in ignored]

    def mention_unread_columns(self) -> None:
        unread = [self.header[position] for position in self.unread_positions]
        absent = [column for column in self.layout.columns if column not in self]
        hints = [unknown("column", text, absent, closeness=0.8) for text in unread[:20]]
        hint = next((text.split(". ")[-1] for text in hints if "Did you mean" in text), "")
        if unread:
            notify(f"{self.sheet.place}: columns not read: {quoted(unread)}. {hint}".strip())

    @cached_property
    def positions(self) -> dict[str, tuple[int, ...]]:
        """Return where each column's cell is, or its date and time. Further cells are numbered."""
        layout = self.layout
        split = split_moments(self.headings, layout.moments.split(), self.header, self.cells_at)
        positions: dict[str, tuple[int, ...]] = {}
        for column, (best, *others) in self.headings.items():
            positions[column] = split.get(column, (best.position,))
            added = best.rank == NAMED and column in layout.summed.split()
            if added or column in layout.several.split():
                positions |= {f"{column} {n}": (at.position,) for n, at in enumerate(others, 2)}
            elif others and others[0].rank == best.rank and column not in split:
                twins = quoted([self.header[heading.position] for heading in (best, others[0])])
                raise InputError(f"{self.place}: {twins} both stand for {column}. Keep one.")
        return positions

    def rows(self, most: int) -> list[SheetRow]:
        """Return the rows that hold data. There may be no more than ``most``."""
        self.require(*self.layout.needs)
        body = self._body
        if len(body) > most + _MOST_FAULTS or len(rows := self._rows) > most:
            raise InputError(
                f"{self.sheet.place}: the {self.layout.title} has {len(body):,} rows, but the "
                f"limit is {most:,}."
            )
        return rows

    def filled_rows(self, most: int) -> list[SheetRow]:
        """Return the rows that hold data, and refuse a table that has none."""
        rows = self.rows(most)
        if not rows:
            raise InputError(f"{self.place}: the {self.layout.title} has no rows under its header.")
        return rows

    @cached_property
    def _body(self) -> list[tuple[int, list[CellValue]]]:
        below = enumerate(self.sheet.rows[self.header_at + 1 :], self.header_at + 2)
        return [(number, cells) for number, cells in below if cells.count("") < len(cells)]

    @cached_property
    def _rows(self) -> list[SheetRow]:
        rows = list(self._data_rows())
        texts = self.layout.texts.split()
        numeric = [column for column in self.positions if column.partition(" ")[0] not in texts]
        cells = (row.cells[column] for row in rows for column in numeric)
        self.spelling.learn_from([cell_text(c) for c in cells if isinstance(c, str | date)])
        above = (cell_text(cell) for cells in self.sheet.rows[: self.header_at] for cell in cells)
        self.spelling.title += " ".join(["", self.sheet.name, *filter(None, above)])
        self._mention_marked(rows)
        return rows

    def _mention_marked(self, rows: list[SheetRow]) -> None:
        name = self.layout.needs[0].split()[0]
        marked = [
            f'row {row.number} ("{row.shows(name)}") is {self.sheet.marks[row.number]}'
            for row in rows
            if row.number in self.sheet.marks
        ]
        if marked:
            cure = "Such rows are read like any other, so delete those that no longer hold."
            notify(f"{self.sheet.place}: {listed(marked, 40)}. {cure}")

    def _data_rows(self) -> Iterator[SheetRow]:
        unit_at = {at.position: at.unit for headings in self.headings.values() for at in headings}
        units = {column: unit_at.get(at[0]) for column, at in self.positions.items()}
        header, needed = self.header, [need.split() for need in self.layout.needs]
        ragged = len({len(cells) for _, cells in self._body}) > 1
        too_wide = []
        for number, cells in self._body:
            own = {column: _cell(cells, at) for column, at in self.positions.items()}
            row = SheetRow(self.sheet, number, own, units, self.spelling)
            texts = [cell_text(cell) for cell in cells]
            filled = [text for text in texts if text]
            complete = all(any(map(row.shows, need)) for need in needed)
            if not any(map(row.has, own)) or texts == header:
                continue
            if not complete and len(filled) == 1 and filled[0].startswith(("# ", "//")):
                continue
            if number == self.header_at + 2 and _holds_units(row):
                units.update({c: u for c in own if (u := HEADER_UNITS.get(key(row.shows(c))))})
            elif "".join(filled[0].lower().strip(":").split()) in _TOTALS and (
                not complete or self._sums_up(number)
            ):
                notify(f"{row.place}: skipped as a row of totals.")
            elif self.sheet.separator and _spills_over(texts, len(header), ragged):
                too_wide.append(
                    f"{row.place}: has {len(texts)} cells under a header of {len(header)}."
                )
            else:
                yield row
        if too_wide:
            cure = (
                f'Put quotes around any cell that holds a "{self.sheet.separator}", as in "1,400".'
            )
            raise InputError("\n".join(too_wide[:_MOST_FAULTS]) + f" {cure}")

    def _sums_up(self, number: int) -> bool:
        """Tell whether the last row holds the sum of a column, unlike a task named Total."""
        *above, (last_number, last) = self._body
        if number != last_number or len(above) < 2:
            return False
        for at, total in enumerate(map(_number_or_zero, last)):
            column = (_number_or_zero(cells[at]) for _, cells in above if at < len(cells))
            if total and math.isclose(total, sum(column), rel_tol=_TOTAL_TOLERANCE):
                return True
        return False


def read_each(rows: list[SheetRow], read: Callable[[SheetRow], _Item]) -> list[_Item]:
    """Read every row, and report the faulty ones together."""
    items, faults = [], []
    for row in rows:
        try:
            items.append(read(row))
        except InputError as error:
            faults.append(str(error))
            if isinstance(error, AmbiguousCell) or len(faults) == _MOST_FAULTS:
                break
    if faults:
        raise InputError("\n".join(faults))
    return items


def _number_or_zero(cell: CellValue) -> float:
    return next(iter(possible_numbers(cell_text(cell))), 0)


def _cell(cells: list[CellValue], positions: tuple[int, ...]) -> CellValue:
    found = [cells[at] if at < len(cells) else "" for at in positions]
    return found[0] if len(found) == 1 else joined(*found)


def _two_rows_as_one(upper: list[CellValue], lower: list[CellValue]) -> list[CellValue] | None:
    """Join a header such as a merged "ETA" over "Date" and "Time". Return None for other rows."""
    pairs = [(cell_text(a), cell_text(b)) for a, b in zip_longest(upper, lower, fillvalue="")]
    groups = [at for at in range(1, len(pairs)) if all(pairs[at - 1]) and not pairs[at][0]]
    if not any(pairs[at][1] for at in groups) or any(re.search(r"\d", b) for _, b in pairs):
        return None
    header: list[CellValue] = []
    group = ""
    for above, below in pairs:
        group = above or (group if below else "")
        header.append(f"{group} {below}".strip())
    return header


def _holds_units(row: SheetRow) -> bool:
    """Tell whether the row gives only units, as ", , min" does right under the header."""
    texts = [row.shows(column) for column in row.cells]
    names_unit = any(word in HEADER_UNITS for text in texts for word in words(text))
    bracketed = all(text[0] in "([" for text in texts if text)
    return (names_unit or bracketed) and all(map(_UNIT_NOTE.fullmatch, texts))


def _spills_over(texts: list[str], width: int, ragged: bool) -> bool:
    """Tell whether a separator inside a cell has pushed the others to the right."""
    if len(texts) <= width:
        return False
    split_number = any(left.isdigit() and right.isdigit() for left, right in pairwise(texts))
    return any(texts[width:]) or (ragged and split_number)
