"""Writes a terminal's plan beside the runs that it is made of."""

from pathlib import Path
from typing import Any, cast

from pipeline.files.plan_sheets import plan_rows
from pipeline.files.plan_treatment import past_facts
from pipeline.files.plans import write_plan
from pipeline.model.errors import InputError
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.model.plan import Plan
from pipeline.terminal.instance import Terminal
from pipeline.terminal.links import FILE_NAME, Links, TypedWeek, VesselLink
from pipeline.terminal.plan import Visit
from pipeline.terminal.quay.instance import QuayTerminal
from pipeline.terminal.runs import Planned
from pipeline.toolkit.documents.json_or_yaml import write_document
from pipeline.toolkit.parts.plan_format import TableRows

_PLANS = ("plan.json", "plan.xlsx")


def require_not_overwritten(terminal_file: Path, out: Path) -> None:
    if any((out / name).resolve() == terminal_file.resolve() for name in (*_PLANS, FILE_NAME)):
        raise InputError(f"{terminal_file}: the results would replace it. Give another --out.")


def save(
    planned: Planned, terminal: Terminal | QuayTerminal, treatments: Treatments, out: Path
) -> None:
    made_for: dict[str, Any] = {"instance": terminal.name, **treatments.names()}
    if planned.replanned:
        job, result = planned.replanned
        made_for |= past_facts(
            terminal, job.case.ranked.now, job.pins, result.move_cost, result.saving
        )
    for name in _PLANS:
        write_plan(planned.plan, terminal, out / name, made_for, rows=stay_rows(planned, terminal))
    write_document(_links(planned, terminal, treatments), out / FILE_NAME)


def stay_rows(planned: Planned, terminal: Terminal | QuayTerminal) -> TableRows:
    """On real quays they are the berth run's, which knows the times that were planned for."""
    if isinstance(terminal, Terminal):
        return plan_rows(planned.plan, terminal)
    run = planned.berth_run
    return plan_rows(cast(Plan, run.plan), run.instance.ranked(run.treatment))


def _links(
    planned: Planned, terminal: Terminal | QuayTerminal, treatments: Treatments
) -> dict[str, Any]:
    etas = {c.name: mode_of(c.arrival) if c.eta is None else c.eta for c in terminal.vessels}
    vessels = [
        VesselLink(
            vessel=visit.vessel,
            crane_run=planned.crane_runs[visit.vessel].row["run_id"],
            starts=(visit if isinstance(visit, Visit) else visit.gangs[0]).start
            * terminal.step_hours,
            hours_per_unit=terminal.unit_minutes / 60,
            eta=etas[visit.vessel],
        )
        for visit in planned.plan.vessels
        if visit.vessel in planned.crane_runs
    ]
    links = Links(
        format_version=1,
        name=terminal.name,
        berth_run=planned.berth_run.row["run_id"],
        vessels=vessels,
    )
    if planned.typed_week:
        links.typed = TypedWeek(week=planned.typed_week, arrivals=treatments.arrivals.scenario.name)
    return links.model_dump(mode="json", by_alias=True, exclude_none=True)
