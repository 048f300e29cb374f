"""``pipeline plan``."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipeline.cli import options, replanning
from pipeline.cli.cluster_options import uses_cluster
from pipeline.cli.reading import reads_instances

if TYPE_CHECKING:
    from pipeline.experiments.clusters import ClusterChoice
    from pipeline.toolkit.documents.read_options import ReadOptions


@click.command(epilog="Example: pipeline plan terminal.xlsx --scenario S-II --out next-week")
@click.argument("terminal_file", metavar="TERMINAL", type=options.PATH)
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
@replanning.start_from
@replanning.now
@replanning.pins
@replanning.move_price
@click.option("--quiet", is_flag=True, help="Show no progress.")
@options.table_format
@uses_cluster
@reads_instances
def command(
    terminal_file: Path,
    out: Path,
    scenarios: tuple[str, ...],
    ranking: str | None,
    rounding: str | None,
    solver: str,
    seeds: int,
    time_limit: float | None,
    iterations: int | None,
    start_from: Path | None,
    now: str | None,
    pins: tuple[str, ...],
    move_price: float | None,
    quiet: bool,
    table_format: str,
    cluster_choice: "ClusterChoice",
    read_options: "ReadOptions",
) -> None:
    """Plan a whole terminal: the berths, and each vessel's cranes.

    TERMINAL is JSON, YAML or a workbook. DIR gets plan.json, plan.xlsx and report.html, and keeps
    every run, so that after a change to one vessel only it and the berth plan are solved again.
    """
    from pipeline.analysis.one_run import print_run, with_changes
    from pipeline.analysis.report import write_report
    from pipeline.app.pool import pool
    from pipeline.files.plan_treatment import made_for
    from pipeline.model.fuzzy.treatment import Treatments
    from pipeline.planning.registry import locate_solver
    from pipeline.planning.settings import Settings
    from pipeline.problems import PROBLEMS
    from pipeline.terminal.planning import plan_terminal
    from pipeline.terminal.reading import read_earlier, read_terminal
    from pipeline.terminal.saving import require_not_overwritten, save, stay_rows

    terminal = read_terminal(terminal_file, read_options)
    require_not_overwritten(terminal_file, out)
    earlier = read_earlier(terminal, read_options, start_from, now, pins, move_price)
    stated = made_for(start_from) if start_from else {}
    scenarios = scenarios or tuple(filter(None, stated.get("scenario", "").split(",")))
    treatments = Treatments.named(
        scenarios, ranking or stated.get("ranking"), rounding or stated.get("rounding")
    )
    settings = Settings(locate_solver(solver), time_limit=time_limit, iterations=iterations)
    planned = plan_terminal(
        terminal, treatments, settings, seeds, out, pool(cluster_choice, quiet), earlier
    )
    save(planned, terminal, treatments, out)
    write_report(out, out / "report.html")
    rows = stay_rows(planned, terminal)
    print_run(
        *(with_changes(rows, *planned.replanned) if planned.replanned else (rows, [])), table_format
    )
    measure = PROBLEMS[planned.berth_run.instance.problem].objective_name.capitalize()
    click.echo(
        f"{measure} {planned.plan.objective:,.2f}, checked at both levels. "
        f"Open {out / 'report.html'}; the crane schedules are also in plan.xlsx and plan.json.",
        err=table_format != "table",
    )
