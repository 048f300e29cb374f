"""Keeps users' text as text, in spreadsheets and in file names."""

import hashlib
import re
from typing import Any

_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?%?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def csv_cell(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def from_csv_cell(text: str) -> str:
    """Undo ``csv_cell``."""
    return text[1:] if text.startswith("'") and csv_cell(text[1:]) == text else text


def safe_file_name(name: str) -> str:
    """Return a file's stem that is safe on any system. A hash keeps altered names apart."""
    safe = re.sub(r"[^\w.-]+", "_", name).strip("._-")[:50]
    if safe and safe == name and not _WINDOWS_DEVICE.match(name):
        return name
    mark = hashlib.sha256(name.encode("utf-8", "backslashreplace")).hexdigest()[:8]
    return f"{safe.replace('.', '_') or 'unnamed'}-{mark}"
