"""Options that several commands share."""

from collections.abc import Callable, Iterable
from functools import cached_property, wraps
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(path_type=Path)
FILE = click.Path(dir_okay=False, path_type=Path)


class LazyChoice(click.Choice):
    """Choices that the problems supply. Importing those takes too long for ``pipeline --help``."""

    def __init__(self, load: Callable[[], Iterable[str]]) -> None:
        self._load, self.case_sensitive = load, True

    @cached_property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(self._load())


def group(argument: str, build: Callable[..., Any], **options: Decorator) -> Decorator:
    """Adds options, and hands the command one ``argument``, which is built from their values."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def grouped(**given: Any) -> Any:
            own = {name: given.pop(name) for name in options}
            return command(**given, **{argument: build(**own)})

        decorated: Callable[..., Any] = grouped
        for option in reversed(options.values()):
            decorated = option(decorated)
        return decorated

    return decorate


table_format = click.option(
    "--format",
    "table_format",
    type=click.Choice(["table", "csv", "json", "markdown", "latex"]),
    default="table",
    show_default=True,
    help="How to print tables.",
)
results_out = click.option(
    "--out",
    type=PATH,
    default="results",
    show_default=True,
    metavar="DIR",
    help="The results folder. Runs that it holds already are kept, and not repeated.",
)
rounding = click.option(
    "--rounding",
    type=click.Choice(["none", "down", "nearest", "up"]),
    help="How ranked durations are rounded to the instance's time step.  [default: none]",
)
time_limit = click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="Search time per run. Given alone, it lifts the default iteration budget.",
)
iterations = click.option(
    "--iterations",
    type=click.IntRange(0),
    metavar="N",
    help="Iterations per run. The same seed and iterations give the same plan.",
)

SCENARIO_HELP = "crisp, as-given, S-I or S-II (arrivals), S-III, S-IV or S-V (durations)."
RANKING_HELP = "yager1, yager3, graded-mean, mode, adamo:ALPHA or liou-wang:LAMBDA."
SOLVER_HELP = "vns, vns-paper, vns-robust, greedy, milp, cpsat, or FILE.py:FUNCTION of yours."


def _only_one(context: click.Context, option: click.Parameter, names: tuple[str, ...]) -> Any:
    if len(set(names)) > 1:
        raise click.BadParameter("give one here. To run several, use pipeline sweep.")
    return names[0] if names else None


def _one_name(flag: str, text: str, *default: str) -> Any:
    """Make an option that refuses a second value, since a sweep would take several."""
    return click.option(
        flag, metavar="NAME", multiple=True, default=default, callback=_only_one, help=text
    )


scenario = _one_name("--scenario", SCENARIO_HELP)
ranking = _one_name("--ranking", f"{RANKING_HELP}  [default: yager1]")
solver = _one_name("--solver", f"{SOLVER_HELP}  [default: vns]", "vns")


def _fields(**given: Any) -> dict[str, Any]:
    """Return the fields of a request. A command owns its process, so signals close its cluster."""
    return given | {"closes_on_signals": True}


uses_cluster = group(
    "on_cluster",
    _fields,
    workers=click.option(
        "--workers",
        type=click.IntRange(1),
        metavar="N",
        help="Worker processes: in all, or a host over SSH.  [default: one a core]",
    ),
    cluster=click.option(
        "--cluster", metavar="NAME", help="A cluster of cluster.yaml.  [default: local]"
    ),
    scheduler=click.option(
        "--scheduler", metavar="ADDRESS", help="A running Dask scheduler, as tcp://HOST:PORT."
    ),
    cluster_file=click.option(
        "--cluster-file",
        type=PATH,
        metavar="FILE",
        envvar="PIPELINE_CLUSTER_FILE",
        help="Where clusters are described.  [default: cluster.yaml]",
    ),
)


_AXES = ("problem", "instance", "scenario", "ranking", "rounding", "solver")

results_folder = click.argument("folder", metavar="[DIR]", default="results", type=PATH)


def _only(axis: str) -> Decorator:
    text = f"Only this {axis}. Repeatable; * and ? match."
    return click.option(f"--{axis}", multiple=True, metavar="NAME", help=text)


selects_runs = group(
    "selection",
    dict,
    **{axis: _only(axis) for axis in _AXES},
    latest=click.option(
        "--latest",
        is_flag=True,
        help="Only the newest version of each instance, scenario and solver's code.",
    ),
)


start_from = click.option(
    "--start-from",
    type=FILE,
    metavar="PLAN",
    help="An earlier plan to repair and improve. Its scenario becomes the default.",
)
now = click.option(
    "--now",
    metavar="TIME",
    help="A date and time, or a step. What has happened stands, and nothing moves before it.",
)
pins = click.option(
    "--pin",
    "pins",
    multiple=True,
    metavar="NAME",
    help="Keep this vessel's place and start (and profile), or this task's crane. Repeatable.",
)
move_price = click.option(
    "--move-price",
    type=click.FloatRange(0, 1e12),
    metavar="N",
    help="What another place for a vessel must save. Another start must save a quarter of it.",
)
