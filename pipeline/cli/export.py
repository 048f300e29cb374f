"""``pipeline export``"""

from pathlib import Path
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances


@click.command(epilog="Example: pipeline export synthetic-small/turn-01 --out model.mps")
@click.argument("instance")
@click.option("--out", required=True, type=options.FILE, help="The model's file: .mps or .lp.")
@click.option("--scenario", default="crisp", show_default=True, help=options.SCENARIO_HELP)
@click.option("--ranking", default="yager1", show_default=True, help=options.RANKING_HELP)
@options.rounding
@click.option(
    "--strengthen/--no-strengthen",
    default=True,
    show_default=True,
    help="Add valid inequalities that the paper lacks, as the solver milp does.",
)
@reads_instances
def command(
    instance: str,
    out: Path,
    scenario: str,
    ranking: str,
    rounding: str | None,
    strengthen: bool,
    read_options: Any,
) -> None:
    """Write the paper's MILP of an INSTANCE, for CPLEX, Gurobi or another solver."""
    from pipeline.catalogue.find import find_instance
    from pipeline.model.errors import InputError
    from pipeline.model.fuzzy.rounding import DEFAULT_ROUNDING
    from pipeline.model.fuzzy.scenarios import find_scenario
    from pipeline.model.fuzzy.treatment import Treatment
    from pipeline.planning.export import SUFFIXES, model_file, model_of
    from pipeline.planning.run import Case
    from pipeline.toolkit.documents.disk import write_atomically

    if out.suffix.lower() not in SUFFIXES:
        raise InputError(f"{out}: a model's file must end in {' or '.join(SUFFIXES)}.")
    treatment = Treatment(find_scenario(scenario), ranking, rounding or DEFAULT_ROUNDING)
    case = Case(find_instance(instance, read_options), treatment)
    if not treatment.scenario.applies_to(case.problem.vague):
        raise InputError(f"{instance}: scenario {scenario} does not apply to {case.problem.title}.")
    model = model_of(case.ranked, strengthen)
    write_atomically(out, model_file(model, out.suffix.lower()))
    click.echo(
        f"Wrote {out}: {len(model.names):,} variables ({sum(model.whole):,} binary), "
        f"{len(model.row_lower):,} constraints."
    )
