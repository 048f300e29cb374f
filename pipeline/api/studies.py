"""The functions that sweep, and that compare, replay and draw plans."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.api.answers import Chart, Result, Tables
from pipeline.api.calling import (
    CallError,
    Definition,
    Location,
    Names,
    on_cluster,
    progress_for,
    public,
    require_known,
)
from pipeline.api.plans import Scheduler
from pipeline.app import requests
from pipeline.app.check import draw
from pipeline.app.plans import TREATMENT_KEYS, PlanRequest
from pipeline.model.errors import InputError
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan

if TYPE_CHECKING:
    from pipeline.api.results import Results


@public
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
    from pipeline.app import sweep as sweeping

    request = sweeping.SweepRequest(
        workflow=workflow,
        instances=instances,
        scenarios=scenarios,
        rankings=rankings,
        rounding=rounding,
        solvers=solvers,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        out=out,
        **on_cluster(workers, cluster, scheduler),
    )
    progress = progress_for(quiet)
    finished = sweeping.sweep(request, progress=progress).finished
    for line in finished.notices:
        progress.say(line)
    return Results(finished.folder, finished.run_ids)


@public
def read_results(folder: Location = "results") -> "Results":
    """Open a results folder, whose ``rows(sql)`` and ``arrow(sql)`` answer queries."""
    from pipeline.api.results import Results

    return Results(requests.field_of(requests.Location, "folder", folder))


@public
def compare(
    source: "Results | Location" = "results",
    *,
    by: Names = (),
    across: str | None = None,
    show: Names = (),
    bounds: bool = False,
    published: Location | None = None,
    test: bool = False,
    sooner_than: str | None = None,
    latest: bool = False,
    **only: Names,
) -> Tables:
    """Do what ``pipeline compare`` does. ``only`` chooses runs, as in ``solver="vns*"``."""
    from pipeline.app import results

    request = results.CompareRequest(
        by=by,
        across=across,
        show=show,
        bounds=bounds,
        published=published,
        test=test,
        sooner_than=sooner_than,
        latest=latest,
        **_stored_runs("compare", source, only),
    )
    compared = results.compare(request)
    return Tables(compared.for_people, compared.for_scripts, compared.warnings)


@public
def stress(
    source: "Result | Instance | Results | Location" = "results",
    plan: Plan | Definition | Location | None = None,
    *,
    scenarios: str | Definition | Iterable[str | Definition] = (),
    samples: int = 10_000,
    seed: int = 1,
    together: bool = False,
    deadline: float | None = None,
    show: Names = (),
    workers: int | None = None,
    cluster: str | None = None,
    scheduler: Scheduler = None,
    quiet: bool = False,
    **only: Any,
) -> Tables:
    """Do what ``pipeline stress`` does: replay plans while times vary as in ``scenarios``.

    ``only`` chooses among stored plans, as in ``planned_for="crisp"``. For an instance and its
    plan, it says what the plan was made for.
    """
    from pipeline.app import stress as stressing

    request = stressing.StressRequest(
        scenarios=scenarios,
        samples=samples,
        seed=seed,
        together=together,
        deadline=deadline,
        show=show,
    )
    if "scenario" in only:
        raise CallError("stress: give scenarios for what happens, or planned_for for the plans.")
    only = {"scenario" if key == "planned_for" else key: value for key, value in only.items()}
    plans = _one_plan("stress", source, plan, only) or stressing.StoredPlans(
        **_stored_runs("stress", source, only), **on_cluster(workers, cluster, scheduler)
    )
    found = stressing.stress(request, plans, progress=progress_for(quiet))
    unused = ["A deadline is for a makespan, and these plans have none."] * found.is_deadline_unused
    return Tables(found.tables(True), found.tables(False), unused, Chart(found.paint))


@public
def plot(
    source: "Result | Instance | Tables | Results | Location" = "results",
    plan: Plan | Definition | Location | None = None,
    *,
    kind: str = "plan",
    latest: bool = False,
    **only: Any,
) -> Chart:
    """Draw one plan, what ``stress`` found, or what ``pipeline plot`` draws of stored runs.

    ``only`` chooses among stored runs. For an instance and its plan, it says what the plan was
    made for.
    """
    if isinstance(source, Tables):
        if source._chart is None or plan is not None or only or kind != "plan":
            raise CallError("plot: of tables, it draws those of stress, and takes nothing else.")
        return source._chart
    if one := _one_plan("plot", source, plan, only):
        if kind != "plan":
            raise InputError(f'plot: one plan has no chart "{kind}". Give the results of a sweep.')
        return Chart(draw(one).paint if isinstance(one, PlanRequest) else one.painter())
    from pipeline.app import results

    request = results.PlotRequest(
        kind=kind,
        latest=latest,
        how_to_choose="Choose one with instance= and scenario=.",
        **_stored_runs("plot", source, only),
    )
    with results.charts(request) as charts:
        [(_, paint)] = charts.painters
    return Chart(paint)


def _one_plan(function: str, source: object, plan: object, made_for: Mapping[str, Any]) -> Any:
    """Return the answer or the request that holds the one plan meant. None for stored runs."""
    if isinstance(source, Instance if plan is None else Result):
        raise CallError(f"{function}: an Instance and a plan go together. Give both, or a Result.")
    if isinstance(source, Result):
        planned = source._required(function)
        if made_for:
            raise CallError(f"{function}: a Result knows what it was made for. Leave that out.")
        return planned
    if plan is None:
        return None
    require_known(function, made_for, TREATMENT_KEYS)
    return PlanRequest(instance=source, plan=plan, **made_for)


def _stored_runs(function: str, source: object, only: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields that choose stored runs. Results are opened anew, so may be closed."""
    from pipeline.app.results import AXES, ResultsReader

    require_known(function, only, AXES)
    if isinstance(source, ResultsReader):
        return {"source": source.folder, "run_ids": source.run_ids, **only}
    return {"source": source, **only}
