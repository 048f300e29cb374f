"""What runs on a scheduler and its workers to find out whether they have our code.

One release calls ``report`` on another, so it keeps its name, its place and its plain dictionary.
The plugins are pickled by name: a late worker whose release lacks one fails with no explanation.
"""

import asyncio
import logging
import os
import platform
import socket
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

from distributed import Scheduler, SchedulerPlugin, Status, Worker, WorkerPlugin

from pipeline import __version__
from pipeline.runs.fingerprint import package_hash, package_hash_on_disk

VersionReport = dict[str, Any]

# How many parts of a version must agree for messages to be understood. 0: it has to be there.
_MUST_AGREE = {
    "python": 2,
    "dask": 3,
    "distributed": 3,
    "numpy": 1,
    "pydantic": 1,
    "numba": 0,
    "pyarrow": 0,
}
_FOR_SOME_SOLVERS = ("highspy", "ortools")
_STUCK_SECONDS = 2  # A worker gets this long to close by itself; meanwhile its tasks wait.


def report() -> VersionReport:
    return {
        "host": socket.gethostname(),
        "executable": sys.executable,
        "version": __version__,
        "code": package_hash(),
        "code_on_disk": package_hash_on_disk(),
        "libraries": _library_versions(),
    }


@cache
def _library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in {*_MUST_AGREE, *_FOR_SOME_SOLVERS} - versions.keys():
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def mismatches(ours: VersionReport, theirs: VersionReport) -> list[str]:
    """Why another process cannot work for this one, each with its cure."""
    found = []
    if theirs["code"] != theirs.get("code_on_disk", theirs["code"]):
        found.append("its code was changed after it had started. Restart it.")
    elif theirs["code"] != ours["code"]:
        found.append(
            f"it has other code (version {theirs['version']}, hash {theirs['code']}; ours is "
            f"{ours['version']}, {ours['code']}). Copy this clone there, run "
            f"`{theirs['executable']} -m pip install .` in it, and restart it."
        )
    for name, parts in _MUST_AGREE.items():
        wanted, version = ours["libraries"].get(name), theirs["libraries"].get(name)
        if wanted is None or (version and version.split(".")[:parts] == wanted.split(".")[:parts]):
            continue
        cure = f"Run `{theirs['executable']} -m pip install {name}=={wanted}`, and restart it."
        if name == "python":
            cure = f"Start it with Python {wanted.rpartition('.')[0]}."
        has = f"{name} {version}" if version else f"no {name}"
        found.append(f"it has {has}, and we have {wanted}. {cure}")
    return found


class VersionCheckPlugin(WorkerPlugin):
    """Closes a worker that joins with other code. Dask calls it before any task is run."""

    def __init__(self, ours: VersionReport, name: str) -> None:
        self.ours = ours
        self.name = name

    async def setup(self, worker: Worker) -> None:
        # Dask would log a failure in here and let the worker in.
        try:
            found = mismatches(self.ours, report())
        except Exception as error:
            found = [f"it cannot tell which code it has ({error})."]
        if not found:
            return
        message = f"a worker on {socket.gethostname()} was turned away: {' '.join(found)}"
        logging.getLogger("distributed.worker").error(message)
        try:
            await worker.scheduler.log_event(topic=self.name, msg=message)
        finally:
            # A nanny answers nobody until its worker has started, and would restart one that had.
            await worker.close(reason="other-code", executor_wait=False, nanny=False)
            if worker.nanny:
                os._exit(1)


class VersionCheckCleanupPlugin(SchedulerPlugin):
    """Drops workers stuck in the check, and removes both plugins when the client ends or dies."""

    def __init__(self, client: str, name: str) -> None:
        self.client = client
        self.name = name
        self._scheduler: Any = None

    async def start(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._watching = asyncio.create_task(self._drop_stuck_workers())

    async def _drop_stuck_workers(self) -> None:
        """One that cannot even import the plugin hangs on its nanny, with the tasks it got."""
        closing: set[str] = set()
        while True:
            await asyncio.sleep(_STUCK_SECONDS)
            workers = self._scheduler.workers.items()
            before, closing = closing, {at for at, it in workers if it.status == Status.closing}
            for address in before & closing:
                await self._scheduler.remove_worker(address, expected=True, stimulus_id=self.name)

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self.client:
            self._watching.cancel()
            scheduler.worker_plugins.pop(self.name, None)
            scheduler.remove_plugin(self.name)
