"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

table_format = click.option(
    "--format",
    "table_format",
    type=click.Choice(["table", "csv", "json", "markdown", "latex"]),
    default="table",
    show_default=True,
    help="How to print tables.",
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

scenario = click.option("--scenario", metavar="NAME", help=SCENARIO_HELP)
ranking = click.option("--ranking", metavar="NAME", help=f"{RANKING_HELP}  [default: yager1]")
