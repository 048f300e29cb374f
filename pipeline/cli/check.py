"""``pipeline check``."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.errors import counted

if TYPE_CHECKING:
    from pipeline.formats.options import ReadOptions
    from pipeline.problems.base import Verdict


@click.command(epilog="Example: pipeline check week.json plan.csv --scenario S-II")
@click.argument("instance", type=click.Path())
@click.argument("plan", type=click.Path(path_type=Path))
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
    from pipeline.analysis.tables import Table, columns_of, print_table
    from pipeline.analysis.text import printable
    from pipeline.formats.terminals import is_terminal
    from pipeline.problems.rules import MOST_VIOLATIONS

    judge = _terminal_verdict if is_terminal(Path(instance), read_options) else _verdict
    verdict, scenario = judge(instance, plan, read_options, given)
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


def _verdict(
    spec: str, path: Path, read_options: "ReadOptions", given: dict[str, str | None]
) -> tuple["Verdict", str]:
    from pipeline.catalogue.find import find_instance
    from pipeline.formats.plan_treatment import read_treated_plan
    from pipeline.problems import PROBLEMS

    instance = find_instance(spec, read_options)
    plan, treatment = read_treated_plan(path, instance, read_options, **given)
    verdict = PROBLEMS[instance.problem].check(instance.ranked(treatment), plan)
    return verdict, treatment.scenario.name


def _terminal_verdict(
    spec: str, path: Path, read_options: "ReadOptions", given: dict[str, str | None]
) -> tuple["Verdict", str]:
    from pipeline.formats.documents import read_document
    from pipeline.formats.plan_treatment import made_for
    from pipeline.formats.terminals import read_terminal
    from pipeline.formats.validation import validated
    from pipeline.fuzzy.treatment import Treatments
    from pipeline.problems.terminal.checker import check
    from pipeline.problems.terminal.plan import TerminalPlan

    terminal = read_terminal(Path(spec), read_options)
    plan = validated(TerminalPlan, read_document(path), str(path))
    names = made_for(path, read_options, **given)
    treatments = Treatments.named(names.pop("scenario", "as-given").split(","), **names)
    return check(terminal, treatments, plan), treatments.names()["scenario"]
