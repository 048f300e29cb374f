"""Plans one instance in this process, afresh or from an earlier plan."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

from pydantic import InstanceOf, StrictStr

from kernels.common.compile_lock import announcing_compilation
from pipeline.app.instances import instance_from, is_same_file
from pipeline.app.pictures import is_page, is_picture, require_picture_suffix
from pipeline.app.planned import Planned
from pipeline.app.plans import (
    GivenPlan,
    TreatedRequest,
    made_here,
    past_facts,
    treatment_facts,
    treatment_for,
)
from pipeline.app.requests import (
    Count,
    Locations,
    Names,
    OptionalLocation,
    OptionalNow,
    OptionalNumber,
    OptionalPlanSource,
    OptionalWhole,
    Text,
    Whole,
    job,
    must_be,
)
from pipeline.catalogue.best_known import BestKnown
from pipeline.files.plans import require_plan_suffix
from pipeline.model.errors import InputError
from pipeline.model.instance import Instance
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.planning.own.function import FunctionSolver
from pipeline.planning.registry import locate_solver, ready_solver
from pipeline.planning.replanning.earlier_plan import step_of_now
from pipeline.planning.replanning.search import Replanning
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.problems import PROBLEMS
from pipeline.toolkit import parts
from pipeline.toolkit.documents.disk import require_writable
from pipeline.toolkit.progress import Progress
from pipeline.toolkit.solving.contract import DEFAULT_SOLVER, PlanListener, Solver


class SolveRequest(TreatedRequest):
    solver: Annotated[
        Text | InstanceOf[Solver] | Callable[..., Any], must_be("a name, a function or a Solver")
    ] = DEFAULT_SOLVER
    params: Annotated[dict[StrictStr, Any] | None, must_be("a dictionary of names and values")] = (
        None
    )
    seed: Whole = 1
    time_limit: OptionalNumber = None
    iterations: OptionalWhole = None
    workers: Count = 1
    start_from: OptionalPlanSource = None
    now: OptionalNow = None
    pins: Names = ()
    move_price: OptionalNumber = None
    best_known: Locations = ()
    out: Locations = ()  # Where to write the plan, as a file or as a page.
    plot: OptionalLocation = None


@job
def solve(
    request: SolveRequest,
    *,
    stop: threading.Event | None = None,
    on_improvement: PlanListener | None = None,
    progress: Progress | None = None,
) -> Planned:
    """Search, and write the checked plan wherever the request says.

    Setting ``stop`` ends the search with the best plan so far. ``on_improvement`` gets each
    checked plan that beats those before it, perhaps from another thread.
    """
    progress = progress or Progress()
    _require_writable(request)
    instance = instance_from(request.instance, request.reading)
    problem = PROBLEMS[instance.problem]
    if request.plot or any(map(is_page, request.out)):
        parts.CHART.required(problem)
    case, start = _case_and_start(request, instance)
    now = step_of_now(request.now, instance, request.reading)
    replanning = Replanning(case, start, request.pins, now, request.move_price)
    own_values = BestKnown.load(request.best_known, [instance]) if request.best_known else None

    given = request.solver
    solver = locate_solver(given) if isinstance(given, str) else FunctionSolver(given)
    settings = Settings(solver, request.params or {}, request.time_limit, request.iterations)
    with announcing_compilation(progress.compiling):
        resolved = settings.resolved(problem.name)
        ready_solver(solver, problem.name)
    with progress.searching(has_time_to_spare=request.workers == 1 and not resolved.time_limit):
        result = replanning.run(settings, request.seed, stop, request.workers, on_improvement)

    facts = {
        "instance": instance.name,
        **treatment_facts(case.treatment),
        "solver": f"{solver}",
        "seed": request.seed if result.seed is None else result.seed,  # It alone repeats the plan.
        "status": result.status,
        **past_facts(instance, now, request.pins, result),
    }
    if result.plan:
        result = replace(result, plan=made_here(result.plan, facts))
    planned = Planned(result, replanning, facts, own_values)
    if result.plan:
        # Plans first, so that a chart that fails does not cost them.
        for path in sorted([*request.out, *filter(None, [request.plot])], key=is_picture):
            planned.save(path)
    return planned


def _case_and_start(request: SolveRequest, instance: Instance) -> tuple[Case, Plan | None]:
    if request.start_from is None:
        vague = PROBLEMS[instance.problem].vague
        return Case(instance, treatment_for(vague, **request.treatment_given())), None
    given = GivenPlan(request.start_from, request.reading)
    case, start = given.for_instance(instance, request.treatment_given())
    if request.now is None:
        given.mention_forgotten_past()
    return case, start


def _require_writable(request: SolveRequest) -> None:
    """Refuse before the search what would fail, or destroy the input, after it."""
    for out in (out for out in request.out if not is_page(out)):
        require_plan_suffix(out)
        if is_same_file(out, request.instance):
            raise InputError(f"{out}: is the instance itself. Give {option('out')} another file.")
    if request.plot:
        require_picture_suffix(request.plot)
    for path in filter(None, [*request.out, request.plot]):
        require_writable(path)
