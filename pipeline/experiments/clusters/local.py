"""Workers on this machine, under Dask's nannies.

A plain ``LocalCluster`` cannot keep its workers from the user's script and from Ctrl-C.
"""

import asyncio
import os
import signal
import sys
from contextlib import ExitStack, suppress
from importlib.machinery import ModuleSpec
from multiprocessing import resource_tracker

import dask.config
from dask.system import CPU_COUNT
from distributed import Nanny, SpecCluster

from pipeline.experiments.clusters.scheduler import dask_log_level
from pipeline.experiments.clusters.settings import Local
from pipeline.experiments.clusters.worker_command import LOOPBACK, WORKER_ENVIRONMENT
from pipeline.model.errors import PipelineError
from pipeline.model.options import option

_OTHER_VARIABLES = ("PYTHONHASHSEED", "PYTHONSAFEPATH", "__DASK_PARENT_PID")


def start_local_workers(cluster: Local, own: SpecCluster, undo: ExitStack) -> None:
    # A spawned process runs the user's script again, unless that seems to be a package's __main__.
    main = sys.modules["__main__"]
    undo.callback(setattr, main, "__spec__", getattr(main, "__spec__", None))
    main.__spec__ = ModuleSpec("__main__", None)
    # A nanny leaves its worker's variables in our own environment.
    variables = [*dask.config.get("distributed.nanny.pre-spawn-environ"), *_OTHER_VARIABLES]
    for name in variables - os.environ.keys():
        undo.callback(os.environ.pop, name, None)
    os.environ.setdefault("PYTHONSAFEPATH", "1")  # Or a user's random.py would hide Python's.
    options = {
        "host": LOOPBACK,
        "nthreads": 1,
        "memory_limit": 0,
        "security": own.security,
        "env": WORKER_ENVIRONMENT,
        "preload": __name__,
        "dashboard": False,
        "dashboard_address": f"{LOOPBACK}:0",
        "silence_logs": dask_log_level(),
    }
    for number in range(cluster.workers or CPU_COUNT):
        own.worker_spec[number] = {"cls": Nanny, "options": options | {"name": f"local-{number}"}}
    try:
        own.sync(_start, own, callback_timeout=cluster.wait)
    except (OSError, RuntimeError) as error:
        raise PipelineError(
            f"workers did not start on this machine: {error.__cause__ or error}\n"
            f"Try fewer {option('workers')}, or raise wait in cluster.yaml."
        ) from None


async def _start(own: SpecCluster) -> None:
    if hasattr(signal, "pthread_sigmask"):  # What this thread blocks, a starting worker does too.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
        resource_tracker.ensure_running()  # Now, because it unblocks SIGINT.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    await asyncio.shield(own)  # Nannies whose start is cancelled could not be closed.


def dask_setup(worker: object) -> None:
    """Leave the terminal's signals to the client alone. Dask calls this in each worker."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.pop("PYTHONSAFEPATH", None)
    with suppress(AttributeError):
        os.setsid()


def dask_teardown(worker: object) -> None:
    """End the worker at once, with any process that a crashed solver has left behind."""
    with suppress(AttributeError):
        os.killpg(os.getpid(), signal.SIGKILL)
