"""pipeline merge"""

from pathlib import Path

import click

from pipeline.cli import options


@click.command(epilog="Example: pipeline merge laptop-results cluster-results --out results")
@click.argument("folders", nargs=-1, required=True, type=options.PATH)
@options.results_out
def command(folders: tuple[Path, ...], out: Path) -> None:
    """Join results folders, keeping each run once.

    FOLDERS are left as they are. Naming only the --out folder compacts it.
    """
    from pipeline.app.results import merge

    for table, (added, total) in merge(folders, out).items():
        if total or table == "runs":
            click.echo(f"{out}: {table}: {added:,} added, {total:,} in all")
