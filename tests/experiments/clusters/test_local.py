import asyncio
import json
import os
import signal
import socket
import sys
from contextlib import suppress

import psutil
import pytest

from pipeline.experiments.clusters import ClusterChoice, open_cluster
from pipeline.model.errors import PipelineError
from tests.experiments.clusters.support import (
    alive,
    assert_all_solved,
    assert_on_loopback_only,
    family,
    running,
    running_pipeline,
    sweep_arguments,
    write_clusters,
)
from tests.experiments.dispatch.work import wait_until
from tests.support.commands import ROOT, environment, pipeline

# No guard for __main__, no pandas or bokeh, and a run that never lets go of the GIL.
SCRIPT = """
import sys
sys.modules["pandas"] = sys.modules["bokeh"] = None
from pipeline import api
api.sweep(instances=["vessel.json"], solvers=["stuck.py:solve"], workers=1, quiet=True)
"""
STUCK = """
import re
def solve(instance):
    print("ready", flush=True)
    re.fullmatch("(a+)+b", "a" * 80)
"""
LEAVES_A_CHILD = """
import subprocess
def solve(instance):
    subprocess.run("sleep 100 & echo $! > child", shell=True)
"""

# Every Python loses what Windows lacks. There, a child also hangs at its start if its standard
# input is a pipe that its parent is reading; here it hangs if the parent so much as holds that end.
AS_ON_WINDOWS = """
import os, signal, stat, sys, time
import psutil, multiprocessing.resource_tracker as tracker, subprocess, sysconfig
def inherited():
    try:
        theirs = os.stat(f"/proc/{os.getppid()}/fd/0")
    except OSError:
        return False
    return stat.S_ISFIFO(theirs.st_mode) and os.path.samestat(theirs, os.fstat(0))
if inherited():
    time.sleep(1000)
sysconfig.get_config_vars()
sys.platform = "not Linux"
tracker._HAVE_SIGMASK = False
sys.modules["resource"] = None
del os.setsid, os.setpgid, os.killpg, os.fork, signal.SIGHUP, signal.pthread_sigmask
"""


def worker_pids(client):
    return set(client.run(os.getpid, on_error="ignore").values())


def test_workers_are_single_threaded_on_loopback_and_replaced_when_they_die():
    before = dict(os.environ), sys.modules["__main__"].__spec__, signal.getsignal(signal.SIGTERM)
    with open_cluster(ClusterChoice(workers=2)) as (client, *_):
        assert list(client.nthreads().values()) == [1, 1]
        assert client.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"
        first = worker_pids(client)
        assert_on_loopback_only([psutil.Process(), *map(psutil.Process, first)])

        psutil.Process(min(first)).kill()
        wait_until(lambda: len(client.nthreads()) == 2 and worker_pids(client) - first)
        last = [psutil.Process(pid) for pid in worker_pids(client)]
    assert not any(map(alive, last))
    after = dict(os.environ), sys.modules["__main__"].__spec__, signal.getsignal(signal.SIGTERM)
    assert after == before


@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP", "SIGKILL"])
def test_nothing_outlives_a_script(tmp_path, name):
    sweep_arguments(tmp_path, 1)
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "stuck.py").write_text(STUCK)
    with running([sys.executable, "script.py"], tmp_path, "log", environment()) as script:
        wait_until(lambda: script.said().endswith("\n") or script.poll() is not None)
        assert script.said() == "ready\n"
        processes = family(script.pid)
        (os.kill if name == "SIGKILL" else os.killpg)(script.pid, getattr(signal, name))
        wait_until(lambda: not any(map(alive, processes)))
        assert script.wait() == -getattr(signal, name)
    assert script.said() == "ready\n" or name != "SIGHUP"


def test_the_users_files_hide_no_module_and_a_solvers_child_ends(tmp_path):
    sweep_arguments(tmp_path, 1)
    (tmp_path / "socket.py").write_text("raise SystemExit('not the standard library')")
    (tmp_path / "parent.py").write_text(LEAVES_A_CHILD)
    arguments = ["sweep", "--instances=vessel.json", "--solver=parent.py:solve", "--workers=1"]
    with running(
        [sys.executable, "-P", "-m", "pipeline", *arguments], tmp_path, "log", environment()
    ) as sweep:
        assert sweep.wait(120) == 0, sweep.said()
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int((tmp_path / "child").read_text()))
        wait_until(lambda: not alive(child), 30)


def test_ctrl_c_while_workers_start_is_quiet(tmp_path):
    command = [sys.executable, "-m", "pipeline", "cluster", "check", "--workers=1"]
    with running(command, tmp_path, "log", environment()) as check:

        def is_importing():
            return any(
                "spawn_main" in str(p.cmdline()) and p.memory_info().rss > 25e6
                for p in family(check.pid)
            )

        wait_until(is_importing)
        processes = family(check.pid)
        os.killpg(check.pid, signal.SIGINT)
        assert check.wait(60) == 130
        wait_until(lambda: not any(map(alive, processes)))
    assert check.said().strip() == ""


@pytest.mark.skipif(sys.platform != "linux", reason="the imitation reads /proc")
def test_a_sweep_works_in_an_imitation_of_windows(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(AS_ON_WINDOWS)
    write_clusters(tmp_path, local={"workers": 1, "wait": 60})
    path = f"{ROOT}:{tmp_path / 'site'}"
    with running_pipeline(sweep_arguments(tmp_path, 2), tmp_path, PYTHONPATH=path) as sweep:
        assert sweep.wait(120) == 0, sweep.said()
    assert_all_solved(tmp_path, 2)


def test_it_opens_inside_a_running_event_loop_as_in_a_notebook():
    async def cell():
        with open_cluster(ClusterChoice(workers=1)) as (client, *_):
            return client.submit(abs, -3).result()

    assert asyncio.run(cell()) == 3


def test_workers_that_start_too_slowly_are_explained(tmp_path):
    choice = ClusterChoice(file=write_clusters(tmp_path, local={"workers": 1, "wait": 0.01}))
    with pytest.raises(PipelineError, match=r"(?s)did not start on this machine.*raise wait"):
        open_cluster(choice).__enter__()


def test_a_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        entry = {"kind": "ssh", "hosts": "a", "listen": "127.0.0.1", "port": port, "tls": False}
        with pytest.raises(PipelineError, match=f"port {port}: .*Address already in use"):
            open_cluster(ClusterChoice("lab", file=write_clusters(tmp_path, lab=entry))).__enter__()


def test_check_lists_who_is_there_and_a_dashboard_stays_on_loopback(tmp_path):
    pytest.importorskip("bokeh", reason="needs the extra `dashboard`")
    write_clusters(tmp_path, local={"workers": 1, "dashboard": 0})
    done = pipeline("cluster", "check", "--format=json", cwd=tmp_path)
    rows = json.loads(done.stdout)
    assert [(row["role"], row["processes"]) for row in rows] == [("scheduler", 1), ("worker", 1)]
    assert done.stderr.startswith("Note: the dashboard is at http://127.0.0.1:")
