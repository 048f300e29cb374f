"""pipeline stress"""

from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.cli.showing import saying_if_interrupted
from pipeline.model.errors import InputError
from pipeline.toolkit.progress import progress_unless

_EXAMPLES = """\b
Examples:
  pipeline stress results --scenario crisp --scenario S-II --plot risk.png
  pipeline stress results --scenario S-V --deadline 600 --format csv
  pipeline stress vessel.json plan.json --scenario S-V --together
"""
# The axis of the runs that each option chooses on.
_FILTERS = {
    "planned_for": "scenario",
    **{axis: axis for axis in ("instance", "ranking", "rounding", "solver")},
}


def _table_names() -> list[str]:
    from pipeline.app.stress import table_names

    return table_names()


@click.command("stress", epilog=_EXAMPLES)
@click.argument("paths", nargs=-1, metavar="[DIR | INSTANCE PLAN]")
@click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="NAME",
    help=f"What happens: {options.SCENARIO_HELP} Repeatable.  "
    "[default: crisp and those planned for]",
)
@click.option("--workflow", metavar="FILE", help="Also know the scenarios that it defines.")
@click.option("--samples", type=int, default=10_000, show_default=True, help="Replays a plan.")
@click.option("--seed", type=int, default=1, show_default=True, help="Of the samples.")
@click.option("--together", is_flag=True, help="Move all times together, as weather does.")
@click.option("--deadline", type=float, metavar="TIME", help="The makespan to stay within.")
@click.option(
    "--show",
    multiple=True,
    type=options.LazyChoice(_table_names),
    help="Tables to print. Repeatable.  [default: plans for csv and json, else what tells most]",
)
@click.option("--plot", type=options.PATH, metavar="FILE", help="A chart: .png, .svg or .pdf.")
@click.option("--instance", multiple=True, metavar="NAME", help="Only its plans; * and ? match.")
@click.option(
    "--planned-for",
    multiple=True,
    metavar="NAME",
    help="Only plans for this scenario. For a plan file: what it was made for, if it does not say.",
)
@click.option("--ranking", multiple=True, metavar="NAME", help="Likewise for the ranking index.")
@click.option("--rounding", multiple=True, metavar="NAME", help="Likewise for the rounding.")
@click.option("--solver", multiple=True, metavar="NAME", help="Only plans by this solver.")
@click.option("--quiet", "-q", is_flag=True, help="Show no progress.")
@options.table_format
@options.uses_cluster
@reads_instances
def command(
    paths: tuple[str, ...],
    quiet: bool,
    table_format: str,
    on_cluster: dict[str, Any],
    reading: Any,
    **given: Any,
) -> None:
    """Replay plans while times vary, and say what they risk."""
    from pipeline.app.stress import StoredPlans, StressRequest, stress
    from pipeline.toolkit.tables import DATA_WRITERS, print_tables

    only = {axis: names for option, axis in _FILTERS.items() if (names := given.pop(option))}
    request = StressRequest(**given)
    if len(paths) == 2 and not Path(paths[0]).is_dir():
        stressed = stress(request, _plan_file(paths, only, reading))
    elif len(paths) > 1 or (paths and Path(paths[0]).is_file()):
        raise InputError(
            "name one results folder, or an instance and then its plan, as in: "
            "pipeline stress vessel.json plan.json"
        )
    else:
        stored = StoredPlans(source=next(iter(paths), "results"), **only, **on_cluster)
        with saying_if_interrupted("Finished replays are kept"):
            stressed = stress(request, stored, progress=progress_unless(quiet))

    if stressed.is_deadline_unused:
        click.echo("Note: --deadline is for a makespan, and these plans have none.", err=True)
    if not (tables := stressed.tables(table_format not in DATA_WRITERS)):
        click.echo(f"Note: {stressed.why_no_tables()}", err=True)
    with suppress(BrokenPipeError):  # The chart is still wanted.
        print_tables(tables, table_format)
    if request.plot:
        from pipeline.toolkit.drawing.style import save_chart

        save_chart(stressed.paint, request.plot)


def _plan_file(paths: tuple[str, ...], only: dict[str, tuple[str, ...]], reading: Any) -> Any:
    from pipeline.app.plans import PlanRequest

    if only.keys() & {"instance", "solver"} or any(len(names) > 1 for names in only.values()):
        raise InputError(
            "a plan file takes no --instance or --solver, and one each at most of --planned-for, "
            "--ranking and --rounding. To choose among plans, name a results folder."
        )
    made_for = {key: names[0] for key, names in only.items()}
    return PlanRequest(instance=paths[0], plan=paths[1], reading=reading, **made_for)
