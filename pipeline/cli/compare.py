"""pipeline compare"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipeline.cli import options
from pipeline.cli.selection import results_folder, selects_runs

if TYPE_CHECKING:
    from pipeline.analysis.study import Selection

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
@results_folder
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
@selects_runs
@options.table_format
def command(
    folder: Path,
    by: list[str],
    across: str | None,
    show: list[str],
    bounds: bool,
    published: Path | None,
    test: bool,
    sooner_than: str | None,
    selection: "Selection",
    table_format: str,
) -> None:
    """Compare solvers and scenarios in a results folder."""
    from pipeline.analysis.caveats import print_caveats
    from pipeline.analysis.compare import CompareOptions
    from pipeline.analysis.study import Study
    from pipeline.results.reader import Results
    from pipeline.toolkit.tables import DATA_WRITERS, print_tables

    asked = CompareOptions(by, across, show, bounds, published, test, sooner_than)
    with Results(folder) as results:
        study = Study.of(results, selection, asked.grouping.run_axes)
        for_scripts, hint = table_format in DATA_WRITERS, table_format == "table"
        print_tables(asked.tables(study, for_scripts=for_scripts, hint=hint), table_format)
        print_caveats(study)
