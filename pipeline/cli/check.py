"""``pipeline check``."""

from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.model.checking import MOST_VIOLATIONS
from pipeline.model.wording import counted, printable


@click.command(epilog="Example: pipeline check week.json plan.csv --scenario S-II")
@click.argument("instance", type=click.Path())
@click.argument("plan", type=options.PATH)
@options.scenario
@options.ranking
@options.rounding
@click.option(
    "--now", metavar="TIME", help="Accept what has happened by then.  [default: the plan's own]"
)
@click.option(
    "--plot", type=options.FILE, help="Draw the plan and its conflicts: .png, .svg, .pdf, .html."
)
@options.table_format
@reads_instances
def command(table_format: str, **given: Any) -> int:
    """Name every rule that a plan breaks, and exit 1 if there is any.

    The plan is judged under the scenario, ranking and rounding that its file states, unless an
    option says otherwise. INSTANCE may also be a terminal, with the plan.json of pipeline plan.
    """
    from pipeline.app.check import CheckRequest, check
    from pipeline.toolkit.tables import Table, columns_of, print_table

    checked = check(CheckRequest(**given))
    verdict, scenario, in_doubt = checked.verdict, checked.holds_under, checked.is_in_doubt
    broken = len(verdict.violations)
    if verdict.valid:
        headline = f"The plan is valid under {scenario}. Its objective is {verdict.objective:.12g}."
        headline += " That holds for the file as the notes above read it." * in_doubt
    else:
        count = f"{'at least ' * (broken >= MOST_VIOLATIONS)}{counted(broken, 'rule')}"
        headline = f"The plan is invalid under {scenario}: it breaks {count}."
    click.echo(headline, err=table_format != "table")
    if table_format == "table":
        for violation in verdict.violations:
            click.echo(f"  {violation.rule}: {printable(violation.message)}")
    else:
        rows = [{"rule": fault.rule, "message": fault.message} for fault in verdict.violations]
        print_table(Table(columns_of(["rule", "message"]), rows), table_format)
    return 0 if verdict.valid else 1
