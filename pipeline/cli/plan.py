"""``pipeline plan``."""

from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.cli.showing import print_plan
from pipeline.toolkit.progress import progress_unless


@click.command(epilog="Example: pipeline plan terminal.xlsx --scenario S-II --out next-week")
@click.argument("terminal", metavar="TERMINAL", type=options.PATH)
@options.results_out
@click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="NAME",
    help=f"{options.SCENARIO_HELP} One for each may be given.  [default: as-given]",
)
@options.ranking
@options.rounding
@options.solver
@click.option(
    "--seeds",
    type=click.IntRange(1, 10_000),
    default=4,
    metavar="N",
    help="Seeds for the berth plan.  [default: 4]",
)
@options.time_limit
@options.iterations
@options.start_from
@options.now
@options.pins
@options.move_price
@click.option("--quiet", is_flag=True, help="Show no progress.")
@options.table_format
@options.uses_cluster
@reads_instances
def command(quiet: bool, table_format: str, on_cluster: dict[str, Any], **given: Any) -> None:
    """Plan a whole terminal: the berths, and each vessel's cranes.

    TERMINAL is JSON, YAML or a workbook. DIR gets plan.json, plan.xlsx and report.html, and keeps
    every run, so that after a change to one vessel only it and the berth plan are solved again.
    """
    from pipeline.app.plan import TerminalRequest, plan

    planned = plan(TerminalRequest(**given, **on_cluster), progress=progress_unless(quiet))
    print_plan(planned.rows, planned.summary, table_format)
    report = planned.folder / "report.html"
    measure = planned.case.problem.objective_name.capitalize()
    click.echo(
        f"{measure} {planned.result.objective:,.2f}, checked at both levels. Open "
        f"{report}; the crane schedules are also in plan.xlsx and plan.json.",
        err=table_format != "table",
    )
