"""Writes the filled-in example of a spreadsheet."""

from pathlib import Path

from pipeline.files.books import read_book
from pipeline.files.sources import DOCUMENT_SUFFIXES
from pipeline.model.errors import InputError
from pipeline.model.options import command
from pipeline.problems import kinds
from pipeline.toolkit import parts
from pipeline.toolkit.documents.json_or_yaml import write_document
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.parts.template import Template
from pipeline.toolkit.spreadsheets.book import Book, write_tables
from pipeline.toolkit.spreadsheets.sheets import Grid, Sheet

_NOTE = "Synthetic: an example, not measured at a terminal."


def templates() -> dict[str, Template]:
    return {p.TEMPLATE.name: p.TEMPLATE for p in parts.TEMPLATE.of_all(kinds().values()).values()}


def write_template(template: Template, path: Path) -> str:
    """Write an example, and return the command that plans it."""
    suffix = path.suffix.lower()
    settings = [["setting", "value"], *map(list, template.settings.items()), ["note", _NOTE]]
    sheets = {**template.sheets, "settings": settings}
    if suffix in template.suffixes:
        write_tables(path, sheets)
    elif suffix in DOCUMENT_SUFFIXES:
        book = Book(template.name, [_sheet(*sheet) for sheet in sheets.items()], ReadOptions())
        write_document(read_book(book, path.stem).to_data(), path)
    else:
        suffixes = ", ".join(template.suffixes)
        raise InputError(f"{path}: this template is written as {suffixes}, .json or .yaml.")
    options = {**(template.csv_options or {}), **template.settings} if suffix == ".csv" else {}
    if template.command == "plan":
        options["out"] = "results"
    return command(template.command, str(path), **options)


def _sheet(name: str, grid: Grid) -> Sheet:
    return Sheet(name, name, [["" if cell is None else cell for cell in row] for row in grid])
