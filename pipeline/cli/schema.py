"""``pipeline schema``."""

from pathlib import Path

import click

from pipeline.cli import options


def _names() -> list[str]:
    from pipeline.app.instances import schema_names

    return schema_names()


@click.command("schema", epilog="Example: pipeline schema workflow --out workflow.schema.json")
@click.argument("kind", type=options.LazyChoice(_names))
@click.option("--out", type=options.FILE, help="[default: standard output]")
def command(kind: str, out: Path | None) -> None:
    """Print the JSON Schema of a kind of file, for editors and validators."""
    from pipeline.app import instances
    from pipeline.toolkit.documents.json_or_yaml import json_text, write_document

    schema = instances.schema(kind)
    if out is None:
        click.echo(json_text(schema).encode(), nl=False)
    else:
        write_document(schema, out)
