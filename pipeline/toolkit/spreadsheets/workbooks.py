"""XLSX workbooks, read by calamine and written by XlsxWriter."""

import io
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from pipeline.model.errors import InputError
from pipeline.toolkit.documents.limits import MAX_SHEETS, TOO_MANY_SHEETS
from pipeline.toolkit.spreadsheets.marked_rows import marked_rows
from pipeline.toolkit.spreadsheets.sheets import Grid, Sheet
from pipeline.toolkit.spreadsheets.workbook_parts import checked_archive, damaged, unpacked


def workbook_sheets(content: bytes, place: str, also_hidden: str | None = None) -> list[Sheet]:
    """The visible sheets. Row numbers are those that the spreadsheet shows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = unpacked(content, place)
    archive, marks = checked_archive(parts, place), marked_rows(parts)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(archive))
        names = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
            and (sheet.visible == SheetVisibleEnum.Visible or sheet.name == also_hidden)
        ]
        if len(names) > MAX_SHEETS:
            raise InputError(f"{place}: {TOO_MANY_SHEETS}")
        return [
            Sheet(f'{place}, sheet "{name}"', name, _cells(book, name), None, marks.get(name, {}))
            for name in dict.fromkeys(names)
        ]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise damaged(place, error) from None


def _cells(book: Any, name: str) -> Any:
    return book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def workbook_bytes(grids: Mapping[str, Grid], locked: Collection[str] = ()) -> bytes:
    """One sheet for each grid. Text is always stored as text, never as a formula or a link."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        text = book.add_format({"num_format": "@"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        exact_moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for name, grid in grids.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
            if name in locked:  # With no password. It only tells that edits belong elsewhere.
                sheet.autofilter(0, 0, len(grid) - 1, len(grid[0]) - 1)
                sheet.protect(options={"autofilter": True, "format_columns": True})
            for column, values in enumerate(zip(*grid, strict=True)):
                sheet.set_column(column, column, min(70, 3 + max(map(_width, values))))
                for row, value in enumerate(values):
                    if isinstance(value, str):
                        sheet.write_string(row, column, value, text if row else heading)
                    elif isinstance(value, datetime):
                        shown_as = exact_moment if value.second else moment
                        sheet.write_datetime(row, column, value, shown_as)
                    elif value is not None:
                        sheet.write_number(row, column, value)
    return out.getvalue()


def _width(value: Any) -> int:
    return len(f"{value:.8g}" if isinstance(value, float) else str(value))
