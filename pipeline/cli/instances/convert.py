"""``pipeline instances convert``."""

from pathlib import Path
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances


@click.command(
    "convert", epilog="Example: pipeline instances convert work.csv --cranes 3 --out vessel.json"
)
@click.argument("file", type=options.PATH)
@click.option(
    "--out",
    type=options.FILE,
    help="A .json or .yaml file, or .xlsx for a terminal.  [default: JSON on standard output]",
)
@reads_instances
def command(file: Path, out: Path | None, read_options: Any) -> None:
    """Write an instance or a terminal, in any format that we read, in our own."""
    from pipeline.catalogue.find import find_instance
    from pipeline.files.instances import read_any, write_instance
    from pipeline.model.errors import InputError
    from pipeline.toolkit.documents.json_or_yaml import json_text

    exists = file.exists() and not file.is_dir()
    instance = read_any(file, read_options) if exists else find_instance(file, read_options)
    if out is None:
        click.echo(json_text(instance.to_data()).encode(), nl=False)
        return
    if exists and out.exists() and out.samefile(file):
        raise InputError(f"{out}: is the file that is being read. Give --out another name.")
    write_instance(instance, out)
    click.echo(f"Wrote {out}", err=True)
