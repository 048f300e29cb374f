"""The functions that load, make and check plans."""

from collections.abc import Callable
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from pydantic import InstanceOf

from pipeline.api.answers import Result
from pipeline.api.calling import (
    Definition,
    Location,
    Names,
    on_cluster,
    progress_for,
    public,
    reading_options,
)
from pipeline.app import check as checking
from pipeline.app import instances, plans, requests
from pipeline.app import solve as solving
from pipeline.model.checking import Verdict
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.toolkit.solving.contract import DEFAULT_SOLVER, Solver

if TYPE_CHECKING:
    from distributed import Client
    from distributed.deploy import Cluster

Scheduler: TypeAlias = "str | Client | Cluster | None"
Now = datetime | float | str  # A date and time, a step, or either as text.
_Loaded = Annotated[InstanceOf[Instance], requests.must_be("an Instance. Call load first")]


@public
def load(source: Any, *, name: str | None = None, **reading: Any) -> Instance:
    """Read a file in any format, a set's member such as ``demo/busy-week``, JSON data or a frame.

    ``reading`` takes the command line's reading options, such as ``cranes=3``.
    """
    options = reading_options("load", reading)
    return instances.load(instances.LoadRequest(source=source, name=name, reading=options)).instance


@public
def load_plan(
    file: Location | bytes,
    instance: Instance | Location | Definition,
    *,
    scenario: str | Definition | None = None,
    ranking: str | None = None,
    rounding: str | None = None,
    **reading: Any,
) -> Plan:
    """Read a plan's file with its scenario and moment, which the other functions then use.

    ``instance`` may also be a terminal's file or data. The keywords override what the file says.
    """
    request = plans.PlanRequest(
        plan=requests.field_of(requests.FileSource, "file", file),
        instance=instance,
        scenario=scenario,
        ranking=ranking,
        rounding=rounding,
        reading=reading_options("load_plan", reading),
    )
    return plans.load_plan(request).plan


@public
def solve(
    instance: Instance,
    *,
    scenario: str | Definition | None = None,
    ranking: str | None = None,
    rounding: str | None = None,
    solver: str | Callable[..., Any] | Solver = DEFAULT_SOLVER,
    params: Definition | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    start_from: Plan | Definition | Location | None = None,
    pins: Names = (),
    workers: int = 1,
    now: Now | None = None,
    move_price: float | None = None,
) -> Result:
    """Do one run, or the best of several at once. A plan in the result has passed the checker.

    The scenario is crisp, the ranking yager1 and the rounding none, unless ``start_from`` is a
    file, or was read by ``load_plan``, and says otherwise.
    """
    requests.field_of(_Loaded, "instance", instance)
    return Result._of(solving.solve(solving.SolveRequest(**locals())))


@public
def check(
    instance: Instance | Location | Definition,
    plan: Plan | Definition | Location,
    *,
    scenario: str | Definition | None = None,
    ranking: str | None = None,
    rounding: str | None = None,
    now: Now | None = None,
    pins: Names = (),
) -> Verdict:
    """Find the plan's true objective, and every rule that it breaks. Defaults are as in solve."""
    return checking.check(checking.CheckRequest(**locals())).verdict


@public
def plan_terminal(
    terminal: Location | Definition,
    *,
    scenarios: Names = (),
    ranking: str | None = None,
    rounding: str | None = None,
    solver: str = DEFAULT_SOLVER,
    seeds: int = 4,
    time_limit: float | None = None,
    iterations: int | None = None,
    out: Location = "results",
    workers: int | None = None,
    cluster: str | None = None,
    scheduler: Scheduler = None,
    quiet: bool = False,
    start_from: Location | Plan | None = None,
    now: Now | None = None,
    pins: Names = (),
    move_price: float | None = None,
    **reading: Any,
) -> Result:
    """Do what ``pipeline plan`` does. The result's plan has the berths and each vessel's cranes."""
    from pipeline.app.plan import TerminalRequest, plan

    request = TerminalRequest(
        terminal=terminal,
        scenarios=scenarios,
        ranking=ranking,
        rounding=rounding,
        solver=solver,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        out=out,
        start_from=start_from,
        now=now,
        pins=pins,
        move_price=move_price,
        reading=reading_options("plan_terminal", reading),
        **on_cluster(workers, cluster, scheduler),
    )
    return Result._of(plan(request, progress=progress_for(quiet)))
