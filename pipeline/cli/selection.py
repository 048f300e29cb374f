"""The options that choose runs from a results folder."""

from typing import Any

import click

from pipeline.cli import options

_AXES = ("problem", "instance", "scenario", "ranking", "rounding", "solver")

results_folder = click.argument("folder", metavar="[DIR]", default="results", type=options.PATH)


def _selection(latest: bool, **patterns: tuple[str, ...]) -> Any:
    from pipeline.analysis.study import Selection

    return Selection(patterns, latest)


def _only(axis: str) -> options.Decorator:
    text = f"Only this {axis}. Repeatable; * and ? match."
    return click.option(f"--{axis}", multiple=True, metavar="NAME", help=text)


selects_runs = options.group(
    "selection",
    _selection,
    **{axis: _only(axis) for axis in _AXES},
    latest=click.option(
        "--latest",
        is_flag=True,
        help="Only the newest version of each instance, scenario and solver's code.",
    ),
)
