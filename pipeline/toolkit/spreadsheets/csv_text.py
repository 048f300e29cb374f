"""CSV with any of the usual separators."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from pipeline.model.dates import date_text
from pipeline.model.errors import InputError
from pipeline.toolkit.documents.escaping import csv_cell, from_csv_cell
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.spreadsheets.headers import HEADER_WITHIN, Layout
from pipeline.toolkit.spreadsheets.sheets import CellValue, Grid, Sheet, require_within_limits

_SEPARATORS = ",;\t|"


def csv_sheet(
    text: str,
    place: str,
    layouts: Sequence[Layout],
    least_known: int,
    options: ReadOptions | None = None,
) -> Sheet | None:
    """Split the text into a sheet, by the separator that reveals the header of a layout."""
    given = options or ReadOptions()

    def known_columns(separator: str) -> int:
        headers = _first_rows(text, separator)
        return max(len(layout.match(header, given)) for header in headers for layout in layouts)

    known, separator = max(
        ((known_columns(separator), separator) for separator in _SEPARATORS), key=lambda at: at[0]
    )
    return _sheet(text, place, separator) if known >= least_known else None


def any_table(text: str, place: str, least_columns: int = 2) -> Sheet | None:
    """Split the text into a sheet whatever its header, if most lines have as many cells."""

    def width(separator: str) -> int:
        widths = Counter(len(row) for row in _first_rows(text, separator) if row)
        cells, lines = max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))
        return cells if lines > 1 and 2 * lines > widths.total() else 0

    separator = max(_SEPARATORS, key=width)
    return _sheet(text, place, separator) if width(separator) >= least_columns else None


def _first_rows(text: str, separator: str) -> list[list[str]]:
    lines = text[:200_000].split("\n")[:HEADER_WITHIN]
    return [next(_reader(line[:20_000], separator), []) for line in lines]


def _sheet(text: str, place: str, separator: str) -> Sheet:
    require_within_limits(place, text.count("\n"), 0, text.count(separator))
    return Sheet(place, "", _rows(text, place, separator), separator)


def _reader(text: str, separator: str, strict: bool = False) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(text: str, place: str, separator: str) -> list[list[CellValue]]:
    # A lenient reader would let one unclosed quote swallow the rows below it. This one is strict,
    # so spaces after a closing quote go first.
    text = re.sub(f'(?<!")" +(?=[{separator}\n]|$)', '"', text)
    rows: list[list[CellValue]] = []
    try:
        for row in _reader(text, separator, strict=True):
            rows.append([from_csv_cell(cell) for cell in row] if "'" in "".join(row) else row)
    except csv.Error as error:
        cause = "a cell is far too long" if "limit" in str(error) else "its quotes do not pair up"
        raise InputError(
            f'{place}, row {len(rows) + 1}: {cause}. Close each " and double those inside a cell.'
        ) from None
    require_within_limits(place, 0, max(map(len, rows), default=0), 0)
    return rows


def csv_text(grid: Grid) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([map(_written, row) for row in grid])
    text = out.getvalue()
    # Excel needs the byte-order mark to see UTF-8. Scripts are better off without one.
    return text if text.isascii() else f"\ufeff{text}"


def _written(value: Any) -> Any:
    return date_text(value) if isinstance(value, datetime) else csv_cell(value)
