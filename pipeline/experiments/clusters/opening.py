"""Opens a cluster of any kind. Dask is imported only then."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple

from pipeline.experiments.clusters.choice import ClusterChoice, DaskObject, planned_workers
from pipeline.experiments.clusters.process import (
    exit_stack_for_signals,
    raise_open_file_limit,
    undoing_global_changes,
)
from pipeline.experiments.clusters.settings import Cluster, ExistingScheduler, Local, Queue, Ssh
from pipeline.experiments.clusters.worker_command import IN_WORKER
from pipeline.model.errors import InputError
from pipeline.planning.fingerprint import package_hash
from pipeline.planning.own.loading import importing_a_solver

if TYPE_CHECKING:
    from distributed import Client

    from pipeline.experiments.clusters.queues import JobAdaptive

_CONNECT_SECONDS = 9  # Longer suits a busy scheduler, but delays the error if it is dead.
_CLOSING_SECONDS = 0.7  # Longer closes more cleanly, but delays Ctrl-C.


class OpenCluster(NamedTuple):
    client: "Client"
    may_grow: bool = False  # Its workers may come late, and only when it has tasks to spare.
    jobs: "JobAdaptive | None" = None

    def capacity(self, threads: int) -> int:
        """Return how many tasks to hand to the cluster while it has ``threads``."""
        return self.jobs.max_workers if self.jobs else max(1, threads * (1 + self.may_grow))


@contextmanager
def open_cluster(choice: ClusterChoice) -> Iterator[OpenCluster]:
    """Open a cluster whose scheduler and workers have this code, as must all that join later."""
    if importing_a_solver() or os.environ.get(IN_WORKER):
        raise InputError(
            "a solver's file starts a sweep when it is imported. Put that call under "
            'if __name__ == "__main__":'
        )
    cluster = choice.cluster()
    package_hash()  # Taken now, before anything can edit the files.
    with exit_stack_for_signals() if choice.closes_on_signals else ExitStack() as stack:
        undo = stack.enter_context(undoing_global_changes())
        raise_open_file_limit(planned_workers(cluster), undo)
        yield _open(cluster, stack, undo)


def _open(cluster: Cluster | DaskObject, stack: ExitStack, undo: ExitStack) -> OpenCluster:
    """Start or reach a cluster. ``stack`` closes it, and ``undo`` restores global settings."""
    began, jobs = time.monotonic(), None
    from distributed import Client

    from pipeline.experiments.clusters import checks, existing, local, queues, scheduler, ssh

    scheduler.quiet_dask(undo)
    if isinstance(cluster, DaskObject):
        address, security = cluster.address, cluster.security
    elif isinstance(cluster, ExistingScheduler):
        address, security = existing.reach(cluster, began)
    else:
        own = scheduler.own_scheduler(cluster, stack, undo)
        address, security = own.scheduler_address, own.security
        if isinstance(cluster, Local):
            local.start_local_workers(cluster, own, undo)
        elif isinstance(cluster, Ssh):
            ssh.start_ssh_workers(cluster, own, stack)
        else:
            jobs = queues.start_jobs(cluster, own, stack)
    # Always a client of our own: when it closes, all that we put on the scheduler goes.
    client = Client(address, security=security, timeout=_CONNECT_SECONDS, set_as_default=False)
    stack.callback(scheduler.close_quietly, client, _CLOSING_SECONDS)
    if isinstance(cluster, ExistingScheduler):
        existing.wait_for_a_worker(client, began + cluster.wait)
    checks.admit_same_code_only(client)
    return OpenCluster(client, isinstance(cluster, DaskObject | Queue), jobs)
