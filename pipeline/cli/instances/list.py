"""``pipeline instances list``"""

from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances


@click.command(epilog="Example: pipeline instances list synthetic-weeks --format csv")
@click.argument("instances", nargs=-1)
@options.table_format
@reads_instances
def command(instances: tuple[str, ...], table_format: str, read_options: Any) -> None:
    """List the instance sets, or the INSTANCES in a set, folder, glob or file.

    An instance's hash and best-known value are those of its crisp form.
    """
    from pipeline.catalogue.find import find_instances
    from pipeline.catalogue.listing import instance_rows, set_rows
    from pipeline.toolkit.tables import Table, columns_of, print_table

    rows = instance_rows(find_instances(instances, read_options)) if instances else set_rows()
    keys = [key for key in rows[0] if key == "best_known" or any(row[key] for row in rows)]
    notes = []
    if any(row.get("status") == "not installed" for row in rows):
        notes.append("To install the published sets, run: pipeline instances fetch")
    print_table(Table(columns=columns_of(keys), rows=rows, notes=notes), table_format)
