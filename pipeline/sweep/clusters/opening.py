"""Opens a cluster of any kind. Dask is imported only then."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from pipeline.model.errors import InputError
from pipeline.runs.fingerprint import package_hash
from pipeline.runs.own.loading import importing_a_solver
from pipeline.sweep.clusters.choice import ClusterChoice
from pipeline.sweep.clusters.launch import IN_WORKER, local_node, ssh_nodes
from pipeline.sweep.clusters.settings import Cluster, ExistingScheduler, Local, Queue

if TYPE_CHECKING:
    from distributed import Client

    from pipeline.sweep.clusters.scaling import Scaler

_SCALERS: "WeakKeyDictionary[Client, Scaler]" = WeakKeyDictionary()  # Of the clients of queues.


@contextmanager
def open_cluster(choice: ClusterChoice) -> Iterator["Client"]:
    """A client whose scheduler and workers have this code, as will all workers that join."""
    if importing_a_solver() or os.environ.get(IN_WORKER):
        raise InputError(
            "a solver's file starts a sweep when it is imported. Put that call under "
            'if __name__ == "__main__":'
        )
    cluster = choice.cluster()
    package_hash()  # Taken now, before anything can edit the files.
    with ExitStack() as stack:
        yield _open(cluster, stack)


def _open(cluster: Cluster, stack: ExitStack) -> "Client":
    began = time.monotonic()
    # Workers start first, so that they import Dask while we do.
    nodes = []
    if not isinstance(cluster, ExistingScheduler | Queue):
        nodes = [local_node()] if isinstance(cluster, Local) else ssh_nodes(cluster)
    for node in nodes:
        stack.callback(node.close)

    from pipeline.sweep.clusters import checks, existing, node_workers, queues, scheduler

    stack.enter_context(scheduler.quiet_dask())
    if isinstance(cluster, ExistingScheduler):
        client = stack.enter_context(existing.connected(cluster, began))
    else:
        client = stack.enter_context(scheduler.own_scheduler(cluster))
        if isinstance(cluster, Queue):
            _SCALERS[client] = stack.enter_context(queues.queued_workers(cluster, client))
        else:
            stack.enter_context(node_workers.node_workers(nodes, cluster, client))
    stack.enter_context(checks.same_code_only(client))
    return client


def capacity(client: "Client") -> int:
    """How many tasks the cluster can run at once, counting workers that it may yet start."""
    if client in _SCALERS:
        return _SCALERS[client].max_workers
    return max(1, sum(client.nthreads().values()))


def waits_in_queue(client: "Client") -> bool:
    """Whether it is normal for this cluster to have no worker for a long while."""
    return client in _SCALERS and _SCALERS[client].failure is None
