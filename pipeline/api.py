"""The public Python API. What ``__all__`` names keeps working; every other module may change."""

import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.catalogue.find import find_instance
from pipeline.formats.options import ReadOptions
from pipeline.formats.validation import validated
from pipeline.io.instances import instance_from_data
from pipeline.model.checking import Verdict
from pipeline.model.errors import InputError, InputWarning, PipelineError
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.problems import PROBLEMS
from pipeline.runs.registry import DEFAULT_SOLVER, locate_solver
from pipeline.runs.replan import replan
from pipeline.runs.run import Case, Result
from pipeline.runs.settings import Settings
from pipeline.solving.contract import Outcome, Request, Solver

if TYPE_CHECKING:
    from pipeline.results.reader import Results

__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Outcome",
    "PipelineError",
    "Plan",
    "Request",
    "Result",
    "Solver",
    "Verdict",
    "check",
    "load",
    "read_results",
    "solve",
    "sweep",
]

Location = str | os.PathLike[str]


def load(source: Location | Mapping[str, Any], **reading: Any) -> Instance:
    """Read a file in any format, a set's member such as ``demo/busy-week``, or JSON data.

    ``reading`` takes the command line's reading options, such as ``cranes=3``.
    """
    if isinstance(source, Mapping):
        return instance_from_data(dict(source), "instance", "instance")
    return find_instance(os.fspath(source), validated(ReadOptions, reading, "load"))


def solve(
    instance: Instance,
    *,
    scenario: str = "crisp",
    ranking: str = "yager1",
    rounding: str = "none",
    solver: str = DEFAULT_SOLVER,
    params: Mapping[str, Any] | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    start_from: Plan | None = None,
    pins: Collection[str] = (),
    workers: int = 1,
) -> Result:
    """One run, or the best of several at once. A plan in the result has passed the checker."""
    case = _case(instance, scenario, ranking, rounding)
    settings = Settings(locate_solver(solver), params or {}, time_limit, iterations)
    pins = [pins] if isinstance(pins, str) else pins
    return replan(case, settings, seed, start_from, pins, workers=workers)


def check(
    instance: Instance,
    plan: Plan | Mapping[str, Any],
    *,
    scenario: str = "crisp",
    ranking: str = "yager1",
    rounding: str = "none",
) -> Verdict:
    """The plan's true objective, and every rule that it breaks."""
    case = _case(instance, scenario, ranking, rounding)
    if isinstance(plan, Mapping):
        plan = validated(case.problem.plan_type, dict(plan), "plan")
    case.problem.require_own(plan)
    return case.problem.check(case.ranked, plan)


def sweep(
    workflow: Location | Mapping[str, Any] | None = None,
    *,
    instances: Sequence[str | Path | Instance] = (),
    scenarios: Sequence[str | Mapping[str, Any]] = (),
    rankings: Sequence[str] = (),
    rounding: str | None = None,
    solvers: Sequence[str | Mapping[str, Any]] = (),
    seeds: int | Sequence[int] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    out: Location = "results",
    workers: int | None = None,
    cluster: str | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
) -> "Results":
    """Do what ``pipeline sweep`` does, and give this sweep's runs. Failed runs are rows too."""
    from pipeline.sweep import sweeping
    from pipeline.sweep.clusters import ClusterChoice

    return sweeping.sweep(
        Path(workflow) if isinstance(workflow, os.PathLike) else workflow,
        out=Path(out),
        cluster=ClusterChoice(cluster, scheduler, workers),
        quiet=quiet,
        instances=instances,
        scenarios=scenarios,
        rankings=rankings,
        rounding=rounding,
        solvers=solvers,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
    ).results()


def read_results(folder: Location = "results") -> "Results":
    """A results folder: ``rows(sql)`` gives dictionaries, and ``arrow(sql)`` an Arrow table."""
    from pipeline.results.reader import Results

    return Results(Path(folder))


def _case(instance: Instance, scenario: str, ranking: str, rounding: str) -> Case:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, not {type(instance).__name__}. Call load first.")
    vague = PROBLEMS[instance.problem].vague
    return Case(instance, Treatment.named(vague, scenario, ranking, rounding))
