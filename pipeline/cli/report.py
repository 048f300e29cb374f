"""pipeline report"""

from pathlib import Path

import click

from pipeline.cli import options


@click.command("report", epilog="Example: pipeline report results --out report.html")
@options.results_folder
@click.option(
    "--out", type=options.FILE, default="report.html", show_default=True, help="The page to write."
)
def command(folder: Path, out: Path) -> None:
    """Write one web page with findings, tables, charts and the best plans."""
    from pipeline.app.results import write_report

    write_report(folder, out)
    click.echo(out)
