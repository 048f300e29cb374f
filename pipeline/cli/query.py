"""pipeline query"""

import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import click

from pipeline.cli import options

_EXAMPLES = """\b
Examples:
  pipeline query --tables
  pipeline query "SELECT solver, avg(gap_percent) FROM runs GROUP BY solver"
  pipeline query "FROM crane_tasks" --results results --out tasks.parquet
"""


@click.command("query", epilog=_EXAMPLES)
@click.argument("sql", required=False)
@click.option(
    "--results",
    "folder",
    default="results",
    show_default=True,
    type=options.PATH,
    metavar="DIR",
    help="The results folder.",
)
@click.option("--tables", is_flag=True, help="List the tables and their columns.")
@click.option(
    "--out", type=options.FILE, help="Write the answer to a .parquet, .csv or .json file."
)
@options.table_format
def command(
    sql: str | None, folder: Path, tables: bool, out: Path | None, table_format: str
) -> None:
    """Ask a results folder a question in DuckDB's SQL. Nothing in it can be changed."""
    from pipeline.app import results
    from pipeline.toolkit.tables import print_table

    if tables and (sql or out):
        raise click.UsageError("--tables takes no SQL and no --out.")
    if sql is None and out:
        raise click.UsageError('--out needs a query, such as "SELECT * FROM runs".')
    # A reader such as head may leave early. Click would turn that into exit status 1.
    with suppress(BrokenPipeError):
        if sql is None:
            print_table(results.table_catalogue(folder), table_format)
        elif out:
            results.save_query(folder, sql, out)
        else:
            with results.query(folder, sql) as (keys, batches):
                _print_batches(keys, batches, table_format)


def _print_batches(keys: list[str], batches: Iterable[list[Any]], table_format: str) -> None:
    """Print rows as they come. An aligned table starts afresh with each batch."""
    from pipeline.toolkit.tables import DATA_WRITERS, Column, Table, markdown, print_table

    if table_format in DATA_WRITERS:
        DATA_WRITERS[table_format](keys, chain.from_iterable(batches), sys.stdout)
        return
    columns, printed = [Column(key, key) for key in keys], False
    for rows in batches:
        if printed and table_format == "markdown":
            print(*markdown.body(Table(columns, rows)), sep="\n")
        else:
            print_table(Table(columns, rows), table_format)
        printed = True
    if not printed:
        print_table(Table(columns, []), table_format)
