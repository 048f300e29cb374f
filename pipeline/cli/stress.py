"""pipeline stress"""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipeline.cli import options
from pipeline.cli.cluster_options import uses_cluster
from pipeline.cli.reading import reads_instances
from pipeline.model.errors import InputError, notify

if TYPE_CHECKING:
    from pipeline.experiments.clusters import ClusterChoice
    from pipeline.model.fuzzy.scenarios import Scenario
    from pipeline.toolkit.documents.read_options import ReadOptions
    from pipeline.toolkit.solving.sampling import Sampling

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
    from pipeline.results.schema import replay_table_names

    return replay_table_names()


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
@uses_cluster
@reads_instances
def command(
    paths: tuple[str, ...],
    scenarios: tuple[str, ...],
    workflow: str | None,
    samples: int,
    seed: int,
    together: bool,
    deadline: float | None,
    show: tuple[str, ...],
    plot: Path | None,
    quiet: bool,
    table_format: str,
    cluster_choice: "ClusterChoice",
    read_options: "ReadOptions",
    **filters: tuple[str, ...],
) -> None:
    """Replay plans while times vary, and say what they risk."""
    from pipeline.analysis.risk.tables import risk_tables
    from pipeline.results.schema import replay_details
    from pipeline.toolkit.solving.sampling import Sampling
    from pipeline.toolkit.tables import DATA_WRITERS, print_tables

    sampling = Sampling(samples, seed, together, deadline)
    if plot:
        from pipeline.toolkit.documents.disk import require_writable
        from pipeline.toolkit.drawing.file_types import chart_format

        chart_format(plot)
        require_writable(plot)
    defined = _defined_in(workflow)
    if len(paths) == 2 and not Path(paths[0]).is_dir():
        replays = _of_file(paths, scenarios, defined, sampling, filters, read_options)
    elif len(paths) > 1 or (paths and Path(paths[0]).is_file()):
        raise InputError(
            "name one results folder, or an instance and then its plan, as in: "
            "pipeline stress vessel.json plan.json"
        )
    else:
        folder = Path(next(iter(paths), "results"))
        replays = _of_folder(folder, scenarios, defined, sampling, filters, cluster_choice, quiet)
    if deadline is not None and all(row.get("deadline") is None for row in replays):
        click.echo("Note: --deadline is for a makespan, and these plans have none.", err=True)
    tables = risk_tables(replays, list(dict.fromkeys(show)), table_format not in DATA_WRITERS)
    if not tables:
        click.echo(f"Note: {', and '.join(own.only_for for own in replay_details())}.", err=True)
    with suppress(BrokenPipeError):  # The chart is still wanted.
        print_tables(tables, table_format)
    if plot:
        from pipeline.analysis.risk.charts import risk_painter
        from pipeline.toolkit.drawing.style import save_chart

        save_chart(risk_painter(replays), plot)


def _defined_in(workflow: str | None) -> dict[str, "Scenario"]:
    if workflow is None:
        return {}
    from pipeline.experiments.workflow.design import defined_scenarios
    from pipeline.experiments.workflow.loading import load_workflow

    return defined_scenarios(load_workflow(workflow).workflow)


def _of_folder(
    folder: Path,
    scenarios: tuple[str, ...],
    defined: dict[str, "Scenario"],
    sampling: "Sampling",
    filters: dict[str, tuple[str, ...]],
    cluster_choice: "ClusterChoice",
    quiet: bool,
) -> list[dict[str, Any]]:
    from pipeline.analysis.study import Selection
    from pipeline.app.pool import pool
    from pipeline.app.replays import replays_of_folder
    from pipeline.terminal.stored import joined_plan_in

    selection = Selection({axis: filters[option] for option, axis in _FILTERS.items()})
    try:
        return replays_of_folder(
            folder,
            selection,
            scenarios,
            defined,
            sampling,
            pool(cluster_choice, quiet),
            joined=joined_plan_in(folder),
        )
    except KeyboardInterrupt:
        click.echo("Interrupted. Finished replays are kept; the same command resumes.", err=True)
        raise


def _of_file(
    paths: tuple[str, ...],
    scenarios: tuple[str, ...],
    defined: dict[str, "Scenario"],
    sampling: "Sampling",
    filters: dict[str, tuple[str, ...]],
    read_options: "ReadOptions",
) -> list[dict[str, Any]]:
    from pipeline.app.replays import replays_of_joined, replays_of_plan
    from pipeline.catalogue.find import find_instance
    from pipeline.files.instances import read_any
    from pipeline.files.plan_treatment import read_treated_plan, stated_past
    from pipeline.model.instance import Instance
    from pipeline.planning.run import Case
    from pipeline.terminal.reading import read_joined_plan

    given = {_FILTERS[option]: names for option, names in filters.items() if names}
    if given.keys() & {"instance", "solver"} or any(len(names) > 1 for names in given.values()):
        raise InputError(
            "a plan file takes no --instance or --solver, and one each at most of --planned-for, "
            "--ranking and --rounding. To choose among plans, name a results folder."
        )
    file, made_for = Path(paths[0]), {key: names[0] for key, names in given.items()}
    instance: Any = (
        read_any(file, read_options) if file.is_file() else find_instance(paths[0], read_options)
    )
    if not isinstance(instance, Instance):
        joined = read_joined_plan(instance, Path(paths[1]), read_options, **made_for)
        return replays_of_joined(joined, scenarios, defined, sampling)
    if now := stated_past(Path(paths[1]), read_options)[0]:
        notify(
            f"{paths[1]}: was made with --now {now}, but is replayed as if nothing had happened."
        )
    plan, treatment = read_treated_plan(Path(paths[1]), instance, read_options, **made_for)
    return replays_of_plan(Case(instance, treatment), plan, scenarios, defined, sampling)
