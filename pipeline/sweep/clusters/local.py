"""Workers on this machine."""

import json
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import dask.config
from distributed import Client, Scheduler, SpecCluster


@contextmanager
def local_cluster(workers: int) -> Iterator[Client]:
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    node = subprocess.Popen(
        [sys.executable, "-P", "-m", "pipeline.sweep.clusters.node"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env=os.environ | threads | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,
        text=True,
    )
    assert node.stdin
    config = {"distributed.worker.profile.enabled": False, "distributed.scheduler.http.routes": []}
    options = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
    scheduler = {"cls": Scheduler, "options": options | {"dashboard": False}}
    with (
        dask.config.set(config),
        SpecCluster(scheduler=scheduler, silence_logs=logging.CRITICAL) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        try:
            orders = {"scheduler": cluster.scheduler_address, "workers": workers, "patience": 60}
            print(json.dumps(orders | {"security": {}, "config": config}), file=node.stdin)
            node.stdin.flush()
            client.wait_for_workers(workers, timeout=120)
            yield client
        finally:
            node.stdin.close()
            node.wait()
