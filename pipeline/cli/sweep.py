"""pipeline sweep"""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipeline.cli import options
from pipeline.cli.cluster_options import uses_cluster
from pipeline.cli.reading import reads_instances
from pipeline.model.errors import InputError
from pipeline.model.wording import counted

if TYPE_CHECKING:
    from pipeline.experiments.clusters import ClusterChoice
    from pipeline.experiments.forecast import Forecast
    from pipeline.toolkit.documents.read_options import ReadOptions


def _repeatable(flag: str, name: str, metavar: str, text: str) -> Any:
    return click.option(flag, name, multiple=True, metavar=metavar, help=f"{text} Repeatable.")


def _bundled_or_file(context: Any, parameter: Any, begun: str) -> list[Any]:
    from click.shell_completion import CompletionItem

    from pipeline.catalogue.bundled import bundled_folder

    names = sorted(path.stem for path in bundled_folder("workflows").glob("*.yaml"))
    return [n for n in names if n.startswith(begun)] or [CompletionItem(begun, type="file")]


@click.command(
    epilog="Example: pipeline sweep --instances vessels/ --scenario crisp --scenario S-V "
    "--seeds 5 --time-limit 1"
)
@click.argument("workflows", nargs=-1, metavar="[WORKFLOW]", shell_complete=_bundled_or_file)
@_repeatable("--instances", "instances", "WHERE", "A file, a folder, a glob or an instance set.")
@_repeatable("--scenario", "scenarios", "NAME", options.SCENARIO_HELP)
@_repeatable("--ranking", "rankings", "NAME", options.RANKING_HELP)
@_repeatable("--solver", "solvers", "NAME", options.SOLVER_HELP)
@options.rounding
@click.option("--seeds", type=click.IntRange(1), metavar="N", help="Seeds 1 to N.  [default: 1]")
@options.time_limit
@options.iterations
@click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="When a run counts as hung.  [default: 3 × the time limit + 15 s, or else 6 hours]",
)
@_repeatable("--best-known", "best_known", "FILE", "A CSV of your own best-known values.")
@options.results_out
@click.option("--dry-run", is_flag=True, help="Only count the runs to do, and estimate their time.")
@click.option("--quiet", is_flag=True, help="Show no progress.")
@options.table_format
@uses_cluster
@reads_instances
def command(
    workflows: tuple[str, ...],
    out: Path,
    dry_run: bool,
    quiet: bool,
    table_format: str,
    cluster_choice: "ClusterChoice",
    read_options: "ReadOptions",
    **overrides: Any,
) -> int:
    """Run instances × scenarios × rankings × solvers × seeds, and compare.

    WORKFLOW is a YAML file or a bundled name, and options override it. With neither it nor
    --instances, the bundled demo runs. If a sweep is stopped, the same command finishes it.
    """
    if len(workflows) > 1:
        raise InputError(
            f"{len(workflows)} workflows are named ({workflows[0]}, {workflows[1]}), but a sweep "
            "takes one. If they are instances, repeat --instances or put the pattern in quotes."
        )
    from pipeline.analysis.compare import print_summary, read_published
    from pipeline.app.pool import pool
    from pipeline.experiments.sweeping import run_design
    from pipeline.experiments.workflow.design import design
    from pipeline.experiments.workflow.loading import Overrides
    from pipeline.model.wording import printable

    chosen = design(next(iter(workflows), None), Overrides(reading=read_options, **overrides))
    if chosen.published:
        read_published(chosen.published)
    workers = cluster_choice.planned_workers()  # Refuses a bad choice, even if all is done.
    if dry_run:
        from pipeline.experiments.forecast import forecast

        _print_forecast(forecast(chosen.configurations, out), workers, table_format)
        return 0
    if chosen.workflow.description and not quiet:
        click.echo(printable(" ".join(chosen.workflow.description.split())), err=True)
    try:
        done = run_design(chosen, out, pool(cluster_choice, quiet))
    except KeyboardInterrupt:
        click.echo(f"Interrupted. Finished runs are in {out}; the same command resumes.", err=True)
        raise
    with suppress(BrokenPipeError):  # A reader that leaves early must not hide failed runs.
        print_summary(
            out,
            run_ids=done.run_ids,
            table_format=table_format,
            published=chosen.published,
            bounds=chosen.workflow.show_bounds,
        )
    for notice in done.notices:
        click.echo(notice, err=True)
    return 1 if done.failed else 0


def _print_forecast(forecast: "Forecast", workers: int | None, table_format: str) -> None:
    from pipeline.toolkit.progress import duration
    from pipeline.toolkit.tables import Table, columns_of, print_table

    seconds = forecast.seconds_on(workers or 1)
    if table_format != "table":
        row = {
            "runs": forecast.runs,
            "done": forecast.done,
            "to_do": forecast.to_do,
            "workers": workers or 1,
            "seconds": None if forecast.untimed else round(seconds, 3),
        }
        print_table(Table(columns=columns_of(list(row)), rows=[row]), table_format)
        return
    click.echo(f"{counted(forecast.runs, 'run')}: {forecast.done:,} done, {forecast.to_do:,} to do")
    if forecast.basis:
        click.echo(
            f"Estimated time: {duration(seconds)} on {counted(workers or 1, 'worker')}, start-up "
            f"aside, going by {' and '.join(forecast.basis)}."
        )
    if forecast.untimed:
        click.echo(
            f"The time of {counted(forecast.untimed, 'run')} is unknown: they have no time "
            "limit, and none of their kind is stored yet."
        )
