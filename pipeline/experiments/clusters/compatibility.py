"""Whether another process can work for this one. Dask only warns, and not about our code.

Late workers get this file as text, since their release may lack it. So it imports nothing of ours
but ``report``, and a worker that lacks even that is turned away.
"""

import logging
import os
import socket
from pathlib import Path
from typing import Any

from distributed import Worker, WorkerPlugin

VersionReport = dict[str, Any]

# How many numbers of a version must agree for messages to be understood. 0: it has to be there.
MUST_AGREE = {
    "python": 2,
    "dask": 3,
    "distributed": 3,
    "numpy": 1,
    "pydantic": 1,
    "numba": 0,
    "pyarrow": 0,
}


def mismatches(ours: VersionReport, theirs: VersionReport | Exception) -> list[str]:
    """List why another process cannot work for this one, each reason with its cure."""
    if isinstance(theirs, OSError):
        return ["it does not answer. See that the scheduler can reach its port, or stop it."]
    if isinstance(theirs, Exception):
        return [
            f"it lacks this version of seaside-pipeline ({theirs}). Copy this clone there, run "
            "`pip install .` in it, and restart it."
        ]
    found = []
    if theirs["code"] != theirs.get("code_on_disk", theirs["code"]):
        found.append("its code was changed after it had started. Restart it.")
    elif theirs["code"] != ours["code"]:
        found.append(
            f"it has other code (version {theirs['version']}, hash {theirs['code']}; ours is "
            f"{ours['version']}, {ours['code']}). Copy this clone there, run "
            f"`{theirs['executable']} -m pip install .` in it, and restart it."
        )
    for name, depth in MUST_AGREE.items():
        wanted, version = ours["libraries"].get(name), theirs["libraries"].get(name)
        if wanted is None or (version and version.split(".")[:depth] == wanted.split(".")[:depth]):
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
        self.ours, self.name = ours, name

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle by name needs the same release there, and one by value the same Python.
        source = Path(__file__).read_text(encoding="utf-8")
        build = "exec(source, globals()) or VersionCheckPlugin(ours, name)"
        return eval, (build, {"source": source, "ours": self.ours, "name": self.name})

    async def setup(self, worker: Worker) -> None:
        try:
            from pipeline.experiments.clusters.probe import report

            found = mismatches(self.ours, report())
        except Exception as error:  # Dask would log it, and let the worker in.
            found = mismatches(self.ours, error)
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
