import asyncio
import json
import os
import sys

import psutil
import pytest

from pipeline.sweep.clusters import ClusterChoice, capacity, open_cluster, waits_in_queue
from tests.support.commands import environment, pipeline
from tests.sweep.clusters.support import (
    alive,
    assert_on_loopback_only,
    family,
    running,
    write_clusters,
)
from tests.sweep.dispatch.work import wait_until

# No guard for __main__, no pandas or bokeh, and a task that never lets go of the GIL.
SCRIPT = """
import re, sys, time
sys.modules["pandas"] = sys.modules["bokeh"] = None
from pipeline.sweep.clusters import ClusterChoice, open_cluster
with open_cluster(ClusterChoice(workers=1)) as client:
    stuck = client.submit(re.fullmatch, "(a+)+b", "a" * 80)
    while not any(client.processing().values()):
        time.sleep(0.05)
    print("ready", flush=True)
    time.sleep(600)
"""


def worker_pids(client):
    return set(client.run(os.getpid, on_error="ignore").values())


def test_workers_are_single_threaded_on_loopback_and_replaced_when_they_die():
    with open_cluster(ClusterChoice(workers=2)) as client:
        assert list(client.nthreads().values()) == [1, 1]
        assert capacity(client) == 2 and not waits_in_queue(client)
        assert client.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"
        first = worker_pids(client)
        assert_on_loopback_only([psutil.Process(), *map(psutil.Process, first)])

        psutil.Process(min(first)).kill()
        wait_until(lambda: len(client.nthreads()) == 2 and worker_pids(client) - first)
        second = worker_pids(client)
        psutil.Process(max(second)).parent().kill()
        wait_until(lambda: len(worker_pids(client) - second) == 2)
        last = family(psutil.Process(max(worker_pids(client))).ppid())
    assert not any(map(alive, last))


@pytest.mark.parametrize("signal", [2, 9], ids=["Ctrl-C", "kill-9"])
def test_nothing_outlives_a_script(tmp_path, signal):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "tmp").mkdir()
    variables = environment(TMPDIR=str(tmp_path / "tmp"))
    with running([sys.executable, "script.py"], tmp_path, "log", variables) as script:
        wait_until(lambda: script.said() or script.poll() is not None)
        wait_until(lambda: script.said().endswith("\n"))
        assert script.said() == "ready\n"
        processes = family(script.pid)
        assert len(processes) == 3
        script.send_signal(signal)
        wait_until(lambda: not any(map(alive, processes)))
    assert not list((tmp_path / "tmp").glob("seaside*"))


def test_it_opens_inside_a_running_event_loop_as_in_a_notebook():
    async def cell():
        with open_cluster(ClusterChoice(workers=1)) as client:
            return client.submit(abs, -3).result()

    assert asyncio.run(cell()) == 3


def test_check_lists_who_is_there_and_a_dashboard_stays_on_loopback(tmp_path):
    pytest.importorskip("bokeh", reason="needs the extra `dashboard`")
    write_clusters(tmp_path, local={"workers": 1, "dashboard": 0})
    done = pipeline("cluster", "check", "--format=json", cwd=tmp_path)
    rows = json.loads(done.stdout)
    assert [(row["role"], row["processes"]) for row in rows] == [("scheduler", 1), ("worker", 1)]
    assert done.stderr.startswith("Note: the dashboard is at http://127.0.0.1:")
