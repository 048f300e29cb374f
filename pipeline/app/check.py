"""Judges one plan, of an instance or of a whole terminal, and draws one that is valid."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.app.instances import instance_from, instance_or_terminal_from
from pipeline.app.pictures import plan_painter, require_picture_suffix, save_picture, title_of
from pipeline.app.plans import GivenPlan, PlanRequest
from pipeline.app.requests import Answer, Names, OptionalLocation, OptionalNow, job
from pipeline.files.plan_rows import plan_rows
from pipeline.model.checking import Verdict
from pipeline.model.dates import moment
from pipeline.model.errors import InputError, collecting_notices
from pipeline.model.instance import Instance
from pipeline.model.options import option
from pipeline.planning.replanning.earlier_plan import AmendedCase, instance_to_check, step_of_now

if TYPE_CHECKING:
    from pipeline.toolkit.drawing.style import Painter


class CheckRequest(PlanRequest):
    now: OptionalNow = None  # By default the plan's own, as are the pins.
    pins: Names = ()
    plot: OptionalLocation = None  # Where to draw the plan and its conflicts.


@dataclass(frozen=True)
class Checked(Answer):
    verdict: Verdict
    holds_under: str  # The scenario, and the moment if there is one.
    is_in_doubt: bool = False  # Some of the plan's cells were read with a notice.


@job
def check(request: CheckRequest) -> Checked:
    """Name every rule that a plan breaks, under what it was made for."""
    if request.plot:
        require_picture_suffix(request.plot)
    found: Any = instance_or_terminal_from(request.instance, request.reading)
    with collecting_notices(pass_on=True) as doubts:
        given = GivenPlan(request.plan, request.reading)
        if isinstance(found, Instance):
            case, plan = given.for_instance(found, request.treatment_given())
    given.mention_unused_past(request.now, request.pins)
    now = step_of_now(
        given.now if request.now in (None, "") else request.now, found, request.reading
    )
    pins = request.pins or given.pins
    has_steps = now is not None and hasattr(found, "step_hours")
    since = f", from {moment(found, now or 0)} on" if has_steps else ""
    if isinstance(found, Instance):
        ranked = instance_to_check(case, plan, now, pins)
        if request.plot:
            facts = [f"As checked: {Path(given.place).name}"]
            save_picture(request.plot, ranked, plan, title_of(case), plan_rows(plan, ranked), facts)
        verdict = case.problem.check(ranked, plan)
        return Checked(verdict, case.treatment.scenario.name + since, bool(doubts))
    from pipeline.terminal.flow import adapter_for

    if request.plot:
        cure = "For a terminal, see its report.html."
        raise InputError(f"{option('plot')} draws one problem's plan. {cure}")
    treatments, plan = given.for_terminal(found, request.treatment_given())
    verdict = adapter_for(found).check(found, treatments, plan, now, pins)
    return Checked(verdict, treatments.names()["scenario"] + since)


@dataclass(frozen=True)
class Drawn(Answer):
    paint: "Painter"


@job
def draw(request: PlanRequest) -> Drawn:
    """Lay out the chart of a valid plan, under what it was made for."""
    instance = instance_from(request.instance, request.reading)
    given = GivenPlan(request.plan, request.reading)
    case, plan = given.for_instance(instance, request.treatment_given())
    given.mention_unused_past(None, ())
    now = step_of_now(given.now, instance, request.reading)
    ranked = instance_to_check(case, plan, now, given.pins)
    return Drawn(plan_painter(AmendedCase(instance, case.treatment, ranked), plan))
