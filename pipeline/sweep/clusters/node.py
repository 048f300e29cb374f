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
import threading
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

import dask.config
import psutil
from dask.system import CPU_COUNT
from distributed import Security, Status, Worker
from distributed.comm import get_address_host
from distributed.utils import get_ip

from pipeline.sweep.clusters.launch import STARTED
from pipeline.sweep.clusters.probe import report

# The exit status of a worker that never got to work, and so is not worth starting again.
_NEVER_JOINED = 75
_POLL_SECONDS = 0.05
_INPUT_ENDED = threading.Event()


def main() -> None:
    report()
    if not (line := sys.stdin.readline()):
        return
    orders = json.loads(line)
    for sign in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, sign), lambda *_: sys.exit())
    with suppress(OSError, AttributeError):
        os.setpgid(0, 0)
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
        # What a dead worker had started is nobody's child any more, but still of our group.
        if hasattr(os, "killpg") and not isinstance(sys.exception(), Exception):
            os.killpg(os.getpid(), signal.SIGKILL)


def _keep_workers(orders: dict[str, Any], scratch: str) -> None:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")

    def start() -> BaseProcess:
        worker = context.Process(target=_work, args=(orders, scratch))
        worker.start()
        return worker

    count = orders["workers"] or CPU_COUNT
    print(f"{STARTED}{count}", flush=True)
    workers = [start() for _ in range(count)]
    threading.Thread(target=_wait_for_end_of_input, daemon=True).start()
    while workers and not _INPUT_ENDED.is_set():
        wait([worker.sentinel for worker in workers], _POLL_SECONDS)
        workers = [
            worker if worker.exitcode is None else start()
            for worker in workers
            if worker.exitcode != _NEVER_JOINED
        ]


def _wait_for_end_of_input() -> None:
    # Not through sys.stdin, whose lock a forked worker would find taken.
    with suppress(OSError):
        while os.read(0, 1024):
            pass
    _INPUT_ENDED.set()


def _work(orders: dict[str, Any], scratch: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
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
        print(f"a worker cannot join {orders['scheduler']}: {error}", file=sys.stderr, flush=True)
        os._exit(_NEVER_JOINED)
    if worker.status != Status.running:
        os._exit(_NEVER_JOINED)
    await worker.finished()
    # A plain return would wait for a run that may never end.
    os._exit(0)


if __name__ == "__main__":
    main()
