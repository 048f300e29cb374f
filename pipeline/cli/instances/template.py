"""``pipeline instances template``."""

import shlex
from pathlib import Path

import click

from pipeline.cli import options
from pipeline.model.errors import InputError


def _names() -> list[str]:
    from pipeline.files.templates import templates

    return list(templates())


@click.command("template", epilog="Example: pipeline instances template call-list --out week.xlsx")
@click.argument("kind", type=options.LazyChoice(_names), required=False)
@click.option(
    "--out",
    type=options.PATH,
    default=Path(),
    help="A .xlsx, .csv, .json or .yaml file, or a folder.  [default: this folder]",
)
@click.option("--force", is_flag=True, help="Replace files that exist.")
def command(kind: str | None, out: Path, force: bool) -> None:
    """Write a filled-in spreadsheet to start from, or one of each kind."""
    from pipeline.files.templates import templates, write_template

    known = templates()
    if out.suffix and not out.is_dir():
        if kind is None:
            raise InputError(f"say which template goes into {out}: {', '.join(known)}.")
        files = {out: known[kind]}
    else:
        chosen = [known[kind]] if kind else known.values()
        files = {out / f"{one.name}{suffix}": one for one in chosen for suffix in one.suffixes}
    for path in files:
        if path.exists() and not force:
            raise InputError(f"{path}: exists already. Choose another --out, or add --force.")
    for path, one in files.items():
        click.echo(f"Wrote {path}. Plan it with: {shlex.join(write_template(one, path))}")
