"""``pipeline check``."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.model.wording import counted

if TYPE_CHECKING:
    from pipeline.formats.options import ReadOptions
    from pipeline.model.checking import Verdict


@click.command(epilog="Example: pipeline check week.json plan.csv --scenario S-II")
@click.argument("instance", type=click.Path())
@click.argument("plan", type=options.PATH)
@options.scenario
@options.ranking
@options.rounding
@options.table_format
@reads_instances
def command(
    instance: str, plan: Path, table_format: str, read_options: "ReadOptions", **given: str | None
) -> int:
    """Name every rule that a plan breaks, and exit 1 if there is any.

    The plan is judged under the scenario, ranking and rounding that its file states, unless an
    option says otherwise. INSTANCE may also be a terminal, with the plan.json of pipeline plan.
    """
    from pipeline.formats.tables import Table, columns_of, print_table
    from pipeline.model.checking import MOST_VIOLATIONS
    from pipeline.model.wording import printable

    verdict, scenario = _judged(instance, plan, read_options, given)
    broken = len(verdict.violations)
    if verdict.valid:
        headline = f"The plan is valid under {scenario}. Its objective is {verdict.objective:.12g}."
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


def _judged(
    spec: str, path: Path, read_options: "ReadOptions", given: dict[str, str | None]
) -> tuple["Verdict", str]:
    """The verdict, and the name of the scenario under which it was reached."""
    from pipeline.catalogue.find import find_instance
    from pipeline.io.instances import read_any
    from pipeline.io.plan_treatment import read_treated_plan
    from pipeline.model.instance import Instance
    from pipeline.problems import PROBLEMS
    from pipeline.terminal.instance import Terminal
    from pipeline.terminal.reading import check_plan_file

    is_file = Path(spec).is_file()
    found = read_any(Path(spec), read_options) if is_file else find_instance(spec, read_options)
    if isinstance(found, Terminal):
        return check_plan_file(found, path, read_options, **given)
    assert isinstance(found, Instance)
    plan, treatment = read_treated_plan(path, found, read_options, **given)
    return PROBLEMS[found.problem].check(found.ranked(treatment), plan), treatment.scenario.name
