"""What the user asked for, and the cluster that it comes to."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.experiments.clusters.settings import (
    FILE_NAME,
    Cluster,
    ExistingScheduler,
    Local,
    Queue,
    Ssh,
    find_cluster_file,
    read_clusters,
)
from pipeline.model.errors import InputError, notify
from pipeline.model.options import option
from pipeline.model.wording import unknown
from pipeline.toolkit.documents.validation import validated


class DaskObject(NamedTuple):
    """A Dask client or cluster that the caller has made, and keeps."""

    address: str
    security: Any


@dataclass(frozen=True)
class ClusterChoice:
    """The options ``cluster``, ``scheduler``, ``workers`` and ``cluster_file``."""

    name: str | None = None
    scheduler: Any = None  # An address, or from Python a Dask client or cluster.
    workers: int | None = None
    file: Path | None = None
    closes_on_signals: bool = False  # On SIGTERM and SIGHUP, through handlers set while it is open.

    def __post_init__(self) -> None:
        if not isinstance(self.scheduler, str | None):
            _dask_object(self.scheduler)
            if self.name is not None:
                raise InputError(
                    f'scheduler is given, but cluster is "{self.name}". Give only one.'
                )

    def cluster(self) -> Cluster | DaskObject:
        """Return the file's entry with the options applied. Nothing is started or contacted."""
        cluster = self._named() if self.scheduler is None else self._running()
        if self.workers is None:
            return cluster
        if isinstance(cluster, ExistingScheduler | DaskObject):
            notify(f"{option('workers')} is ignored: a running scheduler brings its own workers.")
            return cluster
        changes = {"workers": self.workers}
        if isinstance(cluster, Queue):
            jobs = math.ceil(self.workers / cluster.cores)
            changes = {"max_jobs": jobs, "min_jobs": min(jobs, cluster.min_jobs)}
        return validated(type(cluster), cluster.model_dump() | changes, option("workers"))

    def planned_workers(self) -> int | None:
        return planned_workers(self.cluster())

    def require_time_for(self, time_limit: float) -> None:
        cluster = self._named() if self.scheduler is None else None
        if isinstance(cluster, Queue) and time_limit >= cluster.walltime_seconds:
            raise InputError(
                f'a run may take {time_limit:g} s, but the jobs of cluster "{self.name}" end after '
                f"{cluster.walltime}. Raise walltime in {FILE_NAME}, or lower the time limit."
            )

    def _named(self) -> Cluster:
        path = Path(self.file) if self.file else find_cluster_file()
        clusters = {"local": Local(), **(read_clusters(path) if path else {})}
        name = "local" if self.name is None else self.name
        if name in clusters:
            return clusters[name]
        if path is None:
            raise InputError(
                f'unknown cluster "{name}": there is no {FILE_NAME} in {Path.cwd()}. Write one, '
                f'name one with {option("cluster_file")}, or choose "local".'
            )
        raise InputError(f"{path}: {unknown('cluster', name, clusters)}")

    def _running(self) -> ExistingScheduler | DaskObject:
        """Describe the running scheduler. A named one keeps its certificates, at this address."""
        if not isinstance(self.scheduler, str):
            return _dask_object(self.scheduler)
        named = {}
        if self.name is not None:
            cluster = self._named()
            if not isinstance(cluster, ExistingScheduler):
                raise InputError(
                    f'{option("cluster")} "{self.name}" starts its own scheduler, but '
                    f"{option('scheduler')} names a running one. Give only one of them."
                )
            named = cluster.model_dump()
        return validated(
            ExistingScheduler, named | {"address": self.scheduler}, option("scheduler")
        )


def _dask_object(given: Any) -> DaskObject:
    from distributed import Client

    # Dask's own Client, too, takes anything with a scheduler_address for a cluster.
    is_client = isinstance(given, Client)
    if isinstance(given, type) or not (is_client or hasattr(given, "scheduler_address")):
        fault = f"is of type {type(given).__name__}. Give an address, a Dask Client or a cluster"
    elif getattr(given, "asynchronous", False):
        fault = "is asynchronous, and a sweep would block it. Leave out asynchronous=True"
    elif "clos" in str(getattr(given, "status", "")):
        fault = "has been closed. Give one that is running"
    else:
        address = given.scheduler.address if is_client else given.scheduler_address
        return DaskObject(address, getattr(given, "security", None))
    raise InputError(f"scheduler {fault}.")


def planned_workers(cluster: Cluster | DaskObject) -> int | None:
    """Return the most workers there will be, if that is known without connecting."""
    from dask.system import CPU_COUNT

    match cluster:
        case Local():
            return cluster.workers or CPU_COUNT
        case Ssh() if cluster.workers:
            return cluster.workers * len(cluster.hosts)
        case Queue():
            return cluster.cores * cluster.max_jobs
    return None
