"""A grid of cells, and a table that is to be written."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any

from pipeline.model.errors import InputError
from pipeline.toolkit.documents.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

CellValue = str | float | date | time | timedelta
Grid = Sequence[Sequence[Any]]  # The first row is the header.

UNCALCULATED = "#UNCALCULATED"  # What a cell holds whose formula has no stored result.

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\u00ad]")
_NOTHING = {"", "-", "--", "–", "—", "n/a", "na", "none", "null", "nan", "tba", "tbc", "tbd"}
_ODD_SPACE = re.compile("[\t\n\r\x0b\x0c\u00a0\u2007\u2009\u202f]+")


@dataclass(frozen=True)
class Sheet:
    place: str
    name: str
    rows: list[list[CellValue]]
    separator: str | None = None  # Of a CSV file.
    marks: Mapping[int, str] = field(default_factory=dict)  # "hidden" or "struck out", by row.


class AmbiguousCell(InputError):
    """A cell has two readings. ``cure`` is the option that settles it, with an example value.

    That option settles all such cells, so only the first is reported.
    """

    def __init__(self, message: str, **cure: str) -> None:
        super().__init__(message)
        self.cure = cure


def cell_text(cell: CellValue) -> str:
    """Return what a spreadsheet shows, on one line and without stray spaces."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell)
    if not (text.isascii() and text.isprintable()):
        text = _ODD_SPACE.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text)))
    return text.strip()


def is_blank(cell: CellValue) -> bool:
    """Tell whether a cell is empty, or says that there is nothing, as "n/a" does."""
    return cell_text(cell).lower() in _NOTHING


def grid_of(records: Sequence[Mapping[str, Any]]) -> Grid:
    """Return a header and rows, less the columns that no record fills."""
    header = [
        key
        for key in dict.fromkeys(key for record in records for key in record)
        if any(record.get(key) is not None for record in records)
    ]
    return [header, *([record.get(key) for key in header] for record in records)]


def require_within_limits(place: str, rows: int, columns: int, cells: int) -> None:
    for count, most, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"{place}: spans {count:,} {what}, but the limit is {most:,}. "
                "Delete what lies outside the table."
            )
