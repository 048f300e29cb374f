"""XLSX workbooks, read by calamine and written by XlsxWriter.

We look at a workbook's XML before calamine does. Calamine builds each sheet as a full grid, so one
stray cell far out could exhaust the memory. It reads #REF! and formulas that were never calculated
as empty, which would hide a fault. Nor does it tell which rows are hidden or struck out.
"""

import html
import io
import re
import zipfile
from collections import Counter
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.toolkit.documents.limits import (
    MAX_SHEETS,
    MAX_UNPACKED_BYTES,
    MEGABYTE,
    TOO_MANY_SHEETS,
)
from pipeline.toolkit.spreadsheets.sheets import UNCALCULATED, Grid, Sheet, require_within_limits

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)[^<>]*(?<!/)>""")
_BARE_FORMULA = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[ >]")
_USE_OF_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_STATED_COUNT = re.compile(rb"""\s(?:uniqueCount|count)=["']\d{7,}["']""")


_STRUCK = re.compile(rb"""<(?:\w+:)?strike\b(?![^<>]*val=["'](?:0|false))""")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)\s([^<>]*)>")


def workbook_sheets(content: bytes, place: str, also_hidden: str | None = None) -> list[Sheet]:
    """Read the visible sheets. Row numbers are those that the spreadsheet shows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    files = _unpacked(content, place)
    archive, marks = _checked_archive(files, place), _marked_rows(files)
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
        raise _damaged(place, error) from None


def workbook_bytes(grids: Mapping[str, Grid], locked: Collection[str] = ()) -> bytes:
    """Write a sheet for each grid. Text is always stored as text, never as a formula or a link."""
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


def _cells(book: Any, name: str) -> Any:
    return book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _unpacked(content: bytes, place: str) -> dict[str, bytes]:
    """Return the workbook's XML files by their names."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [m for m in archive.infolist() if m.filename.endswith((".xml", ".rels"))]
            if not any(m.filename.lower().endswith("workbook.xml") for m in members):
                raise NotAnInstance(f"{place}: is not an XLSX workbook. Save it as XLSX or CSV.")
            if len(members) > 10 * MAX_SHEETS:
                raise InputError(f"{place}: {TOO_MANY_SHEETS}")
            if sum(m.file_size for m in members) > MAX_UNPACKED_BYTES:
                raise _too_large(place)
            # Asking for the stated size, not for all, keeps a false size from being unpacked.
            return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
    except InputError:
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors raise.
        raise _damaged(place, error) from None


def _checked_archive(files: dict[str, bytes], place: str) -> bytes:
    """Check the limits, and pack the files anew with faulty cells turned into text."""
    cells = 0
    for xml in files.values():
        rows, columns = _extent(xml)
        cells += rows * columns
        require_within_limits(place, rows, columns, cells)
    _limit_shared_texts(files, place)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, xml in files.items():
            archive.writestr(name, _with_faults_as_text(xml))
    return out.getvalue()


def _damaged(place: str, error: BaseException) -> InputError:
    return InputError(f"{place}: is a damaged workbook ({str(error)[:100]}). Save it again.")


def _too_large(place: str) -> InputError:
    return InputError(
        f"{place}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
        "Copy the table into a new workbook."
    )


def _extent(xml: bytes) -> tuple[int, int]:
    """Return the last row and column that hold a value."""
    found = _FILLED_CELL.findall(xml)
    if not found:
        return 0, 0
    last_column = 0
    for letter in max({at[0].upper() for at in found}, key=lambda name: (len(name), name))[:9]:
        last_column = 26 * last_column + letter - ord("A") + 1
    return max(int(digits[:12]) for digits in {at[1] for at in found}), last_column


def _limit_shared_texts(files: dict[str, bytes], place: str) -> None:
    """Refuse texts that calamine would copy into too many cells. The file stores each once."""
    texts = b"".join(xml for name, xml in files.items() if "sharedstrings" in name.lower())
    sizes = [len(text) for text in _SHARED_TEXT.split(texts)[1:]]
    if max(sizes, default=0) > 100:
        uses = Counter(int(at) for xml in files.values() for at in _USE_OF_SHARED_TEXT.findall(xml))
        if sum(sizes[at] * n for at, n in uses.items() if at < len(sizes)) > MAX_UNPACKED_BYTES:
            raise _too_large(place)


def _with_faults_as_text(xml: bytes) -> bytes:
    xml = _STATED_COUNT.sub(b"", xml[:2000]) + xml[2000:]  # Memory is reserved by this count.
    if b"<f" in xml:
        xml = _BARE_FORMULA.sub(rb'<c \1 t="str"><v>%b</v></c>' % UNCALCULATED.encode(), xml)
    return xml.replace(b' t="e"', b' t="str"')


def _marked_rows(files: Mapping[str, bytes]) -> dict[str, dict[int, str]]:
    """Tell how rows are marked, by the name of the sheet and the number of the row."""
    files = {name.lower(): xml for name, xml in files.items()}
    links = _tags(b"Relationship", files.get("xl/_rels/workbook.xml.rels", b""))
    targets = {
        link.get("Id"): link.get("Target", "").lower().rpartition("xl/")[2] for link in links
    }
    struck = _struck_styles(files.get("xl/styles.xml", b""))
    return {
        sheet.get("name", ""): _marks(files.get(f"xl/{targets.get(sheet.get('id'))}", b""), struck)
        for sheet in _tags(b"sheet", files.get("xl/workbook.xml", b""))
    }


def _marks(xml: bytes, struck: set[str]) -> dict[int, str]:
    marks: dict[int, str] = {}
    if not struck and b"hidden=" not in xml:
        return marks
    number = 0
    for tag, text in _ROW_OR_CELL.findall(xml):
        if tag == b"row":
            row = _attributes(text)
            number = int(row["r"][:9]) if row.get("r", "").isdecimal() else number + 1
            if row.get("hidden") in ("1", "true"):
                marks[number] = "hidden"
        elif struck and not text.endswith(b"/") and _attributes(text).get("s") in struck:
            marks.setdefault(number, "struck out")
    return marks


def _struck_styles(xml: bytes) -> set[str]:
    fonts = re.split(rb"<(?:\w+:)?font[ />]", _section(b"fonts", xml))[1:]
    struck = {str(number) for number, font in enumerate(fonts) if _STRUCK.search(font)}
    styles = _tags(b"xf", _section(b"cellXfs", xml))
    return {str(number) for number, style in enumerate(styles) if style.get("fontId") in struck}


def _section(name: bytes, xml: bytes) -> bytes:
    pieces = re.split(rb"</?(?:\w+:)?%b\b" % name, xml, maxsplit=2)
    return pieces[1] if len(pieces) > 1 else b""


def _tags(name: bytes, xml: bytes) -> list[dict[str, str]]:
    return [_attributes(text) for text in re.findall(rb"<(?:\w+:)?%b\b([^<>]*)>" % name, xml)]


def _attributes(text: bytes) -> dict[str, str]:
    pairs = re.findall(r"""\b(\w+)=(["'])(.*?)\2""", text[:2000].decode(errors="replace"))
    return {name: html.unescape(value) for name, _, value in pairs}
