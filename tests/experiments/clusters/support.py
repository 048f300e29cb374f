"""Real processes on loopback, each with a copy of the package and a folder of its own."""

import ipaddress
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pyarrow.parquet

from pipeline.experiments.clusters import ClusterChoice
from tests.support.commands import PIPELINE, ROOT, environment
from tests.support.examples import vessel

QUEUE = "kind: slurm, cores: 4, memory: 8 GB, max_jobs: 5"

# It needs no compilation, and each row tells which copy of the package ran it.
SOLVER = """
import os, pathlib, time
import pipeline
from pipeline.api import Outcome

def solve(instance, seed):
    pathlib.Path({folder!r}, f"began-{{seed}}").touch()
    while seed > {free} and not pathlib.Path({folder!r}, "go-on").exists():
        time.sleep(0.05)
    starts = [("deck", "QC1", 0), ("hold", "QC1", 12), ("aft", "QC2", 1)]
    tasks = [dict(task=task, crane=crane, start=start) for task, crane, start in starts]
    return Outcome({{"tasks": tasks}}, message=pipeline.__file__)
"""


def sweep_arguments(folder, seeds, free=10**6):
    """Seeds above ``free`` wait until there is a file called go-on."""
    (folder / "vessel.json").write_text(json.dumps(vessel().to_data()))
    (folder / "mine.py").write_text(SOLVER.format(folder=str(folder), free=free))
    return ["sweep", "--instances=vessel.json", "--solver=mine.py:solve", f"--seeds={seeds}"]


def stored_runs(folder):
    columns = ["seed", "status", "objective", "message"]
    rows = pyarrow.parquet.read_table(folder / "results" / "runs", columns=columns).to_pylist()
    return sorted(rows, key=lambda row: row["seed"])


def assert_all_solved(folder, seeds, by=ROOT):
    runs = stored_runs(folder)
    assert [run["seed"] for run in runs] == list(range(1, seeds + 1))
    assert {(run["status"], run["objective"]) for run in runs} == {("feasible", 21)}
    assert {run["message"] for run in runs} == {str(by / "pipeline" / "__init__.py")}


def write_clusters(folder, **clusters):
    (folder / "cluster.yaml").write_text(json.dumps({"clusters": clusters}, default=str))
    return folder / "cluster.yaml"


def queue_choice(folder, kind, **changes):
    entry = {"kind": kind, "cores": 1, "memory": "1 GB", "walltime": "00:10:00", "max_jobs": 2}
    entry |= {"listen": "127.0.0.1", "shared_folder": "shared", "queue": "short"}
    return ClusterChoice("hpc", file=write_clusters(folder, hpc=entry | changes))


def write_entry(entry, folder=Path()):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "cluster.yaml").write_text(f"clusters:\n  mine: {{{entry}}}\n")
    return folder / "cluster.yaml"


def copy_of_package(folder, edit=None):
    for package in ("pipeline", "kernels"):
        shutil.copytree(ROOT / package, folder / package)
    if edit:
        with (folder / edit).open("a") as file:
            file.write("EDITED = True\n")
    return folder


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def family(pid):
    return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]


def listening(processes):
    addresses = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            addresses += [c.laddr for c in process.net_connections() if c.status == "LISTEN"]
    return addresses


def assert_on_loopback_only(processes):
    addresses = listening(processes)
    assert addresses
    assert all(ipaddress.ip_address(address.ip).is_loopback for address in addresses), addresses


def assert_no_key_on_show(processes):
    for process in filter(alive, processes):
        with suppress(psutil.Error):
            assert "PRIVATE KEY" not in str(process.cmdline())
            assert "PRIVATE KEY" not in str(process.environ())


@contextmanager
def running(command, folder, log, env=None):
    """A process whose output goes to the file ``log``; ``process.said()`` reads it."""
    with (folder / log).open("w") as output:
        process = subprocess.Popen(
            [str(part) for part in command],
            cwd=folder,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    process.said = (folder / log).read_text
    try:
        yield process
    finally:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def running_pipeline(arguments, folder, **variables):
    return running([*PIPELINE, *arguments], folder, "pipeline.log", environment(**variables))


def running_dask(role, *arguments, home):
    command = [sys.executable, "-m", "dask", role, *arguments, "--host=127.0.0.1"]
    command += ["--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    variables = environment(PYTHONPATH=str(home), HOME=str(home), TMPDIR=str(home))
    return running(command, home, f"{role}.log", variables)
