"""A sweep on 1,000 light workers over loopback, begun with the usual limit of 1,024 open files.

The command, its scheduler, TLS, the version check and the results folder are real, and so is each
Dask worker. The queue is the tests' stand-in for PBS. To fit one machine, a job's workers share a
process, and each waits for RUN_SECONDS in place of starting a runner.

Run: python -m tests.benchmarks.sweep_many_workers [WORKERS [HARD_LIMIT_ON_OPEN_FILES]]
"""

import argparse
import asyncio
import functools
import resource
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.experiments.clusters import stand_ins
from tests.experiments.clusters.support import queue_choice, running, sweep_arguments
from tests.experiments.support import stored
from tests.support.commands import PIPELINE, environment

JOBS, RUN_SECONDS, RUNS_A_WORKER, USUAL_LIMIT = 4, 60, 2, 1024
ONE_SOLVER_AT_A_TIME = threading.Lock()
# Takes the place of Python in the jobs' scripts.
JOB = """#!/bin/sh
[ "$2" = -c ] && exec "{python}" "$@"
exec "{python}" -c "from tests.benchmarks.sweep_many_workers import job; job()" "$@"
"""


def waiting_supervisor(batch, schema):
    from distributed import get_worker

    from pipeline.experiments.dispatch.work import (
        BatchResult,
        json_lines,
        table_from,
        unpack_work,
    )

    rows = []
    for chunk in batch.chunks:
        for seed in chunk.items:
            time.sleep(RUN_SECONDS)
            with ONE_SOLVER_AT_A_TIME:
                rows += unpack_work(chunk.work).rows(seed)
    rows = [row | {"host": get_worker().name} for row in rows]
    return BatchResult(table_from(json_lines(rows), schema), [RUN_SECONDS] * len(rows), None)


def job():
    import dask.config
    from distributed import Security, Worker

    from pipeline.experiments.clusters import probe
    from pipeline.experiments.dispatch import supervisor

    parser = argparse.ArgumentParser()
    for option in ("--name", "--nworkers", "--tls-key"):
        parser.add_argument(option)
    options, _ = parser.parse_known_args()
    [scheduler] = [word for word in sys.argv if word.startswith("tls://")]
    key = options.tls_key
    security = Security(tls_ca_file=key, tls_worker_cert=key, tls_worker_key=key)
    supervisor.supervise = waiting_supervisor
    probe.package_hash_on_disk = functools.cache(probe.package_hash_on_disk)
    dask.config.set({"distributed.admin.system-monitor.interval": "1h"})

    async def work():
        workers = [
            await Worker(
                scheduler,
                name=f"{options.name}-{number}",
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                security=security,
                nthreads=1,
                memory_limit=0,
            )
            for number in range(int(options.nworkers))
        ]
        await asyncio.gather(*(worker.finished() for worker in workers))

    asyncio.run(work())


def main(workers=1000, hard_limit=None):
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    with tempfile.TemporaryDirectory() as name:
        folder, python, runs = Path(name), Path(name, "python"), RUNS_A_WORKER * workers
        python.write_text(JOB.format(python=sys.executable))
        python.chmod(0o755)
        queue_choice(folder, "pbs", cores=workers // JOBS, max_jobs=JOBS, python=python)
        variables = environment(PATH=stand_ins.install(folder / "queue"), TMPDIR=name)
        limit = ["prlimit", f"--nofile={USUAL_LIMIT}:{hard_limit or hard}"]
        command = [*limit, *PIPELINE, *sweep_arguments(folder, runs), "--cluster=hpc"]
        began, files, memory, seconds = time.perf_counter(), 0, 0, 0
        with running(command, folder, "log", variables) as sweep:
            client = psutil.Process(sweep.pid)
            try:
                while sweep.poll() is None:
                    with suppress(psutil.Error):
                        files = max(files, client.num_fds())
                        memory = max(memory, client.memory_info().rss)
                        seconds = sum(client.cpu_times()[:2])
                    time.sleep(0.5)
            finally:
                stand_ins.cancel(folder / "queue", stand_ins.jobs(folder / "queue"))
        elapsed = time.perf_counter() - began
        print(sweep.said(), file=sys.stderr)
        rows = stored(folder / "results", ["host", "status"])
    hosts = {row["host"] for row in rows if row["status"] == "feasible"}
    print(f"{len(rows):,} runs of {RUN_SECONDS} s in {elapsed:.0f} s, by {len(hosts):,} workers")
    print(f"the client: {files:,} open files, {memory / 1e6:.0f} MB, {seconds:.0f} s of processor")
    assert (sweep.returncode, len(rows), len(hosts)) == (0, runs, workers)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
