"""Plans a whole terminal into a results folder."""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, cast

from pydantic import Field

from pipeline.app.pictures import is_page, is_picture, plan_painter
from pipeline.app.planned import Planned
from pipeline.app.plans import GivenPlan, made_here, past_facts
from pipeline.app.requests import (
    Answer,
    ClusterRequest,
    Count,
    Data,
    Location,
    Names,
    OptionalName,
    OptionalNow,
    OptionalNumber,
    OptionalPlanSource,
    OptionalWhole,
    PathText,
    ReadingRequest,
    Text,
    Upload,
    job,
    must_be,
)
from pipeline.app.results import write_report
from pipeline.files.instances import read_any
from pipeline.files.plans import write_plan
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.model.instance import Document, Instance
from pipeline.model.plan import Plan
from pipeline.planning.registry import locate_solver
from pipeline.planning.replanning.earlier_plan import step_of_now
from pipeline.planning.run import Case, RunResult
from pipeline.planning.settings import Settings
from pipeline.terminal import flow
from pipeline.terminal.adapter import Earlier
from pipeline.terminal.replay import TwoLevels
from pipeline.terminal.runs import TerminalRuns
from pipeline.toolkit.drawing.style import Painter, save_chart
from pipeline.toolkit.parts.plan_format import TableRows
from pipeline.toolkit.progress import Progress
from pipeline.toolkit.solving.contract import DEFAULT_SOLVER

_MOST_SEEDS = 10_000


class TerminalRequest(ReadingRequest, ClusterRequest):
    terminal: Annotated[Data | Upload | PathText, must_be("a path or a dictionary")]
    scenarios: Names = ()  # One for arrivals and one for work. By default the earlier plan's.
    ranking: OptionalName = None
    rounding: OptionalName = None
    solver: Annotated[Text, must_be("a name such as vns or FILE.py:FUNCTION")] = DEFAULT_SOLVER
    seeds: Annotated[
        Count, Field(le=_MOST_SEEDS), must_be(f"a whole number from 1 to {_MOST_SEEDS:,}")
    ] = 4
    time_limit: OptionalNumber = None
    iterations: OptionalWhole = None
    out: Location = Path("results")
    start_from: OptionalPlanSource = None
    now: OptionalNow = None
    pins: Names = ()
    move_price: OptionalNumber = None


@dataclass(frozen=True)
class PlannedTerminal(Answer):
    """What ``plan`` found. Its folder holds the plan, the report and every run."""

    result: RunResult
    terminal: Document
    facts: dict[str, Any]
    folder: Path
    stays: TableRows
    rows: TableRows  # The stays, with a column for what has changed.
    summary: list[str]  # Of the changes.
    levels: TwoLevels
    solver: str
    has_chart = True

    @property
    def case(self) -> Case:
        """Return the berth level."""
        return self.levels.case

    def painter(self) -> Painter:
        """Return what paints the berth chart."""
        return plan_painter(self.case, self.levels.plan, self.solver)

    def save(self, path: Path) -> None:
        """Write the plan, the folder's report or the berth chart, as the file's name asks."""
        if is_page(path):
            write_report(self.folder, path)
        elif is_picture(path):
            save_chart(self.painter(), path)
        else:
            write_plan(cast(Plan, self.result.plan), self.terminal, path, self.facts, self.stays)


@job
def plan(
    request: TerminalRequest,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> PlannedTerminal:
    """Plan the berths and each vessel's cranes, and write the plan and its report.

    Setting ``stop`` raises ``Stopped``. The runs that were finished are kept.
    """
    began, out, terminal = time.perf_counter(), request.out, _terminal_of(request)
    treatments, earlier = _treatments_and_past(request, terminal)
    settings = Settings(locate_solver(request.solver), {}, request.time_limit, request.iterations)
    workers = request.pool(progress, stop)
    runs = TerminalRuns(terminal.name, treatments, settings, request.seeds, out, workers)
    planned = flow.plan_terminal(terminal, runs, earlier)

    facts: dict[str, Any] = {"instance": terminal.name, **treatments.names()}
    stays = rows = flow.adapter_for(terminal).stay_rows(terminal, planned)
    summary, berths = list[str](), RunResult("feasible")
    if planned.replanned:
        replanning, berths = planned.replanned
        facts |= past_facts(terminal, replanning.case.ranked.now, request.pins, berths)
        berth_level = Planned(berths, replanning, facts)
        rows, summary = berth_level.with_change_column(stays), [*berth_level.change_summary()]
    flow.save(terminal, planned, runs, facts, stays)
    write_report(out, out / "report.html")
    result = RunResult(
        "feasible",
        made_here(planned.plan, facts),
        planned.plan.objective,
        seconds=time.perf_counter() - began,
        move_cost=berths.move_cost,
        saving=berths.saving,
    )
    levels = cast(TwoLevels, flow.levels_in(out))
    return PlannedTerminal(
        result, terminal, facts, out, stays, rows, summary, levels, f"{request.solver}"
    )


def _terminal_of(request: TerminalRequest) -> Document:
    source = request.terminal
    if isinstance(source, Mapping):
        return flow.terminal_from_data(source)
    found = read_any(Path(source) if isinstance(source, str) else source, request.reading)
    if isinstance(found, Instance):
        raise InputError(
            f"{source}: is a {found.problem} instance, not a terminal with calls and their work "
            "lists. Plan it with pipeline solve, or see: pipeline instances template terminal"
        )
    if isinstance(source, str):
        flow.require_not_overwritten(Path(source), request.out)
    return found


def _treatments_and_past(
    request: TerminalRequest, terminal: Document
) -> tuple[Treatments, Earlier | None]:
    """Return the treatments, and what is told of the past unless the plan starts from nothing."""
    told = request.start_from, request.now, request.pins or None, request.move_price
    if all(each is None for each in told):
        return Treatments.named(request.scenarios, request.ranking, request.rounding), None
    flow.adapter_for(terminal).require_replanning()
    if request.start_from is None:
        treatments = Treatments.named(request.scenarios, request.ranking, request.rounding)
        start = None
    else:
        names = {"scenario": request.scenarios, "ranking": request.ranking}
        names["rounding"] = request.rounding
        given = GivenPlan(request.start_from, request.reading)
        treatments, start = given.for_terminal(terminal, {k: v for k, v in names.items() if v})
        if request.now is None:
            given.mention_forgotten_past()
    now = step_of_now(request.now, terminal, request.reading)
    return treatments, Earlier(start, now, request.pins, request.move_price)
