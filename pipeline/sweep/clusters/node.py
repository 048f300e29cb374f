"""Keeps worker processes running on one machine, in place of Dask's nannies.

It imports everything once and forks, never imports the user's script, and binds each worker to
one address, where a nanny's worker would listen on all.
"""

import argparse
import asyncio
import logging
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
import uuid
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

import dask.config
import psutil
from dask.system import CPU_COUNT
from distributed import Security, Status, Worker
from distributed.comm import get_address_host
from distributed.comm.addressing import unparse_host_port
from distributed.utils import get_ip, get_ip_interface

from pipeline.sweep.clusters.launch import DASK_LOGGERS, LOOPBACK, SPEC_OPTION, STARTED, WorkerSpec
from pipeline.sweep.clusters.probe import report

# The exit status of a worker that never got to work, and so is not worth starting again.
_NEVER_JOINED = 75
_POLL_SECONDS = 0.05  # Shorter ends the workers sooner, but takes time from the search.


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument(
        SPEC_OPTION, dest="spec", type=Path, help="Or else it comes on standard input."
    )
    parser.add_argument("--name", default="worker")
    # dask-jobqueue adds options for `dask worker`, which the spec makes needless.
    options, _ = parser.parse_known_args()
    report()  # Hashes the code as it is loaded, once for all the forked workers.
    if options.spec:
        _keep_workers(WorkerSpec.from_json(options.spec.read_text()), options.name)
    elif line := sys.stdin.readline():
        _serve_while_input_is_open(WorkerSpec.from_json(line), options.name)


def _serve_while_input_is_open(spec: WorkerSpec, name: str) -> None:
    """However the client or the connection ends, the pipe closes."""
    with suppress(OSError, AttributeError):
        os.setpgid(0, 0)
    _keep_workers(spec, name, watch_input=True)
    # A dead worker's children are orphans, but still in our process group.
    with suppress(OSError, AttributeError):
        os.killpg(os.getpid(), signal.SIGKILL)


def _keep_workers(spec: WorkerSpec, name: str, *, watch_input: bool = False) -> None:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    scratch = tempfile.mkdtemp(prefix="seaside-workers-")
    ended = threading.Event()

    def start() -> BaseProcess:
        worker = context.Process(target=_worker_main, args=(spec, name, scratch))
        worker.start()
        return worker

    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        count = spec.workers or CPU_COUNT
        print(f"{STARTED}{count}", flush=True)
        workers = [start() for _ in range(count)]
        if watch_input:
            threading.Thread(target=_set_at_end_of_input, args=[ended], daemon=True).start()
        while workers and not ended.is_set():
            wait([worker.sentinel for worker in workers], _POLL_SECONDS)
            statuses = [(worker, worker.exitcode) for worker in workers]
            workers = [
                worker if status is None else start()
                for worker, status in statuses
                if status != _NEVER_JOINED
            ]
    finally:
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
        for child in multiprocessing.active_children():
            child.join()
        shutil.rmtree(scratch, ignore_errors=True)


def _set_at_end_of_input(ended: threading.Event) -> None:
    # Not through sys.stdin, whose lock a forked worker would find taken.
    with suppress(OSError):
        while os.read(0, 1024):
            pass
    ended.set()


def _worker_main(spec: WorkerSpec, name: str, scratch: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if not dask.config.get("logging", None):
        for library in DASK_LOGGERS:
            logging.getLogger(library).setLevel(logging.CRITICAL + 1)
    dask.config.set(spec.config)
    asyncio.run(_run_worker(spec, name, scratch))


async def _run_worker(spec: WorkerSpec, name: str, scratch: str) -> None:
    try:
        if spec.interface:
            host = get_ip_interface(spec.interface)
        else:
            host = get_ip(get_address_host(spec.scheduler))
        worker = await Worker(
            spec.scheduler,
            name=f"{name}-{uuid.uuid4().hex[:12]}",
            host=unparse_host_port(host),
            security=Security(**spec.security),
            nthreads=1,
            memory_limit=0,
            local_directory=scratch,
            dashboard=False,
            dashboard_address=f"{LOOPBACK}:0",
            death_timeout=spec.death_timeout,
        )
    except Exception as error:
        with suppress(OSError):
            print(f"a worker cannot join {spec.scheduler}: {error}", file=sys.stderr, flush=True)
        os._exit(_NEVER_JOINED)
    if worker.status != Status.running:
        os._exit(_NEVER_JOINED)
    await worker.finished()
    # A plain return would wait for a task that may never end.
    os._exit(0)


if __name__ == "__main__":
    main()
