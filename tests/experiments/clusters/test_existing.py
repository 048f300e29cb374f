"""Connecting to a scheduler that somebody else has started."""

import asyncio
import shutil
import socket
import ssl

import pytest
from distributed.comm import connect

from pipeline.experiments.clusters import ClusterChoice, open_cluster
from pipeline.model.errors import InputError
from pipeline.planning.registry import locate_solver
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from tests.experiments.clusters.certificates import make_authority
from tests.experiments.clusters.shared_scheduler import choice, refusal, scheduler, worker
from tests.experiments.clusters.support import (
    copy_of_package,
    free_port,
    running_pipeline,
    stored_runs,
    sweep_arguments,
)
from tests.experiments.dispatch.work import wait_until
from tests.support.commands import pipeline
from tests.support.examples import vessel


def test_a_solver_reaches_a_worker_that_cannot_read_its_files(department, tmp_path):
    folder = tmp_path / "laptop"
    folder.mkdir()
    (folder / "words.py").write_text("GREETING = 'hello'")
    (folder / "mine.py").write_text(
        "from pipeline.api import Outcome\n"
        "def solve(instance):\n    import words\n    return Outcome(None, message=words.GREETING)"
    )
    settings = Settings(locate_solver("mine.py:solve", folder))
    shutil.rmtree(folder)
    with open_cluster(choice(tmp_path, department.address, tls=department.tls)) as (client, *_):
        assert client.submit(run, Case(vessel()), settings).result().message.endswith("hello")


def test_the_scheduler_refuses_a_client_without_a_certificate(department):
    context = ssl.create_default_context(cafile=department.tls["ca"])
    context.check_hostname = False
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    with pytest.raises(OSError):
        asyncio.run(connect(department.address, 5, ssl_context=context))
    message = refusal(ClusterChoice(scheduler=department.address), InputError)
    assert "needs a certificate" in message


def test_faults_of_tls_are_told_apart(department, tmp_path):
    foreign = make_authority(tmp_path / "foreign")
    plain = department.address.replace("tls", "tcp")
    assert "If it uses TLS" in refusal(choice(tmp_path, plain, wait=3))
    assert "authority" in refusal(choice(tmp_path, department.address, tls=foreign, wait=3))
    unsigned = foreign | {"ca": department.tls["ca"]}
    assert "authority" in refusal(choice(tmp_path, department.address, tls=unsigned, wait=3))
    wrong_key = department.tls | {"key": foreign["key"]}
    message = refusal(choice(tmp_path, department.address, tls=wrong_key), InputError)
    assert "key that belongs to the certificate" in message
    missing = department.tls | {"cert": "lost.pem"}
    message = refusal(choice(tmp_path, department.address, tls=missing), InputError)
    assert f"no file {tmp_path / 'lost.pem'}" in message


def test_an_unreachable_scheduler_is_named(tmp_path):
    address = f"tcp://127.0.0.1:{free_port()}"
    message = refusal(choice(tmp_path, address, wait=1))
    assert f"cannot reach the scheduler at {address}" in message
    assert "Connection refused" in message


def test_a_port_that_says_nothing_is_given_up(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        message = refusal(choice(tmp_path, f"127.0.0.1:{silent.getsockname()[1]}", wait=1))
    assert "does not answer as a Dask scheduler" in message


def test_no_workers_then_other_code_then_a_lost_scheduler(tmp_path):
    with scheduler(copy_of_package(tmp_path / "head")) as head:
        assert "has no workers" in refusal(choice(tmp_path, head.address, wait=2))
        there = f"--scheduler={head.address}"
        arguments = [*sweep_arguments(tmp_path, 6, free=2), there]

        edited = copy_of_package(tmp_path / "edited", edit="pipeline/planning/run.py")
        with worker(head.address, edited) as other:
            wait_until(lambda: "Registered to" in other.said())
            message = pipeline("cluster", "check", there, cwd=tmp_path, status=1).stderr
            assert "it has other code" in message and "pip install" in message
            assert other.poll() is None

        home = copy_of_package(tmp_path / "same", edit="pipeline/analysis/summary.py")
        with worker(head.address, home) as same:
            wait_until(lambda: "Registered to" in same.said())
            with running_pipeline(arguments, tmp_path) as sweep:
                wait_until(lambda: list(tmp_path.glob("results/runs/*.parquet")))
                head.kill()
                assert sweep.wait(120) == 1
    assert "scheduler was lost" in sweep.said() and "Traceback" not in sweep.said()
    assert {run["status"] for run in stored_runs(tmp_path)} == {"feasible"}
