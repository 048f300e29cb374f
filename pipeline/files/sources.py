"""Opens a file as what its content shows it to be: a document, a table or plain text."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.problems import PROBLEMS
from pipeline.toolkit.documents.disk import NotText, decode, read_bytes
from pipeline.toolkit.documents.json_or_yaml import YAML_SUFFIXES
from pipeline.toolkit.documents.read_options import ReadOptions

if TYPE_CHECKING:
    from pipeline.toolkit.spreadsheets.book import Book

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


def open_source(path: Path, options: ReadOptions) -> "str | Book":
    """The sheets of a workbook or of a CSV file with a header that we know, or else the text."""
    content, place = read_bytes(path), str(path)
    if content.startswith(_ZIP):
        from pipeline.toolkit.spreadsheets.book import Book
        from pipeline.toolkit.spreadsheets.workbooks import workbook_sheets

        return Book(place, workbook_sheets(content, place, options.sheet), options)
    if content.startswith(_OFFICE_CONTAINER):
        cure = "Save it as XLSX without a password, or as CSV."
        raise unrecognised(path, f"is an old or a protected Office file. {cure}")
    try:
        text = decode(content, place, options.encoding)
    except NotText:
        raise unrecognised(path, "holds binary data, not text or a workbook.") from None
    if not text.strip():
        raise unrecognised(path, "is empty.")
    return text if is_document(text) else _as_table(text, path, options) or text


def is_document(text: str) -> bool:
    """Whether the text looks like JSON, or like YAML of ours."""
    return bool(_DOCUMENT.search(text))


def _as_table(text: str, path: Path, options: ReadOptions) -> "Book | None":
    from pipeline.files.books import list_layouts, other_layouts
    from pipeline.toolkit.spreadsheets.book import Book
    from pipeline.toolkit.spreadsheets.csv_text import csv_sheet

    # Prose may hold two of our words between commas, so it takes more to prove a table there.
    least_known = 2 if path.suffix.lower() in TABLE_SUFFIXES else 3
    least_known = 1 if options.column else least_known
    sheet = csv_sheet(text, str(path), [*list_layouts(), *other_layouts()], least_known, options)
    return Book(str(path), [sheet], options) if sheet else None


def with_further_tables(book: "Book") -> "Book":
    """With a sheet for each file that --table names."""
    from pipeline.toolkit.spreadsheets.book import Book
    from pipeline.toolkit.spreadsheets.csv_text import any_table
    from pipeline.toolkit.spreadsheets.headers import key

    sheets, options = list(book.all_sheets), book.options
    for ours, _, theirs in (pair.partition("=") for pair in options.table or ()):
        if key(theirs) in (key(sheet.name) for sheet in sheets):
            continue
        if not Path(theirs).is_file():
            raise InputError(
                f'--table {ours}: "{theirs}" is no sheet of {book.place}, and no file.'
            )
        source = open_source(Path(theirs), ReadOptions(encoding=options.encoding))
        found = [any_table(source, theirs, 1)] if isinstance(source, str) else source.sheets
        found = [sheet for sheet in found if sheet and len(found) == 1]
        if not (found and found[0]):
            raise InputError(f"--table {ours}: {theirs} must hold one table.")
        sheets.append(replace(found[0], name=theirs))
    return Book(book.place, sheets, options) if options.table else book


def unrecognised(path: Path, cause: str) -> InputError:
    """A file that is named like one of ours is broken. Any other is just something else."""
    ours = path.suffix.lower() in (*DOCUMENT_SUFFIXES, *TABLE_SUFFIXES)
    return (InputError if ours else NotAnInstance)(f"{path}: {cause}")
