"""What several commands print."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from pipeline.model.wording import printable

if TYPE_CHECKING:
    from pipeline.app.results import Compared


def print_plan(rows: list[dict[str, Any]], lines: Sequence[str], table_format: str) -> None:
    """Print a plan and its summary. In any format but the plain table, the rows stand alone."""
    from pipeline.app.pictures import table_of_plan
    from pipeline.toolkit.tables import print_table

    if table_format == "table":  # Sentences would make it too wide.
        lines = [*(f"{row['vessel']}: {row['why']}." for row in rows if row.get("why")), *lines]
        rows = [{key: value for key, value in row.items() if key != "why"} for row in rows]
    print_table(table_of_plan(rows, brief=table_format == "table"), table_format)
    for line in lines:
        print(printable(line), file=sys.stdout if table_format == "table" else sys.stderr)


def print_comparison(compared: "Compared", table_format: str) -> None:
    """Print the tables that were made for this format, and then the warnings."""
    from pipeline.toolkit.tables import print_tables

    if tables := compared.for_people or compared.for_scripts:
        print_tables(tables, table_format)
    print_warnings(compared.warnings)


def print_warnings(warnings: Sequence[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


@contextmanager
def saying_if_interrupted(what_is_kept: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        click.echo(f"Interrupted. {what_is_kept}; the same command resumes.", err=True)
        raise
