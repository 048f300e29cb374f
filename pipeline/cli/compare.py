"""pipeline compare"""

from pathlib import Path
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.showing import print_comparison

_EXAMPLES = """\b
Examples:
  pipeline compare results
  pipeline compare results --across scenario --show best,change --format latex
  pipeline compare results --by solver
  pipeline compare results --test
"""


def _names(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> list[str]:
    names = (name.strip() for value in given for name in value.split(","))
    return list(dict.fromkeys(filter(None, names)))


@click.command("compare", epilog=_EXAMPLES)
@options.results_folder
@click.option(
    "--by",
    multiple=True,
    callback=_names,
    metavar="AXES",
    help="Group by these, and pool the rest: problem, instance, scenario, ranking, rounding, "
    "solver, seed, sweep, host, cpu.  [default: instance,scenario,solver]",
)
@click.option("--across", metavar="AXIS", help="Lay this axis's values side by side.")
@click.option(
    "--show",
    multiple=True,
    callback=_names,
    metavar="MEASURES",
    help="Columns: instances, runs, failed, optimal, best, mean, std, worst, known, hits, gap, "
    "best-gap, behind, bound, bound-gap, change, to-best, seconds.",
)
@click.option("--bounds", is_flag=True, help="Add the best bound and the gap to it.")
@click.option(
    "--published",
    type=options.PATH,
    metavar="CSV",
    help="Show these figures beside ours. Columns: instance, scenario, value.",
)
@click.option("--test", is_flag=True, help="Test whether the solvers really differ.")
@click.option(
    "--sooner-than", metavar="SOLVER", help="How much sooner the others reach its final result."
)
@options.selects_runs
@options.table_format
def command(folder: Path, selection: dict[str, Any], **given: Any) -> None:
    """Compare solvers and scenarios in a results folder."""
    from pipeline.app.results import CompareRequest, compare

    print_comparison(
        compare(CompareRequest(source=folder, **selection, **given)), given["table_format"]
    )
