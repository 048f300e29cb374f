"""``pipeline check``."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.model.errors import InputError, InputWarning
from pipeline.model.wording import counted

if TYPE_CHECKING:
    from pipeline.model.checking import Verdict
    from pipeline.toolkit.documents.read_options import ReadOptions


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
def command(
    instance: str,
    plan: Path,
    now: str | None,
    plot: Path | None,
    table_format: str,
    read_options: "ReadOptions",
    **given: str | None,
) -> int:
    """Name every rule that a plan breaks, and exit 1 if there is any.

    The plan is judged under the scenario, ranking and rounding that its file states, unless an
    option says otherwise. INSTANCE may also be a terminal, with the plan.json of pipeline plan.
    """
    from pipeline.model.checking import MOST_VIOLATIONS
    from pipeline.model.wording import printable
    from pipeline.toolkit.tables import Table, columns_of, print_table

    verdict, scenario, in_doubt = _judged(instance, plan, read_options, now, plot, given)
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


def _judged(
    spec: str,
    path: Path,
    read_options: "ReadOptions",
    now: str | None,
    plot: Path | None,
    given: dict[str, str | None],
) -> tuple["Verdict", str, bool]:
    """The verdict, what it holds under, and whether some of the plan's cells were in doubt."""
    from pipeline.catalogue.find import find_instance
    from pipeline.cli.pictures import require_picture_suffix, save_picture
    from pipeline.files.instances import read_any
    from pipeline.files.plan_sheets import plan_rows
    from pipeline.files.plan_treatment import read_treated_plan, stated_past
    from pipeline.model.dates import moment
    from pipeline.model.instance import Instance
    from pipeline.planning.replanning.earlier_plan import as_checked, step_of_now
    from pipeline.planning.run import Case
    from pipeline.terminal.reading import check_plan_file

    if plot:
        require_picture_suffix(plot)
    is_file = Path(spec).is_file()
    found: Any = (
        read_any(Path(spec), read_options) if is_file else find_instance(spec, read_options)
    )
    stated, pins = stated_past(path, read_options)
    now = now or stated
    step = None if now is None else step_of_now(now, found, **dict(read_options))
    since = (
        ""
        if step is None or not hasattr(found, "step_hours")
        else f", from {moment(found, step)} on"
    )
    if not isinstance(found, Instance):
        if plot:
            raise InputError(
                "--plot draws one problem's plan. For a terminal, see its report.html."
            )
        verdict, scenario = check_plan_file(found, path, read_options, step, pins, **given)
        return verdict, scenario + since, False
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", InputWarning)
        plan, treatment = read_treated_plan(path, found, read_options, **given)
    for notice in {str(notice.message): notice for notice in notices}.values():
        warnings.warn(notice.message, stacklevel=1)
    case = Case(found, treatment)
    ranked = as_checked(case, plan, step, pins)
    if plot:
        title = f"{found.name}, {treatment.scenario.name}"
        save_picture(
            plot, ranked, plan, title, plan_rows(plan, ranked), [f"As checked: {path.name}"]
        )
    return case.problem.check(ranked, plan), treatment.scenario.name + since, bool(notices)
