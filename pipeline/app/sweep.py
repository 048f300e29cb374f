"""Runs a workflow on a cluster, says beforehand what that takes, and checks a cluster."""

import threading
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from pydantic import InstanceOf

from pipeline.analysis.published import read_published
from pipeline.app.requests import (
    SEVERAL,
    Answer,
    ClusterRequest,
    Data,
    Location,
    Names,
    OptionalName,
    OptionalNumber,
    PathText,
    ReadingRequest,
    Scenarios,
    Text,
    job,
    must_be,
)
from pipeline.experiments import forecast as forecasting
from pipeline.experiments.sweeping import FinishedSweep, run_design
from pipeline.experiments.workflow.design import Design, design
from pipeline.experiments.workflow.loading import Overrides
from pipeline.model.instance import Instance
from pipeline.model.wording import printable
from pipeline.toolkit.progress import Progress
from pipeline.toolkit.tables import Table, columns_of

_IN_A_FILE = "a name such as FILE.py:FUNCTION (workers need a function's source in a file)"


class SweepRequest(ReadingRequest, ClusterRequest):
    """A workflow, and what takes the place of its keys."""

    workflow: Annotated[
        Data | PathText | None, must_be("a path, a bundled name or a dictionary")
    ] = None
    instances: Annotated[
        tuple[InstanceOf[Instance] | PathText, ...],
        SEVERAL,
        must_be("an Instance, a path or a set's name, or a list of such"),
    ] = ()
    scenarios: Scenarios = ()
    rankings: Names = ()
    rounding: OptionalName = None
    solvers: Annotated[
        tuple[Text | Data, ...], SEVERAL, must_be(f"{_IN_A_FILE}, or a list of such")
    ] = ()
    # These three may be lists, and are validated with the workflow.
    seeds: Any = None
    time_limit: Any = None
    iterations: Any = None
    timeout: OptionalNumber = None
    best_known: Names = ()
    out: Location = Path("results")


@dataclass(frozen=True)
class Swept(Answer):
    finished: FinishedSweep
    # How the workflow wants its runs compared.
    published: Path | None
    show_bounds: bool


@job
def sweep(
    request: SweepRequest, *, stop: threading.Event | None = None, progress: Progress | None = None
) -> Swept:
    """Do the runs that the folder lacks.

    Setting ``stop`` raises ``Stopped``. The runs that were finished are kept.
    """
    chosen, workers = _design(request), request.pool(progress, stop)
    workers.choice.planned_workers()  # Refuses a bad choice, even if all is done.
    if chosen.workflow.description:
        workers.progress.say(printable(" ".join(chosen.workflow.description.split())))
    finished = run_design(chosen, request.out, workers)
    return Swept(finished, chosen.published, chosen.workflow.show_bounds)


@dataclass(frozen=True)
class Foreseen(Answer):
    forecast: forecasting.Forecast
    workers: int


@job
def forecast(request: SweepRequest) -> Foreseen:
    """Count the runs to do, and estimate their time."""
    chosen, workers = _design(request), request.pool(None, None).choice.planned_workers()
    return Foreseen(forecasting.forecast(chosen.configurations, request.out), workers or 1)


def check_cluster(request: ClusterRequest) -> Table:
    """List a cluster's machines, and raise if it cannot run this version."""
    from pipeline.experiments.clusters import open_cluster
    from pipeline.experiments.clusters.checks import machines

    with open_cluster(request.pool(None, None).choice) as cluster:
        rows = machines(cluster.client)
        title = f"The cluster at {cluster.client.scheduler.address} can run this version."
    return Table(columns_of(list(rows[0])), rows, title=title)


def _design(request: SweepRequest) -> Design:
    overrides = Overrides(**{key.name: getattr(request, key.name) for key in fields(Overrides)})
    chosen = design(request.workflow, overrides)
    if chosen.published:
        read_published(chosen.published)  # A bad file is refused before the runs, not after.
    return chosen
