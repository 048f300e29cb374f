"""The options that choose runs from a results folder."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

_AXES = ("problem", "instance", "scenario", "ranking", "rounding", "solver")

results_folder = click.argument(
    "folder", metavar="[DIR]", default="results", type=click.Path(path_type=Path)
)


def selects_runs(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options, and hands the command one ``selection``."""

    @functools.wraps(command)
    def with_selection(*, latest: bool, **options: Any) -> Any:
        from pipeline.analysis.study import Selection

        patterns = {axis: options.pop(axis) for axis in _AXES}
        return command(selection=Selection(patterns, latest), **options)

    decorated: Callable[..., Any] = click.option(
        "--latest",
        is_flag=True,
        help="Only the newest version of each instance, scenario and solver's code.",
    )(with_selection)
    for axis in reversed(_AXES):
        text = f"Only this {axis}. Repeatable; * and ? match."
        decorated = click.option(f"--{axis}", multiple=True, metavar="NAME", help=text)(decorated)
    return decorated
