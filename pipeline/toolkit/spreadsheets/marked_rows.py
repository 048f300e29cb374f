"""The rows of a workbook that are hidden or struck out, which calamine does not tell."""

import html
import re
from collections.abc import Mapping

_STRUCK = re.compile(rb"""<(?:\w+:)?strike\b(?![^<>]*val=["'](?:0|false))""")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)\s([^<>]*)>")


def marked_rows(parts: Mapping[str, bytes]) -> dict[str, dict[int, str]]:
    """By the name of the sheet and the number of the row, how that is marked."""
    parts = {name.lower(): xml for name, xml in parts.items()}
    links = _tags(b"Relationship", parts.get("xl/_rels/workbook.xml.rels", b""))
    files = {link.get("Id"): link.get("Target", "").lower().rpartition("xl/")[2] for link in links}
    struck = _struck_styles(parts.get("xl/styles.xml", b""))
    return {
        sheet.get("name", ""): _marks(parts.get(f"xl/{files.get(sheet.get('id'))}", b""), struck)
        for sheet in _tags(b"sheet", parts.get("xl/workbook.xml", b""))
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
