"""pipeline sweep"""

from contextlib import suppress
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.cli.showing import print_comparison, saying_if_interrupted
from pipeline.model.errors import InputError
from pipeline.model.wording import counted
from pipeline.toolkit.progress import duration, progress_unless


def _repeatable(flag: str, name: str, metavar: str, text: str) -> Any:
    return click.option(flag, name, multiple=True, metavar=metavar, help=f"{text} Repeatable.")


def _bundled_or_file(context: Any, parameter: Any, begun: str) -> list[Any]:
    from click.shell_completion import CompletionItem

    from pipeline.app.instances import bundled_workflows

    names = bundled_workflows()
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
@options.uses_cluster
@reads_instances
def command(
    workflows: tuple[str, ...],
    dry_run: bool,
    quiet: bool,
    table_format: str,
    on_cluster: dict[str, Any],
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
    from pipeline.app.results import summarise
    from pipeline.app.sweep import SweepRequest, forecast, sweep

    request = SweepRequest(workflow=next(iter(workflows), None), **overrides, **on_cluster)
    if dry_run:
        foreseen = forecast(request)
        _print_forecast(foreseen.forecast, foreseen.workers, table_format)
        return 0
    with saying_if_interrupted(f"Finished runs are in {request.out}"):
        swept = sweep(request, progress=progress_unless(quiet))
    done = swept.finished
    with suppress(BrokenPipeError):  # A reader that leaves early must not hide failed runs.
        found = summarise(
            done.folder, done.run_ids, table_format, swept.published, swept.show_bounds
        )
        print_comparison(found, table_format)
    for notice in done.notices:
        click.echo(notice, err=True)
    return 1 if done.failed else 0


def _print_forecast(forecast: Any, workers: int, table_format: str) -> None:
    from pipeline.toolkit.tables import Table, columns_of, print_table

    seconds = forecast.seconds_on(workers)
    if table_format != "table":
        row = {
            "runs": forecast.runs,
            "done": forecast.done,
            "to_do": forecast.to_do,
            "workers": workers,
            "seconds": None if forecast.untimed else round(seconds, 3),
        }
        print_table(Table(columns=columns_of(list(row)), rows=[row]), table_format)
        return
    click.echo(f"{counted(forecast.runs, 'run')}: {forecast.done:,} done, {forecast.to_do:,} to do")
    if forecast.basis:
        click.echo(
            f"Estimated time: {duration(seconds)} on {counted(workers, 'worker')}, start-up "
            f"aside, going by {' and '.join(forecast.basis)}."
        )
    if forecast.untimed:
        click.echo(
            f"The time of {counted(forecast.untimed, 'run')} is unknown: they have no time "
            "limit, and none of their kind is stored yet."
        )
