"""Tables in five formats: table, markdown and latex for people, csv and json for scripts."""

import io
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

from pipeline.model.html import html_table
from pipeline.model.wording import printable
from pipeline.toolkit.tables import console, data, latex, markdown
from pipeline.toolkit.tables.model import Column, Table, TableRow, columns_of

__all__ = [
    "DATA_WRITERS",
    "Column",
    "Table",
    "TableRow",
    "columns_of",
    "notes_left_out",
    "print_table",
    "print_tables",
    "table_html",
    "tables_text",
]

DATA_WRITERS = {"csv": data.write_csv, "json": data.write_json}


def tables_text(tables: Sequence[Table], table_format: str = "table") -> str:
    """Return the tables as a file would hold them. As csv or json, several become one."""
    out = io.StringIO()
    _write(tables, table_format, out)
    return out.getvalue()


def notes_left_out(tables: Sequence[Table], table_format: str) -> list[str]:
    """Return the notes that this format has no room for, each once."""
    if table_format not in DATA_WRITERS:
        return []
    return list(map(printable, dict.fromkeys(note for table in tables for note in table.notes)))


def table_html(table: Table) -> str:
    """Return the table as a notebook shows it."""
    places = {column.key: place for place, column in enumerate(table.columns)}
    return html_table(
        table.title,
        [column.heading for column in table.columns],
        table.cells(),
        table.numeric(),
        groups=[column.group for column in table.columns],
        bold={(row, places[key]) for row, key in table.best if key in places},
        notes=table.footnotes(),
    )


def print_table(table: Table, table_format: str = "table") -> None:
    print_tables([table], table_format)


def print_tables(
    tables: Sequence[Table], table_format: str = "table", out: TextIO | None = None
) -> None:
    """Print for a front end, fitted to the terminal. Notes left out go to standard error."""
    _write(tables, table_format, out or sys.stdout)
    for note in notes_left_out(tables, table_format):
        print(f"Note: {note}", file=sys.stderr)


def _write(tables: Sequence[Table], table_format: str, out: TextIO) -> None:
    if table_format in DATA_WRITERS:
        keys = list(dict.fromkeys(column.key for table in tables for column in table.columns))
        DATA_WRITERS[table_format](keys, (row for table in tables for row in table.rows), out)
        return
    for number, table in enumerate(tables):
        text = "\n" * bool(number) + "\n".join(_lines(table, table_format, out)) + "\n"
        out.write(_encodable(text, getattr(out, "encoding", None) or "utf-8"))


def _lines(table: Table, table_format: str, out: TextIO) -> Iterable[str]:
    if table_format == "table":
        return console.lines(table, out)
    return {"markdown": markdown.lines, "latex": latex.lines}[table_format](table)


def _encodable(text: str, encoding: str) -> str:
    if not "─".encode(encoding, "ignore"):
        text = text.replace("─", "-")
    return text.encode(encoding, "backslashreplace").decode(encoding)
