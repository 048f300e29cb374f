"""Keeps worker processes running on one machine, for as long as its standard input is open.

This stands in for Dask's nannies. It imports everything once and forks, never imports the
user's script, and outlives no client: however the client ends, the pipe closes.
"""

import asyncio
import json
import logging
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

import dask.config
import psutil
from dask.system import CPU_COUNT
from distributed import Security, Worker
from distributed.comm import get_address_host
from distributed.utils import get_ip

from pipeline.solvers.fingerprint import package_hash

# The exit status of a worker that never got to work, and so is not worth starting again.
_NEVER_JOINED = 75
_POLL_SECONDS = 0.05


def main() -> None:
    package_hash()
    if not (line := sys.stdin.readline()):
        return
    orders = json.loads(line)
    for sign in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, sign), lambda *_: sys.exit())
    scratch = tempfile.mkdtemp(prefix="seaside-workers-")
    try:
        _keep_workers(orders, scratch)
    finally:
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
        for worker in multiprocessing.active_children():
            worker.join()
        shutil.rmtree(scratch, ignore_errors=True)


def _keep_workers(orders: dict[str, Any], scratch: str) -> None:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")

    def start() -> BaseProcess:
        worker = context.Process(target=_work, args=(orders, scratch))
        worker.start()
        return worker

    workers = [start() for _ in range(orders["workers"] or CPU_COUNT)]
    print(json.dumps({"workers": len(workers)}), flush=True)
    os.set_blocking(sys.stdin.fileno(), False)
    while workers and _input_is_open():
        wait([worker.sentinel for worker in workers], _POLL_SECONDS)
        workers = [
            worker if worker.exitcode is None else start()
            for worker in workers
            if worker.exitcode != _NEVER_JOINED
        ]


def _input_is_open() -> bool:
    try:
        return bool(os.read(sys.stdin.fileno(), 1024))
    except BlockingIOError:
        return True


def _work(orders: dict[str, Any], scratch: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # What a solver prints must not end up among the results on standard output.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    dask.config.set(orders["config"])
    asyncio.run(_serve(orders, scratch))


async def _serve(orders: dict[str, Any], scratch: str) -> None:
    try:
        worker = await Worker(
            orders["scheduler"],
            host=get_ip(get_address_host(orders["scheduler"])),
            security=Security(**orders["security"]),
            nthreads=1,
            memory_limit=0,
            local_directory=scratch,
            dashboard=False,
            dashboard_address="127.0.0.1:0",
            death_timeout=orders["patience"],
        )
    except Exception as error:
        print(f"A worker cannot join {orders['scheduler']}: {error}", file=sys.stderr, flush=True)
        os._exit(_NEVER_JOINED)
    await worker.finished()
    # A plain return would wait for a run that may never end.
    os._exit(0)


if __name__ == "__main__":
    main()
