"""One row of a table, whose cells are read as names, numbers or moments."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from pipeline.model.dates import Clock
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.numbers import exact
from pipeline.model.limits import MAX_AMOUNT
from pipeline.model.options import option
from pipeline.toolkit.documents.validation import KeyPath, shown
from pipeline.toolkit.spreadsheets.dates import (
    YEARS,
    from_excel_serial,
    is_time_of_day,
    to_the_second,
)
from pipeline.toolkit.spreadsheets.headers import HEADER_UNITS, METRES_IN, SECONDS_IN
from pipeline.toolkit.spreadsheets.numbers import parse_number
from pipeline.toolkit.spreadsheets.sheets import (
    UNCALCULATED,
    AmbiguousCell,
    CellValue,
    Sheet,
    cell_text,
    is_blank,
)
from pipeline.toolkit.spreadsheets.spelling import Spelling

_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|#{3,})")
_LABELLED_BAY = re.compile(r"(?:bay|b) ?([0-9]{1,9})", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}(?!\d)")
_WITH_UNIT = re.compile(r"(.*?\d) ?([a-z]+)\.?")

_NumberWithUnit = tuple[float, str | None]
Moment = datetime | _NumberWithUnit


@dataclass(frozen=True, slots=True)
class SheetRow:
    sheet: Sheet
    number: int
    cells: Mapping[str, CellValue]
    units: Mapping[str, str | None]
    spelling: Spelling

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, row {self.number}"

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def shows(self, column: str) -> str:
        """Return the cell as text, which is empty if there is none."""
        return cell_text(self.cells.get(column, ""))

    def has(self, column: str) -> bool:
        return not is_blank(self.cells.get(column, ""))

    def filled(self, column: str) -> list[str]:
        """Return the keys of a column's filled cells. It has several if it has several headers."""
        own = (name for name in self.cells if name.partition(" ")[0] == column)
        return list(filter(self.has, own))

    def with_cell(self, column: str, cell: CellValue) -> "SheetRow":
        return replace(self, cells={**self.cells, column: cell})

    def text(self, column: str) -> str:
        """Return the text of a cell that must be filled, and must show no error."""
        text = self.shows(column)
        if not text:
            raise self.fault(f"{column} is empty. Fill it in, or delete the row.")
        if text == UNCALCULATED:
            raise self.fault(f"{column} is a formula without a result. Open the file and save it.")
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise self.fault(f"{column} shows the spreadsheet error {text}. Correct that cell.")
        return text

    def quantity(self, column: str, is_count: bool = False) -> _NumberWithUnit:
        """Read a number with the unit of its cell, or else of its column."""
        cell, text = self.cells.get(column), self.text(column)
        unit = None
        if isinstance(cell, time):
            cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
        if isinstance(cell, timedelta):
            value, unit = round(cell.total_seconds()) / 60, "minutes"
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            value = float(cell)
        elif column == "bay" and (labelled := _LABELLED_BAY.fullmatch(text)):
            value = float(labelled[1])
        else:
            try:
                value, unit = parse_number(text, lambda: self._decimal_mark(text, is_count))
            except ValueError as error:
                raise self._unreadable(column, error) from None
        if not math.isfinite(value) or abs(value) > MAX_AMOUNT:
            raise self.fault(f"{column} is {shown(text)}, which is too large.")
        return value, unit or self.units.get(column)

    def amount(self, column: str) -> float:
        return self.quantity(column)[0]

    def count(self, column: str) -> float:
        """Read a number that is seldom a fraction, so 1.400 is in doubt even between commas."""
        return self.quantity(column, is_count=True)[0]

    def whole(self, column: str) -> int:
        """Read a whole number."""
        value = self.count(column)
        if not value.is_integer() or isinstance(self.cells[column], time | timedelta):
            raise self._unreadable(column, ValueError("but must be a whole number."))
        return int(value)

    def tally(self, column: str) -> int:
        """Read a count of containers or moves. It is whole, so 1,400 and 1.400 are both 1400."""
        cell, row = self.cells[column], self
        if isinstance(cell, str) and _THOUSANDS.match(self.shows(column)):
            row = self.with_cell(column, re.sub("[.,]", "", cell, count=1))
            row = self if self.spelling.options.decimal else row
        if (count := row.whole(column)) < 0:
            raise self.fault(f"{column} is {count}, but cannot be negative.")
        return count

    def metres(self, column: str) -> float:
        """Read a length in the unit of its cell or of its column, and return it in metres."""
        written, row = _WITH_UNIT.fullmatch(self.text(column).lower()), self
        unit = HEADER_UNITS.get(written[2]) if written else None
        if written and unit in METRES_IN:
            row = self.with_cell(column, written[1])
        value, own = row.quantity(column)
        if (unit or own or "metres") not in METRES_IN:
            raise self._unreadable(column, ValueError("but must be a length in metres or feet."))
        return round(value * METRES_IN[unit or own or "metres"], 3)

    def moment(self, column: str) -> Moment:
        """Read a date and time, or a number that counts from the start of the horizon."""
        cell, text = self.cells.get(column), self.text(column)
        if isinstance(cell, date):
            if cell.year not in YEARS:
                raise self.fault(f"{column} lies in the year {cell.year}. Correct its date.")
            full = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
            return to_the_second(full)
        try:
            if isinstance(cell, str) and (found := self.spelling.date(text)):
                return found
        except ValueError as error:
            raise self._unreadable(column, error) from None
        if is_time_of_day(text) and not (text.isdecimal() and self.units.get(column)):
            cure = "Write its date before it, or add a column Date."
            raise self._unreadable(
                column, ValueError(f"which is no date but a time of day. {cure}")
            )
        time_of_day = isinstance(cell, time | timedelta) or re.search(r":|[hH] ?\d\d$", text)
        if time_of_day or not re.match(r"[-+]?[\d.,]", text):
            raise self._no_date(column)
        try:
            value, unit = self.quantity(column)
        except AmbiguousCell:
            raise
        except InputError:
            raise self._no_date(column) from None
        return from_excel_serial(value) or (value, unit)

    def step(self, column: str, clock: Clock) -> Fraction:
        """Return the step, perhaps between two whole ones, that a cell names."""
        moment = self.moment(column)
        if not isinstance(moment, datetime):
            value, unit = moment
            seconds = SECONDS_IN.get(unit or "", clock.step_seconds)
            return exact(value) * seconds / clock.step_seconds
        if clock.starts_at is None:
            raise self.fault(
                f"{column} is a date, but the arrivals are step numbers. Write a step number, "
                f"or tell the time of step 0 with {option('starts_at')}."
            )
        return clock.step_at(moment)

    def _no_date(self, column: str) -> InputError:
        cure = "Write a date and time such as 2027-01-18 06:00, or a step number."
        return self._unreadable(column, ValueError(f"which is no date. {cure}"))

    def _decimal_mark(self, text: str, is_count: bool) -> str | None:
        # Between commas 1.125 is a fraction, unless a count is wanted.
        plain_csv = self.sheet.separator == "," and "," not in text and not is_count
        return self.spelling.decimal_mark() or ("." if plain_csv else None)

    def _unreadable(self, column: str, error: ValueError) -> InputError:
        message = f"{self.place}: {column} is {shown(self.shows(column))}, {error}"
        if isinstance(error, AmbiguousCell):
            return AmbiguousCell(message, **error.cure)
        return InputError(message)


def places(rows: Mapping[str, Sequence[SheetRow]]) -> Callable[[KeyPath], str | None]:
    """Tell ``validated`` from which row each entry of these lists came."""

    def place(location: KeyPath) -> str | None:
        if len(location) < 2 or not isinstance(location[1], int):
            return None
        own = rows.get(str(location[0]), ())
        return own[location[1]].place if location[1] < len(own) else None

    return place


def likely_column(row: SheetRow, crisp: str, likely: str) -> str:
    """Return the column that holds a row's most likely value."""
    return likely if row.has(likely) or crisp not in row.cells else crisp


def has_both_ends(row: SheetRow, low: str, high: str) -> bool:
    if row.has(low) != row.has(high):
        raise row.fault(f"only one of {low} and {high} is given. Give both or neither.")
    return row.has(low)
