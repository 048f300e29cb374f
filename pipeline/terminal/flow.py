"""The way of a terminal: crane schedules, then berths, then the check, then the files."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.files.plans import write_plan
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.fields import mode_of
from pipeline.model.instance import Document
from pipeline.model.options import option
from pipeline.model.wording import clauses
from pipeline.problems import QCSP
from pipeline.results.reader import ResultsReader
from pipeline.terminal.adapter import Earlier, PlannedLevels, TerminalAdapter
from pipeline.terminal.real_quay import RealQuayAdapter
from pipeline.terminal.replay import TwoLevels
from pipeline.terminal.runs import TerminalRuns
from pipeline.terminal.stored import (
    LINKS_FILE,
    Links,
    StoredTerminal,
    TypedWeek,
    VesselLink,
    stored_terminal,
)
from pipeline.terminal.tactical import TacticalAdapter
from pipeline.toolkit.documents.json_or_yaml import write_document
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.parts.plan_format import TableRows

_ADAPTERS = (TacticalAdapter(), RealQuayAdapter())
_PLAN_FILES = ("plan.json", "plan.xlsx")


def adapter_for(instance: Document) -> TerminalAdapter:
    """Return the adapter of a terminal, or of the week that is its berth level."""
    return next(a for a in _ADAPTERS if instance.problem in (a.kind.name, a.berth_problem.name))


def terminal_from_data(data: Mapping[str, Any]) -> Document:
    """Validate a terminal's data. With quays, it is one on a real quay."""
    kind = TacticalAdapter.kind
    on_quays = RealQuayAdapter.kind
    if on_quays.resources_key in data and data.get("problem", kind.name) in (
        kind.name,
        on_quays.name,
    ):
        kind, data = on_quays, {**data, "problem": on_quays.name}
    return validated(kind.instance_type, dict(data), "terminal")


def plan_terminal(terminal: Any, runs: TerminalRuns, earlier: Earlier | None) -> PlannedLevels:
    """Solve both levels, and check that they agree. Runs that the folder holds are not repeated.

    The berth runs are submitted only once the crane runs are stored: their identity depends on
    the schedules, so only then is it known whether they are needed.
    """
    adapter, past = adapter_for(terminal), earlier or Earlier()
    for problem in (adapter.berth_problem, QCSP):  # Refuse a solver that has only one level.
        runs.settings.resolved(problem.name)
    with runs.workers:
        planned = adapter.plan_berths(terminal, runs.of_cranes(terminal), runs, earlier)
    verdict = adapter.check(terminal, runs.treatments, planned.plan, past.now, past.pins)
    if not verdict.valid:
        faults = clauses([violation.message for violation in verdict.violations])
        raise PipelineError(f"the two levels do not agree, so the plan is withheld: {faults}.")
    if planned.plan.objective is not None:
        return planned
    return replace(planned, plan=planned.plan.model_copy(update={"objective": verdict.objective}))


def require_not_overwritten(terminal_file: Path, out: Path) -> None:
    written = (out / name for name in (*_PLAN_FILES, LINKS_FILE))
    if any(path.resolve() == terminal_file.resolve() for path in written):
        cure = f"Give another {option('out')}."
        raise InputError(f"{terminal_file}: the results would replace it. {cure}")


def save(
    terminal: Any,
    planned: PlannedLevels,
    runs: TerminalRuns,
    facts: dict[str, Any],
    stays: TableRows,
) -> None:
    """Write the plan beside the runs that it is made of, and the links to those."""
    adapter = adapter_for(terminal)
    for name in _PLAN_FILES:
        write_plan(planned.plan, terminal, runs.out / name, facts, stays)
    etas = {c.name: mode_of(c.arrival) if c.eta is None else c.eta for c in terminal.vessels}
    vessels = [
        VesselLink(
            vessel=visit.vessel,
            crane_run=planned.crane_runs[visit.vessel].row["run_id"],
            starts=adapter.schedule_start(visit) * terminal.step_hours,
            hours_per_unit=terminal.unit_minutes / 60,
            eta=etas[visit.vessel],
        )
        for visit in planned.plan.rows
        if visit.vessel in planned.crane_runs
    ]
    berth_run = planned.berth_run.row["run_id"]
    links = Links(format_version=1, name=terminal.name, berth_run=berth_run, vessels=vessels)
    if planned.typed_week:
        arrivals = runs.treatments.arrivals.scenario.name
        links.typed = TypedWeek(week=planned.typed_week, arrivals=arrivals)
    data = links.model_dump(mode="json", by_alias=True, exclude_none=True)
    write_document(data, runs.out / LINKS_FILE)


def stored_levels(stored: StoredTerminal) -> TwoLevels:
    """Join a stored terminal's runs, for replays."""
    return stored.levels(list(adapter_for(stored.week).schedules(stored.week, stored.cranes())))


def levels_in(folder: Path) -> TwoLevels | None:
    """Join the runs of the terminal's plan in a folder, if it holds one."""
    with ResultsReader(folder) as results:
        stored = stored_terminal(results)
    return stored_levels(stored) if stored else None
