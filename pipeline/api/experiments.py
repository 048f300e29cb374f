"""Work that runs on a cluster and fills a results folder."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from pipeline.api.arguments import (
    NAMES,
    Definition,
    Location,
    Names,
    as_given,
    checked,
    count,
    location,
    location_or,
    one_of,
    optional,
    several,
)
from pipeline.api.result import Result
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.model.instance import Instance
from pipeline.planning import run
from pipeline.planning.registry import DEFAULT_SOLVER, locate_solver
from pipeline.planning.replanning.earlier_plan import Now
from pipeline.planning.settings import Settings
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated

if TYPE_CHECKING:
    from distributed import Client
    from distributed.deploy import Cluster

    from pipeline.api.results import Results

Scheduler: TypeAlias = "str | Client | Cluster | None"

_MOST_TERMINAL_SEEDS = 10_000
_IN_A_FILE = "a name such as FILE.py:FUNCTION (workers need a function's source in a file)"


@checked(
    workflow=optional(location_or("a path, a bundled name or a dictionary", Mapping)),
    instances=several(location_or("an Instance, a path or a set's name", Instance)),
    solvers=several(one_of(_IN_A_FILE, str, Mapping)),
    time_limit=as_given,  # These may be lists, and are checked with the workflow.
    iterations=as_given,
)
def sweep(
    workflow: Location | Definition | None = None,
    *,
    instances: Sequence[str | Path | Instance] = (),
    scenarios: Sequence[str | Definition] = (),
    rankings: Sequence[str] = (),
    rounding: str | None = None,
    solvers: Sequence[str | Definition] = (),
    seeds: int | Sequence[int] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    out: Location = "results",
    workers: int | None = None,
    cluster: str | None = None,
    scheduler: Scheduler = None,
    quiet: bool = False,
) -> "Results":
    """Do what ``pipeline sweep`` does, and give this sweep's runs. Failed runs are rows too."""
    from pipeline.api.results import Results
    from pipeline.app.pool import pool
    from pipeline.experiments import sweeping
    from pipeline.experiments.clusters import ClusterChoice
    from pipeline.experiments.workflow.design import design
    from pipeline.experiments.workflow.loading import Overrides

    overrides = Overrides(
        instances=instances,
        scenarios=scenarios,
        rankings=rankings,
        rounding=rounding,
        solvers=solvers,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
    )
    named = workflow if workflow is None or isinstance(workflow, Mapping) else str(workflow)
    on = pool(ClusterChoice(cluster, scheduler, workers, closes_on_signals=True), quiet)
    done = sweeping.run_design(design(named, overrides), Path(out), on)
    for notice in done.notices:
        on.progress.say(notice)
    return Results(done.folder, done.run_ids)


@checked()
def read_results(folder: Location = "results") -> "Results":
    """A results folder: ``rows(sql)`` gives dictionaries, and ``arrow(sql)`` an Arrow table."""
    from pipeline.api.results import Results

    return Results(Path(folder))


@checked(
    terminal=location_or("a path or a dictionary", Mapping),
    scenarios=NAMES,
    solver=one_of(_IN_A_FILE, str),
    seeds=count,
    start_from=optional(location),
)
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
    start_from: Location | None = None,
    now: Now | None = None,
    pins: Names = (),
    move_price: float | None = None,
    **reading: Any,
) -> Result:
    """Do what ``pipeline plan`` does. The result's plan has the berths and each vessel's cranes."""
    from pipeline.analysis.report import write_report
    from pipeline.app.pool import pool
    from pipeline.experiments.clusters import ClusterChoice
    from pipeline.terminal import planning
    from pipeline.terminal.reading import read_earlier, read_terminal, terminal_from
    from pipeline.terminal.saving import require_not_overwritten, save
    from pipeline.terminal.stored import joined_plan_in

    began, folder = time.perf_counter(), Path(out)
    options = validated(ReadOptions, reading, "plan_terminal")
    if seeds > _MOST_TERMINAL_SEEDS:
        raise InputError(f"plan_terminal: seeds is {seeds}. Give 1 to {_MOST_TERMINAL_SEEDS:,}.")
    if isinstance(terminal, Mapping):
        found = terminal_from(terminal)
    else:
        found = read_terminal(Path(terminal), options)
        require_not_overwritten(Path(terminal), folder)
    treatments = Treatments.named(tuple(scenarios), ranking, rounding)
    settings = Settings(locate_solver(solver), time_limit=time_limit, iterations=iterations)
    choice = ClusterChoice(cluster, scheduler, workers, closes_on_signals=True)
    start = None if start_from is None else Path(start_from)
    earlier = read_earlier(found, options, start, now, tuple(pins), move_price)
    planned = planning.plan_terminal(
        found, treatments, settings, seeds, folder, pool(choice, quiet), earlier
    )
    save(planned, found, treatments, folder)
    write_report(folder, folder / "report.html")
    plan, berths = planned.plan, planned.berth_run
    whole = run.Result("feasible", plan, plan.objective, seconds=time.perf_counter() - began)
    if planned.replanned:
        again = planned.replanned[1]
        whole = replace(whole, move_cost=again.move_cost, saving=again.saving)
    result = Result._of(whole, run.Case(berths.instance, berths.treatment), berths.plan, solver)
    result._joined = joined_plan_in(folder)
    return result
