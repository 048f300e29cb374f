"""Looks inside a workbook before calamine does.

Calamine builds each sheet as a full grid, so one stray cell far out could exhaust the memory. It
also reads #REF! and formulas that were never calculated as empty, which would hide a fault.
"""

import io
import re
import zipfile
from collections import Counter

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.toolkit.documents.limits import (
    MAX_SHEETS,
    MAX_UNPACKED_BYTES,
    MEGABYTE,
    TOO_MANY_SHEETS,
)
from pipeline.toolkit.spreadsheets.sheets import require_within_limits

UNCALCULATED = "#UNCALCULATED"

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)[^<>]*(?<!/)>""")
_BARE_FORMULA = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[ >]")
_USE_OF_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_STATED_COUNT = re.compile(rb"""\s(?:uniqueCount|count)=["']\d{7,}["']""")


def damaged(place: str, error: BaseException) -> InputError:
    return InputError(f"{place}: is a damaged workbook ({str(error)[:100]}). Save it again.")


def checked_archive(parts: dict[str, bytes], place: str) -> bytes:
    """The workbook's XML parts in a new archive, with faulty cells turned into text."""
    cells = 0
    for xml in parts.values():
        rows, columns = _extent(xml)
        cells += rows * columns
        require_within_limits(place, rows, columns, cells)
    _limit_shared_texts(parts, place)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, _with_faults_as_text(xml))
    return out.getvalue()


def unpacked(content: bytes, place: str) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = [p for p in archive.infolist() if p.filename.endswith((".xml", ".rels"))]
            if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise NotAnInstance(f"{place}: is not an XLSX workbook. Save it as XLSX or CSV.")
            if len(parts) > 10 * MAX_SHEETS:
                raise InputError(f"{place}: {TOO_MANY_SHEETS}")
            if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                raise _too_large(place)
            # Asking for the stated size, not for all, keeps a false size from being unpacked.
            return {part.filename: archive.open(part).read(part.file_size + 1) for part in parts}
    except InputError:
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors raise.
        raise damaged(place, error) from None


def _too_large(place: str) -> InputError:
    return InputError(
        f"{place}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
        "Copy the table into a new workbook."
    )


def _extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold a value."""
    found = _FILLED_CELL.findall(xml)
    if not found:
        return 0, 0
    last_column = 0
    for letter in max({at[0].upper() for at in found}, key=lambda name: (len(name), name))[:9]:
        last_column = 26 * last_column + letter - ord("A") + 1
    return max(int(digits[:12]) for digits in {at[1] for at in found}), last_column


def _limit_shared_texts(parts: dict[str, bytes], place: str) -> None:
    """A workbook stores each text once, but calamine copies it into every cell that uses it."""
    texts = b"".join(xml for name, xml in parts.items() if "sharedstrings" in name.lower())
    sizes = [len(text) for text in _SHARED_TEXT.split(texts)[1:]]
    if max(sizes, default=0) > 100:
        uses = Counter(int(at) for xml in parts.values() for at in _USE_OF_SHARED_TEXT.findall(xml))
        if sum(sizes[at] * n for at, n in uses.items() if at < len(sizes)) > MAX_UNPACKED_BYTES:
            raise _too_large(place)


def _with_faults_as_text(xml: bytes) -> bytes:
    xml = _STATED_COUNT.sub(b"", xml[:2000]) + xml[2000:]  # Memory is reserved by this count.
    if b"<f" in xml:
        xml = _BARE_FORMULA.sub(rb'<c \1 t="str"><v>%b</v></c>' % UNCALCULATED.encode(), xml)
    return xml.replace(b' t="e"', b' t="str"')
