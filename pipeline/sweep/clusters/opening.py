"""Opens a cluster of any kind."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pipeline.sweep.clusters.choice import ClusterChoice

if TYPE_CHECKING:
    from distributed import Client


@contextmanager
def open_cluster(choice: ClusterChoice) -> Iterator["Client"]:
    from distributed import Client

    from pipeline.sweep.clusters.local import local_cluster

    if choice.scheduler:
        with Client(choice.scheduler, timeout=8, set_as_default=False) as client:
            yield client
    else:
        with local_cluster(choice.planned_workers() or 1) as client:
            yield client


def capacity(client: "Client") -> int:
    """How many tasks the cluster can run at once, counting workers that it may yet start."""
    return max(1, sum(client.nthreads().values()))


def waits_in_queue(client: "Client") -> bool:
    """Whether it is normal for this cluster to have no worker for a long while."""
    return False
