"""Whole sweeps, while things die."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from tests.experiments import support
from tests.experiments.dispatch.work import wait_until
from tests.experiments.fault_injection import FaultInjector
from tests.support.commands import environment

# Each seed from 50 on says that it has begun, and then never ends nor lets go of the GIL.
STALLING = """
import ctypes, pathlib
def solve(instance, seed, signs):
    if seed >= 50:
        pathlib.Path(signs, f"stalled-{seed}").touch()
        ctypes.PyDLL(None).sleep(1000)
"""


def stalling_sweep(folder, *options):
    (folder / "stalling.py").write_text(STALLING)
    solver = {"name": "stalling.py:solve", "params": {"signs": str(folder)}}
    workflow = support.workflow_file(folder, instances=support.VESSEL, solvers=solver, seeds=400)
    return support.started("sweep", workflow, "--out", folder / "out", *options, log=folder / "log")


def wait_for_stall(folder):
    wait_until((folder / "stalled-50").exists)
    (folder / "stalled-50").unlink()


def test_kills_at_random_moments_neither_lose_nor_double_a_row(tmp_path):
    injector = FaultInjector(tmp_path, seed=1, longest_pause=0.3)
    assert injector.run(3) >= 600
    assert injector.kills == {"client": 1, "worker": 1, "runner": 1}


def test_ctrl_c_keeps_what_is_finished_and_leaves_no_process(tmp_path):
    with stalling_sweep(tmp_path, "--workers", 1) as client:
        wait_for_stall(tmp_path)
        family = support.descendants(client)
        os.killpg(client.pid, signal.SIGINT)
        assert client.wait(60) == 130
    support.wait_until_gone(family)
    rows = support.stored(tmp_path / "out")
    assert sorted(row["seed"] for row in rows) == list(range(1, 50))
    assert "Traceback" not in (tmp_path / "log").read_text()


@pytest.fixture
def own_cluster(tmp_path):
    """A scheduler and one worker of two threads, as processes of their own."""
    address_file = tmp_path / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    commands = [["scheduler", "--port", "0"], ["worker", "--nthreads", "2", "--no-nanny"]]
    with ExitStack() as stack:
        processes = []
        for command in commands:
            process = psutil.Popen(
                [sys.executable, "-m", "dask", *command, *shared, "--scheduler-file", address_file],
                env=environment(),
                cwd=tmp_path,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(lambda process=process: process.poll() is None and process.kill())
            processes.append(process)
        text = wait_until(lambda: address_file.exists() and address_file.read_text())
        yield *processes, json.loads(text)["address"]


def test_a_dead_client_frees_shared_workers_and_a_lost_scheduler_is_explained(
    tmp_path, own_cluster
):
    scheduler, worker, address = own_cluster
    clusters = tmp_path / "clusters.yaml"
    shared = {"kind": "scheduler", "address": address, "wait": 100}
    clusters.write_text(json.dumps({"clusters": {"shared": shared}}))
    options = ["--cluster-file", clusters, "--cluster", "shared"]
    with stalling_sweep(tmp_path, *options) as client:
        wait_for_stall(tmp_path)
        wait_until(lambda: len(list(tmp_path.glob("stalled-*"))))
        runners = support.runners(worker)
        client.kill()
    assert len(runners) == 2
    support.wait_until_gone(runners)
    with stalling_sweep(tmp_path, *options) as client:
        wait_for_stall(tmp_path)
        wait_until(lambda: len(support.stored(tmp_path / "out")) == 49)
        scheduler.kill()
        assert client.wait(100) == 1
    said = (tmp_path / "log").read_text()
    assert "the connection to the scheduler was lost" in said
    assert "Traceback" not in said
    assert len(support.stored(tmp_path / "out")) == 49
