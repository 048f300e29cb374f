"""``pipeline export``"""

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
def command(**given: Any) -> None:
    """Write the paper's MILP of an INSTANCE, for CPLEX, Gurobi or another solver."""
    from pipeline.app.instances import ExportRequest, export

    model = export(ExportRequest(**given))
    click.echo(
        f"Wrote {given['out']}: {model.variables:,} variables ({model.binary:,} binary), "
        f"{model.constraints:,} constraints."
    )
