"""pipeline query"""

from contextlib import suppress
from pathlib import Path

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
    from pipeline.analysis.query import catalogue, print_query, save_query
    from pipeline.results.reader import Results
    from pipeline.toolkit.tables import print_table

    if tables and (sql or out):
        raise click.UsageError("--tables takes no SQL and no --out.")
    if sql is None and out:
        raise click.UsageError('--out needs a query, such as "SELECT * FROM runs".')
    # A reader such as head may leave early. Click would turn that into exit status 1.
    with Results(folder) as results, suppress(BrokenPipeError):
        if sql is None:
            print_table(catalogue(results), table_format)
        elif out:
            save_query(results, sql, out)
        else:
            print_query(results, sql, table_format)
