"""Finds a table in a sheet: its header among titles, and its rows among blanks and totals."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from pipeline.formats.spreadsheets.headers import HEADER_WITHIN, UNITS, Heading, Layout, key, words
from pipeline.formats.spreadsheets.numbers import possible_numbers
from pipeline.formats.spreadsheets.rows import AmbiguousCell, SheetRow
from pipeline.formats.spreadsheets.sheets import CellValue, Sheet, cell_text
from pipeline.formats.spreadsheets.spelling import Spelling
from pipeline.model.errors import InputError, notify
from pipeline.model.wording import quoted, unknown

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
    header_at: int
    headings: Mapping[str, list[Heading]]

    @classmethod
    def find(cls, sheet: Sheet, layout: Layout, spelling: Spelling) -> "SheetTable":
        """The table under the first row that has all the layout needs, or else has the most."""
        found = [layout.match(row) for row in sheet.rows[:HEADER_WITHIN]] or [{}]
        best = min(range(len(found)), key=lambda n: (len(layout.missing(found[n])), -len(found[n])))
        return cls(sheet, layout, spelling, best, found[best])

    @property
    def missing(self) -> list[str]:
        return self.layout.missing(self.headings)

    @property
    def header(self) -> list[str]:
        return list(map(cell_text, self.sheet.rows[self.header_at])) if self.headings else []

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, row {self.header_at + 1}"

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def require(self, *needs: str, cure: str = "") -> None:
        missing = [need for need in needs if not any(one in self for one in need.split())]
        if missing:
            absent = quoted([need.split()[0] for need in missing])
            others = [self.header[position] for position in self.unread_positions]
            raise InputError(
                f"{self.place}: the {self.layout.title} has no column {absent}. "
                + (f"Add it, or rename one of {quoted(others)}." if others else "Add it.")
                + f" {cure}".rstrip()
            )

    @property
    def unread_positions(self) -> list[int]:
        read = {heading.position for column in self.headings for heading in self._chosen(column)}
        return [at for at, text in enumerate(self.header) if text and at not in read]

    def mention_unread_columns(self) -> None:
        unread = [self.header[position] for position in self.unread_positions]
        absent = [column for column in self.layout.columns if column not in self]
        hints = [unknown("column", text, absent) for text in unread[:20]]
        hint = next((text.split(". ")[-1] for text in hints if "Did you mean" in text), "")
        if unread:
            notify(f"{self.sheet.place}: columns not read: {quoted(unread)}. {hint}".strip())

    def _chosen(self, column: str) -> list[Heading]:
        """One heading, or the two of a date and a time in separate columns."""
        best, *others = self.headings[column]
        times = [heading for heading in (best, *others) if heading.last_word == "time"]
        if column in self.layout.moments.split() and len(others) == 1 and len(times) == 1:
            day = best if times == others else others[0]
            if day.last_word == "date" or self._holds_times_of_day(times[0]):
                return [day, *times]
        if others and others[0].rank == best.rank:
            twins = quoted([self.header[heading.position] for heading in (best, others[0])])
            raise InputError(f"{self.place}: {twins} both stand for {column}. Keep one.")
        return [best]

    def _holds_times_of_day(self, heading: Heading) -> bool:
        below = self.sheet.rows[self.header_at + 1 : self.header_at + 10]
        cells = [cell_text(row[heading.position]) for row in below if len(row) > heading.position]
        return any(re.match(r"\d\d?:\d\d", cell) for cell in cells)

    def rows(self, most: int) -> list[SheetRow]:
        """The rows that hold data. There may be no more than ``most``."""
        self.require(*self.layout.needs)
        body = self._body
        if len(body) > most + _MOST_FAULTS or len(rows := self._rows) > most:
            raise InputError(
                f"{self.sheet.place}: the {self.layout.title} has {len(body):,} rows, but the "
                f"limit is {most:,}."
            )
        return rows

    def filled_rows(self, most: int) -> list[SheetRow]:
        """Likewise, and there must be one at least."""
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
        numeric = [column for column in self.headings if column not in self.layout.texts.split()]
        cells = (row.cells[column] for row in rows for column in numeric)
        self.spelling.learn_from([cell_text(cell) for cell in cells if isinstance(cell, str)])
        return rows

    def _data_rows(self) -> Iterator[SheetRow]:
        chosen = {column: self._chosen(column) for column in self.headings}
        units = {column: headings[0].unit for column, headings in chosen.items()}
        header, needed = self.header, [need.split() for need in self.layout.needs]
        ragged = len({len(cells) for _, cells in self._body}) > 1
        for number, cells in self._body:
            own = {column: _cell(cells, headings) for column, headings in chosen.items()}
            row = SheetRow(self.sheet, number, own, units, self.spelling)
            texts = [cell_text(cell) for cell in cells]
            filled = [text for text in texts if text]
            complete = all(any(map(row.shows, need)) for need in needed)
            if not any(map(row.has, own)) or texts == header:
                continue
            if not complete and len(filled) == 1 and filled[0].startswith(("# ", "//")):
                continue
            if number == self.header_at + 2 and _holds_units(row):
                units.update({c: u for c in own if (u := UNITS.get(key(row.shows(c))))})
            elif "".join(filled[0].lower().strip(":").split()) in _TOTALS and (
                not complete or self._sums_up(number)
            ):
                notify(f"{row.place}: skipped as a row of totals.")
            elif self.sheet.separator and _spills_over(texts, len(header), ragged):
                raise row.fault(
                    f"has {len(texts)} cells under a header of {len(header)}. Put quotes around "
                    f'any cell that holds a "{self.sheet.separator}", such as "1,400" or "12,5".'
                )
            else:
                yield row

    def _sums_up(self, number: int) -> bool:
        """Whether the last row holds the sum of a column, unlike a task named Total."""
        *above, (last_number, last) = self._body
        if number != last_number or len(above) < 2:
            return False
        for at, total in enumerate(map(_number_or_zero, last)):
            column = (_number_or_zero(cells[at]) for _, cells in above if at < len(cells))
            if total and math.isclose(total, sum(column), rel_tol=_TOTAL_TOLERANCE):
                return True
        return False


def _number_or_zero(cell: CellValue) -> float:
    return next(iter(possible_numbers(cell_text(cell))), 0)


def _cell(cells: list[CellValue], headings: list[Heading]) -> CellValue:
    found = [cells[at.position] if at.position < len(cells) else "" for at in headings]
    if len(found) == 1:
        return found[0]
    day, clock = found
    day = f"{day:%Y-%m-%d}" if isinstance(day, date) and clock != "" else day
    return f"{day} {clock if isinstance(clock, time) else cell_text(clock)}"


def _holds_units(row: SheetRow) -> bool:
    """A row such as ", , min" right under the header."""
    texts = [row.shows(column) for column in row.cells]
    names_unit = any(word in UNITS for text in texts for word in words(text))
    bracketed = all(text[0] in "([" for text in texts if text)
    return (names_unit or bracketed) and all(map(_UNIT_NOTE.fullmatch, texts))


def _spills_over(texts: list[str], width: int, ragged: bool) -> bool:
    """Whether a separator inside a cell has pushed the others to the right."""
    if len(texts) <= width:
        return False
    split_number = any(left.isdigit() and right.isdigit() for left, right in pairwise(texts))
    return any(texts[width:]) or (ragged and split_number)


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
