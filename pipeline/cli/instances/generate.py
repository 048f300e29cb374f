"""``pipeline instances generate``."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_type_hints

import click

from pipeline.cli import options
from pipeline.cli.flags import flag


def _kinds() -> list[str]:
    from pipeline.files.kinds import kinds

    return list(kinds())


@cache
def _generators_options() -> list[click.Option]:
    """One option for each keyword of any generator. Its help says which ones take it."""
    from pipeline.files.kinds import kinds
    from pipeline.toolkit import parts

    types: dict[str, Any] = {}
    kinds_by_help: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for kind, generator in parts.GENERATOR.of_all(kinds().values()).items():
        hints = get_type_hints(generator.generate)
        for name, text in generator.OPTIONS.items():
            types[name] = next(iter(get_args(hints[name])), hints[name])  # int of "int | None"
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


@click.command(
    "generate",
    cls=_WithGeneratorsOptions,
    epilog="Example: pipeline instances generate qcsp --tasks 50 --cranes 4 --out vessel.json",
)
@click.argument("kind", type=options.LazyChoice(_kinds))
@click.option("--out", type=options.FILE, help="[default: print JSON]")
@click.option("--seed", type=click.IntRange(0), help="The same seed gives the same instance.")
@click.option("--name", help="[default: one made from the size and the seed]")
def command(kind: str, out: Path | None, **given: Any) -> None:
    """Make a synthetic instance of a problem, or a whole terminal."""
    from pipeline.catalogue.generators import generate
    from pipeline.files.instances import write_instance
    from pipeline.toolkit.documents.json_or_yaml import json_text

    made = generate(kind, {option: value for option, value in given.items() if value is not None})
    if out is None:
        click.echo(json_text(made.to_data()), nl=False)
    else:
        write_instance(made, out)
        click.echo(f"Wrote {made.name} (synthetic) to {out}.", err=True)
