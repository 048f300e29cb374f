"""Tables in five formats: table, markdown and latex for people, csv and json for scripts."""

import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

from pipeline.model.wording import printable
from pipeline.toolkit.tables import console, data, latex, markdown
from pipeline.toolkit.tables.model import Column, Table, TableRow, columns_of

__all__ = ["Column", "Table", "TableRow", "columns_of", "print_table", "print_tables"]

DATA_WRITERS = {"csv": data.write_csv, "json": data.write_json}


def print_table(table: Table, table_format: str = "table") -> None:
    print_tables([table], table_format)


def print_tables(
    tables: Sequence[Table], table_format: str = "table", out: TextIO | None = None
) -> None:
    """As csv or json, several tables become one, and their notes go to standard error."""
    out = out or sys.stdout
    if table_format in DATA_WRITERS:
        keys = list(dict.fromkeys(column.key for table in tables for column in table.columns))
        DATA_WRITERS[table_format](keys, (row for table in tables for row in table.rows), out)
        for note in dict.fromkeys(note for table in tables for note in table.notes):
            print(f"Note: {printable(note)}", file=sys.stderr)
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
