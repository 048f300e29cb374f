"""Opens a file as what its content shows it to be: sheets, or text."""

import re
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.options import option
from pipeline.problems import PROBLEMS
from pipeline.toolkit.documents.disk import NotText, decode, read_bytes
from pipeline.toolkit.documents.json_or_yaml import YAML_SUFFIXES
from pipeline.toolkit.documents.limits import MAX_FILE_BYTES, MEGABYTE
from pipeline.toolkit.documents.read_options import ReadOptions

if TYPE_CHECKING:
    from pipeline.toolkit.spreadsheets.sheets import Sheet

DOCUMENT_SUFFIXES = (".json", *YAML_SUFFIXES)
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")

_ZIP = b"PK\x03\x04"
_OFFICE_CONTAINER = b"\xd0\xcf\x11\xe0"
_DOCUMENT = re.compile(
    r"""\A\s*\{|^["']?(KEY)["']?\s?:(\s*$|\s+[\[&#]|\s+["']?[a-z]+["']?\s*(#|$))""".replace(
        "KEY", "|".join(["problem", *(problem.rows_key for problem in PROBLEMS.values())])
    ),
    re.MULTILINE,
)


@dataclass(frozen=True)
class FileBytes:
    """A file that is not on disk, such as an upload. Reading it opens nothing on disk."""

    name: str
    content: bytes
    tables: tuple["FileBytes", ...] = ()  # The files that the option ``table`` may name.

    def __str__(self) -> str:
        return self.name


File = Path | FileBytes


def suffix_of(file: File) -> str:
    return PurePath(file.name).suffix.lower()


def open_file(file: File, options: ReadOptions) -> "str | list[Sheet]":
    """Return the sheets of a workbook or of a CSV file with a header that we know, or the text."""
    content, place = _content(file), str(file)
    if content.startswith(_ZIP):
        from pipeline.toolkit.spreadsheets.workbooks import workbook_sheets

        return workbook_sheets(content, place, options.sheet)
    if content.startswith(_OFFICE_CONTAINER):
        cure = "Save it as XLSX without a password, or as CSV."
        raise _unrecognised(file, f"is an old or a protected Office file. {cure}")
    try:
        text = decode(content, place, options.encoding)
    except NotText:
        raise _unrecognised(file, "holds binary data, not text or a workbook.") from None
    if not text.strip():
        raise _unrecognised(file, "is empty.")
    return text if is_document(text) else _as_sheets(text, file, options) or text


def is_document(text: str) -> bool:
    """Say whether the text looks like JSON, or like YAML of ours."""
    return bool(_DOCUMENT.search(text))


def with_further_tables(file: File, sheets: list["Sheet"], options: ReadOptions) -> list["Sheet"]:
    """Add a sheet for each file that the option ``table`` names."""
    from pipeline.toolkit.spreadsheets.csv_text import any_table
    from pipeline.toolkit.spreadsheets.headers import key

    sheets = list(sheets)
    for ours, _, theirs in (pair.partition("=") for pair in options.table or ()):
        if key(theirs) in (key(sheet.name) for sheet in sheets):
            continue
        place = f"{option('table')} {ours}"
        if (table := _file_beside(file, theirs)) is None:
            raise InputError(f'{place}: "{theirs}" is no sheet of {file}, and no file.')
        opened = open_file(table, ReadOptions(encoding=options.encoding))
        found = [any_table(opened, theirs, 1)] if isinstance(opened, str) else opened
        if len(found) != 1 or not found[0]:
            raise InputError(f"{place}: {theirs} must hold one table.")
        sheets.append(replace(found[0], name=theirs))
    return sheets


def _content(file: File) -> bytes:
    if isinstance(file, Path):
        return read_bytes(file)
    if len(file.content) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // MEGABYTE
        raise InputError(f"{file}: is larger than the limit of {limit} MB for a file.")
    return file.content


def _file_beside(file: File, name: str) -> File | None:
    if isinstance(file, FileBytes):
        return next((table for table in file.tables if table.name == name), None)
    return Path(name) if Path(name).is_file() else None


def _as_sheets(text: str, file: File, options: ReadOptions) -> list["Sheet"]:
    from pipeline.files.layouts import list_layouts, other_layouts
    from pipeline.toolkit.spreadsheets.csv_text import csv_sheet

    # Prose may hold two of our words between commas, so it takes more to prove a table there.
    least_known = 2 if suffix_of(file) in TABLE_SUFFIXES else 3
    least_known = 1 if options.column else least_known
    sheet = csv_sheet(text, str(file), [*list_layouts(), *other_layouts()], least_known, options)
    return [sheet] if sheet else []


def _unrecognised(file: File, cause: str) -> InputError:
    # A file that is named like one of ours is broken. Any other is just something else.
    ours = suffix_of(file) in (*DOCUMENT_SUFFIXES, *TABLE_SUFFIXES)
    return (InputError if ours else NotAnInstance)(f"{file}: {cause}")
