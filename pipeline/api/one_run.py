"""Loading, solving and checking one instance, in this process."""

from collections.abc import Callable, Mapping
from typing import Any

from pipeline.api.arguments import Definition, Location, Names, checked, count, location, ruled
from pipeline.api.cases import case_of, plan_of
from pipeline.api.result import Result
from pipeline.catalogue.find import find_instance
from pipeline.files.frames import Frame, is_frame, read_frame
from pipeline.files.instances import instance_from_data
from pipeline.model.checking import Verdict
from pipeline.model.instance import Document, Instance
from pipeline.model.plan import Plan
from pipeline.planning.own.function import FunctionSolver
from pipeline.planning.registry import DEFAULT_SOLVER, locate_solver
from pipeline.planning.replan import Replanning
from pipeline.planning.replanning.earlier_plan import Now, as_checked, step_of_now
from pipeline.planning.settings import Settings
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.solving.contract import Solver


@checked()
def load(
    source: Location | Definition | Frame, *, name: str | None = None, **reading: Any
) -> Instance:
    """Read a file in any format, a set's member such as ``demo/busy-week``, JSON data or a frame.

    ``reading`` takes the command line's reading options, such as ``cranes=3``.
    """
    options = validated(ReadOptions, reading, "load")
    if name is not None:
        validated(Document, {"problem": "", "name": name}, "load")
    if isinstance(source, Mapping):
        found = instance_from_data(dict(source), "instance", "instance")
    elif is_frame(source):
        found = read_frame(source, options)
    else:
        wanted = "a path, a dictionary or a data frame"
        path = ruled("load", "source", source, lambda value: location(value, wanted))
        found = find_instance(path, options)
    return found if name is None else found.model_copy(update={"name": name})


@checked(workers=count)
def solve(
    instance: Instance,
    *,
    scenario: str | Definition = "crisp",
    ranking: str = "yager1",
    rounding: str = "none",
    solver: str | Callable[..., Any] | Solver = DEFAULT_SOLVER,
    params: Definition | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    start_from: Plan | Definition | None = None,
    pins: Names = (),
    workers: int = 1,
    now: Now | None = None,
    move_price: float | None = None,
) -> Result:
    """One run, or the best of several at once. A plan in the result has passed the checker."""
    case = case_of(instance, scenario, ranking, rounding)
    name = locate_solver(solver) if isinstance(solver, str) else FunctionSolver(solver)
    settings = Settings(name, params or {}, time_limit, iterations)
    start = None if start_from is None else plan_of(case, start_from)
    step = None if now is None else step_of_now(now, instance)
    job = Replanning(case, start, tuple(pins), step, move_price)
    found = job.run(settings, seed, workers=workers)
    proved = ", proved optimal" + " with these pins" * bool(pins)
    return Result._of(found, job.case, found.plan, name + proved * (found.status == "optimal"))


@checked()
def check(
    instance: Instance,
    plan: Plan | Definition,
    *,
    scenario: str | Definition = "crisp",
    ranking: str = "yager1",
    rounding: str = "none",
    now: Now | None = None,
    pins: Names = (),
) -> Verdict:
    """The plan's true objective, and every rule that it breaks."""
    case = case_of(instance, scenario, ranking, rounding)
    step, found = None if now is None else step_of_now(now, instance), plan_of(case, plan)
    return case.problem.check(as_checked(case, found, step, tuple(pins)), found)
