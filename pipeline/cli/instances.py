"""``pipeline instances``."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.flags import flag
from pipeline.cli.reading import reads_instances
from pipeline.toolkit.progress import ConsoleProgress


@click.group("instances", epilog="Example: pipeline instances template call-list --out week.xlsx")
def command() -> None:
    """Generate, convert, list and fetch instances."""


def _kinds() -> list[str]:
    from pipeline.app.instances import kind_names

    return kind_names()


@cache
def _generators_options() -> list[click.Option]:
    """Make one option for each keyword of any generator. Its help says which ones take it."""
    from pipeline.app.instances import generator_options

    types: dict[str, Any] = {}
    kinds_by_help: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for kind, name, value_type, text in generator_options():
        types[name] = value_type
        kinds_by_help[name][text].append(kind)
    return [
        click.Option(
            [flag(name)],
            type=types[name],
            is_flag=types[name] is bool,
            default=None,
            help=" ".join(f"{', '.join(takers)}: {text}" for text, takers in uses.items()),
        )
        for name, uses in kinds_by_help.items()
    ]


class _WithGeneratorsOptions(click.Command):
    def get_params(self, context: click.Context) -> list[click.Parameter]:
        *own, help_option = super().get_params(context)
        return [*own, *_generators_options(), help_option]


@command.command(
    "generate",
    cls=_WithGeneratorsOptions,
    epilog="Example: pipeline instances generate qcsp --tasks 50 --cranes 4 --out vessel.json",
)
@click.argument("kind", type=options.LazyChoice(_kinds))
@click.option("--out", type=options.FILE, help="[default: print JSON]")
@click.option("--seed", type=click.IntRange(0), help="The same seed gives the same instance.")
@click.option("--name", help="[default: one made from the size and the seed]")
def generate_command(kind: str, out: Path | None, **given: Any) -> None:
    """Make a synthetic instance of a problem, or a whole terminal."""
    from pipeline.app.instances import generate

    chosen = {option: value for option, value in given.items() if value is not None}
    made = generate(kind, chosen, out).document
    _show(made, out, f"Wrote {made.name} (synthetic) to {out}.")


def _template_names() -> list[str]:
    from pipeline.app.instances import template_names

    return template_names()


@command.command(
    "template", epilog="Example: pipeline instances template call-list --out week.xlsx"
)
@click.argument("kind", type=options.LazyChoice(_template_names), required=False)
@click.option(
    "--out",
    type=options.PATH,
    default=Path(),
    help="A .xlsx, .csv, .json or .yaml file, or a folder.  [default: this folder]",
)
@click.option("--force", is_flag=True, help="Replace files that exist.")
def template_command(kind: str | None, out: Path, force: bool) -> None:
    """Write a filled-in spreadsheet to start from, or one of each kind."""
    from pipeline.app.instances import write_templates

    for path, planning in write_templates(kind, out, force):
        click.echo(f"Wrote {path}. Plan it with: {planning}")


@command.command(
    "convert", epilog="Example: pipeline instances convert work.csv --cranes 3 --out vessel.json"
)
@click.argument("file", type=options.PATH)
@click.option(
    "--out",
    type=options.FILE,
    help="A .json or .yaml file, or .xlsx for a terminal.  [default: JSON on standard output]",
)
@reads_instances
def convert_command(file: Path, out: Path | None, reading: Any) -> None:
    """Write an instance or a terminal, in any format that we read, in our own."""
    from pipeline.app.instances import ConvertRequest, convert

    made = convert(ConvertRequest(instance=file, out=out, reading=reading)).document
    _show(made, out, f"Wrote {out}")


def _show(document: Any, out: Path | None, written: str) -> None:
    """Say where a document was written, or else print it."""
    from pipeline.toolkit.documents.json_or_yaml import json_text

    if out:
        click.echo(written, err=True)
    else:
        click.echo(json_text(document.to_data()).encode(), nl=False)


@command.command("list", epilog="Example: pipeline instances list synthetic-weeks --format csv")
@click.argument("instances", nargs=-1)
@options.table_format
@reads_instances
def list_command(instances: tuple[str, ...], table_format: str, reading: Any) -> None:
    """List the instance sets, or the INSTANCES in a set, folder, glob or file.

    An instance's hash and best-known value are those of its crisp form.
    """
    from pipeline.app.instances import listing
    from pipeline.toolkit.tables import print_table

    print_table(listing(instances, reading), table_format)


@command.command("fetch", epilog="Example: pipeline instances fetch kramer --from DBAP-main.zip")
@click.argument("sets", nargs=-1)
@click.option(
    "--from",
    "copy",
    type=click.Path(exists=True, path_type=Path),
    help="Install from a folder or zip file that holds the published files, without the network.",
)
@click.option(
    "--archive",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Install from this copy of test.zip, the archive of the crane sets.",
)
@click.option(
    "--url",
    metavar="URL",
    help="Download from this mirror: of test.zip, or of the folder of the one set that you name.",
)
@click.option("--force", is_flag=True, help="Download even if the sets are installed.")
def fetch_command(
    sets: tuple[str, ...], copy: Path | None, archive: Path | None, url: str | None, force: bool
) -> None:
    """Install the published instance sets, such as kim-park and cordeau, or only the named SETS.

    They come from repositories on GitHub, at fixed commits, and every file is verified. The sets
    go to your cache folder, or to $PIPELINE_CACHE_DIR, with corrections applied.
    """
    from pipeline.app.instances import FetchRequest, fetch

    if sum(given is not None for given in (copy, archive, url)) > 1:
        raise click.UsageError("Give only one of --from, --archive and --url.")
    request = FetchRequest(sets=sets, copy_at=copy, archive=archive, url=url, force=force)
    fetch(request, click.echo, ConsoleProgress())
