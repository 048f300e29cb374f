"""``pipeline instances generate``."""

from pathlib import Path
from typing import Any

import click


@click.command(
    "generate",
    epilog="Example: pipeline instances generate qcsp --tasks 50 --cranes 4 --out vessel.json",
)
@click.argument("kind", type=click.Choice(["qcsp", "tbap", "terminal"]))
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="[default: print JSON]"
)
@click.option("--seed", type=click.IntRange(0), help="The same seed gives the same instance.")
@click.option("--name", help="[default: one made from the size and the seed]")
@click.option("--tasks", type=int, help="qcsp, terminal: tasks of a vessel.")
@click.option("--bays", type=int, help="qcsp, terminal: bays of a vessel.")
@click.option("--cranes", type=int, help="qcsp: cranes on the vessel. terminal: on the quay.")
@click.option("--vessels", type=int, help="tbap, terminal: vessels in the week.")
@click.option("--berths", type=int, help="tbap, terminal: berths on the quay.")
@click.option("--profiles", type=int, help="tbap: the most profiles of a vessel.  [default: 10]")
@click.option("--bay-capacity", type=int, help="qcsp: containers in a full bay.  [default: 400]")
@click.option("--handling-rate", type=float, help="qcsp: share of slots handled.  [default: 0.5]")
@click.option(
    "--location",
    type=click.Choice(["uni", "cl1", "cl2"]),
    help="qcsp: work spread evenly, or in one or two clusters.  [default: uni]",
)
@click.option(
    "--precedence-density",
    type=float,
    help="qcsp: chance that two tasks of one bay are ordered.  [default: 1]",
)
@click.option(
    "--non-simultaneity-density",
    type=float,
    help="qcsp: chance that two tasks of neighbouring bays may not overlap.  [default: 0]",
)
@click.option("--travel-time", type=float, help="qcsp: a crane's time per bay.  [default: 1]")
@click.option("--safety-margin", type=int, help="qcsp: empty bays between cranes.  [default: 1]")
def command(kind: str, out: Path | None, **options: Any) -> None:
    """Make a synthetic vessel (qcsp), week (tbap) or whole terminal."""
    from pipeline.catalogue.generators import generate
    from pipeline.formats.json_text import json_text
    from pipeline.io.instances import write_instance

    made = generate(kind, {option: value for option, value in options.items() if value is not None})
    if out is None:
        click.echo(json_text(made.to_data()), nl=False)
    else:
        write_instance(made, out)
        click.echo(f"Wrote {made.name} (synthetic) to {out}.", err=True)
