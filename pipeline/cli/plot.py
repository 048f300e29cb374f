"""pipeline plot"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.showing import print_warnings

_EXAMPLES = """\b
Examples:
  pipeline plot results --out charts
  pipeline plot results --instance k13 --scenario S-IV --out k13.pdf
  pipeline plot results --kind convergence --out convergence.svg
"""
_CHOOSE_ONE = "Choose one with --instance and --scenario, or give a folder as --out."


@click.command("plot", epilog=_EXAMPLES)
@options.results_folder
@click.option(
    "--kind",
    type=click.Choice(["plan", "convergence", "profile", "scenarios"]),
    default="plan",
    show_default=True,
    help="The best plan of each instance and scenario; mean gap against time; performance "
    "profiles; or the objective by scenario.",
)
@click.option("--run", metavar="RUN_ID", help="Only this run. The start of its id is enough.")
@click.option(
    "--out",
    type=click.Path(),  # As text, since a Path drops the closing slash that marks a folder.
    default="charts",
    show_default=True,
    help="A .png, .svg or .pdf file, or a folder for as many charts as there are. End a new "
    "folder's name with / if it has a dot.",
)
@click.option(
    "--type",
    "file_type",
    type=click.Choice(["png", "svg", "pdf"]),
    default="png",
    show_default=True,
    help="The type of the files in a folder.",
)
@options.selects_runs
def command(
    folder: Path, kind: str, run: str | None, out: str, file_type: str, selection: dict[str, Any]
) -> None:
    """Draw stored runs, and print the name of each file written."""
    from pipeline.app.results import PlotRequest, charts
    from pipeline.toolkit.drawing.file_types import chart_format
    from pipeline.toolkit.drawing.style import save_chart

    target = Path(out)
    to_file = bool(target.suffix) and not (target.is_dir() or out.endswith(("/", os.sep)))
    if to_file:
        chart_format(target)
    request = PlotRequest(
        source=folder, kind=kind, run=run, how_to_choose=_CHOOSE_ONE * to_file, **selection
    )
    with charts(request) as (painters, warnings):
        for name, paint in painters:
            path = target if to_file else target / f"{name}.{file_type}"
            save_chart(paint, path)
            with suppress(BrokenPipeError):  # The other charts are still wanted.
                click.echo(path)
    print_warnings(warnings)
