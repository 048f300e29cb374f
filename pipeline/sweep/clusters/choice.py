"""What the user asked for, and the cluster that it comes to."""

import math
from dataclasses import dataclass
from pathlib import Path

from pipeline.formats.validation import validated
from pipeline.model.errors import InputError, notify
from pipeline.model.wording import unknown
from pipeline.sweep.clusters.file import FILE_NAME, find_cluster_file, read_clusters
from pipeline.sweep.clusters.settings import Cluster, ExistingScheduler, Local, Queue, Ssh


@dataclass(frozen=True)
class ClusterChoice:
    """The options ``--cluster``, ``--scheduler``, ``--workers`` and ``--cluster-file``."""

    name: str | None = None
    scheduler: str | None = None
    workers: int | None = None
    file: Path | None = None

    def cluster(self) -> Cluster:
        """The file's entry, overridden by the options. Nothing is started or contacted."""
        cluster = self._at_address() if self.scheduler is not None else self._named()
        if self.workers is None:
            return cluster
        if isinstance(cluster, ExistingScheduler):
            notify("--workers is ignored: a running scheduler brings its own workers.")
            return cluster
        changes = {"workers": self.workers}
        if isinstance(cluster, Queue):
            jobs = math.ceil(self.workers / cluster.cores)
            changes = {"max_jobs": jobs, "min_jobs": min(jobs, cluster.min_jobs)}
        return validated(type(cluster), cluster.model_dump() | changes, "--workers")

    def planned_workers(self) -> int | None:
        """How many workers there will be at most, if that is known without connecting."""
        from dask.system import CPU_COUNT

        match cluster := self.cluster():
            case Local():
                return cluster.workers or CPU_COUNT
            case Ssh() if cluster.workers:
                return cluster.workers * len(cluster.hosts)
            case Queue():
                return cluster.cores * cluster.max_jobs
        return None

    def _named(self) -> Cluster:
        path = Path(self.file) if self.file else find_cluster_file()
        clusters = {"local": Local(), **(read_clusters(path) if path else {})}
        name = "local" if self.name is None else self.name
        if name in clusters:
            return clusters[name]
        if path is None:
            raise InputError(
                f'unknown cluster "{name}": there is no {FILE_NAME} in {Path.cwd()}. Write one, '
                'name one with --cluster-file, or choose "local".'
            )
        raise InputError(f"{path}: {unknown('cluster', name, clusters)}")

    def _at_address(self) -> ExistingScheduler:
        """With ``--cluster`` too, the address is replaced and the certificates are kept."""
        named = {}
        if self.name is not None:
            cluster = self._named()
            if not isinstance(cluster, ExistingScheduler):
                raise InputError(
                    f'--cluster "{self.name}" starts its own scheduler, but --scheduler names '
                    "a running one. Give only one of them."
                )
            named = cluster.model_dump()
        return validated(ExistingScheduler, named | {"address": self.scheduler}, "--scheduler")
