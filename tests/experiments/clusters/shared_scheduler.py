"""`dask scheduler` and `dask worker` as separate processes, each in a folder of its own."""

from contextlib import contextmanager

import pytest

from pipeline.experiments.clusters import ClusterChoice, open_cluster
from pipeline.model.errors import PipelineError
from tests.experiments.clusters.support import (
    running_dask,
    write_clusters,
)
from tests.experiments.dispatch.work import wait_until


@contextmanager
def worker(address, home, *arguments):
    with running_dask("worker", address, "--nthreads=1", "--no-nanny", *arguments, home=home) as it:
        yield it


@contextmanager
def scheduler(home, *arguments):
    with running_dask("scheduler", "--port=0", *arguments, home=home) as process:
        wait_until(lambda: "dashboard at" in process.said())
        process.address = process.said().partition("Scheduler at:")[2].split()[0]
        yield process


def choice(folder, address, **more):
    entry = {"kind": "scheduler", "address": address, **more}
    return ClusterChoice("there", file=write_clusters(folder, there=entry))


def refusal(chosen, error=PipelineError):
    with pytest.raises(error) as caught, open_cluster(chosen):
        pass
    return str(caught.value)
