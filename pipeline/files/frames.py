"""Reads a data frame of pandas, Polars or Arrow as if it were a spreadsheet."""

from collections.abc import Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Protocol, TypeGuard

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.instance import Instance
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.spreadsheets.sheets import CellValue, Sheet, require_within_limits

_PLACE = "data frame"
_EXACT_BELOW = 10**15  # A longer number, such as an id, would lose digits in a sheet.


class Frame(Protocol):
    """Anything that Arrow can read as a table."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def is_frame(value: object) -> TypeGuard[Frame]:
    return hasattr(value, "__arrow_c_stream__") or hasattr(value, "itertuples")


def read_frame(frame: Frame, options: ReadOptions) -> Instance:
    """Read the frame as one sheet. Messages count its header as row 1."""
    from pipeline.files.books import read_book
    from pipeline.toolkit.spreadsheets.book import Book

    header, rows = _of_pandas(frame) if hasattr(frame, "itertuples") else _of_arrow(frame)
    cells = [[_cell(value) for value in row] for row in (header, *rows)]
    found = read_book(Book(_PLACE, [Sheet(_PLACE, "", cells)], options), "instance")
    if not isinstance(found, Instance):
        raise NotAnInstance(f"{_PLACE}: is a whole terminal. Give plan_terminal its workbook.")
    return found


def _of_pandas(frame: Any) -> tuple[list[Any], Iterable[Iterable[Any]]]:
    """Return header and rows without Arrow, which refuses a column of numbers and text."""
    _require_small(*frame.shape)
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    return list(frame.columns), frame.astype(object).where(frame.notna(), None).to_numpy()


def _of_arrow(frame: Frame) -> tuple[list[Any], Iterable[Iterable[Any]]]:
    import pyarrow as pa

    try:
        table = pa.table(frame)
        _require_small(*table.shape)
        return table.column_names, zip(*(column.to_pylist() for column in table), strict=True)
    except (pa.ArrowException, OverflowError) as error:
        raise InputError(f"{_PLACE}: is no table that can be read ({error}).") from None


def _require_small(rows: int, columns: int) -> None:
    require_within_limits(_PLACE, rows, columns, rows * columns)


def _cell(value: Any) -> CellValue:
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
    elif hasattr(value, "to_pytimedelta"):
        value = value.to_pytimedelta()
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return ";".join(str(each) for each in value if each is not None)
    if isinstance(value, str | bool | date | time | timedelta):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, Integral) and abs(int(value)) >= _EXACT_BELOW:
        return str(value)
    return float(value) if isinstance(value, Real | Decimal) else str(value)
