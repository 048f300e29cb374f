"""The generated job scripts, run by stand-ins for the commands of PBS."""

import asyncio
import os
import signal
import subprocess
from importlib.util import find_spec

import pytest

from pipeline.experiments.clusters import open_cluster, queues
from pipeline.model.errors import InputError, InputWarning, PipelineError
from tests.experiments.clusters import stand_ins
from tests.experiments.clusters.support import queue_choice, running_pipeline, sweep_arguments
from tests.experiments.dispatch.work import wait_until
from tests.support.commands import ROOT, pipeline

pytestmark = [
    pytest.mark.skipif(not find_spec("dask_jobqueue"), reason="needs the extra `cluster`"),
    pytest.mark.filterwarnings("ignore::pipeline.api.InputWarning"),
]


@pytest.fixture
def queue(tmp_path, monkeypatch):
    folder = tmp_path / "queue"
    monkeypatch.setenv("PATH", stand_ins.install(folder))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setattr(queues, "_STEP_SECONDS", 0.05)
    monkeypatch.setattr(queues, "_FIRST_LISTING_SECONDS", 0.1)
    yield folder
    stand_ins.cancel(folder, stand_ins.jobs(folder))


def test_a_pbs_job_has_one_worker_a_core_and_a_walltime_without_days(queue, tmp_path):
    choice = queue_choice(tmp_path, "pbs", cores=2, max_jobs=3, walltime="2-01:30:00")
    with open_cluster(choice) as cluster:
        assert cluster.capacity(threads=0) == 6
        wait_until(lambda: list(cluster.client.nthreads().values()) == [1, 1])
        assert cluster.client.submit(os.getenv, "VECLIB_MAXIMUM_THREADS").result() == "1"
    script = (queue / "101.sh").read_text()
    assert "#PBS -l select=1:ncpus=2" in script and "#PBS -l walltime=49:30:00\n" in script
    assert not stand_ins.jobs(queue)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"python": "/no/python"}, "/no/python: No such file"),
        ({"interface": "ib9"}, "'ib9' is not"),
    ],
)
def test_jobs_that_die_at_once_are_not_waited_for(queue, tmp_path, changes, cause):
    with pytest.raises(PipelineError, match=f"(?s)3 jobs in a row.*{cause}"):
        open_cluster(queue_choice(tmp_path, "pbs", **changes)).__enter__()


def test_a_job_that_the_queue_does_not_list_is_cancelled(queue, tmp_path):
    (queue / "hold").touch()
    (queue / "hide").touch()
    with pytest.raises(PipelineError, match="3 jobs in a row"):
        open_cluster(queue_choice(tmp_path, "pbs")).__enter__()
    assert (queue / "103.sh").exists() and not stand_ins.jobs(queue)


def test_waiting_is_explained_and_can_be_limited(queue, tmp_path):
    (queue / "hold").touch()
    reason = r"\(the queue's reason: Not Running: Insufficient amount of resource: ncpus\)"
    with (
        pytest.warns(InputWarning, match=f"waiting in the PBS queue for job 101 {reason}"),
        pytest.raises(PipelineError, match=f"no job started within 4 s {reason}"),
    ):
        open_cluster(queue_choice(tmp_path, "pbs", wait=4)).__enter__()
    assert not stand_ins.jobs(queue)


def test_a_time_limit_beyond_the_walltime_is_refused_before_any_job(queue, tmp_path):
    queue_choice(tmp_path, "pbs")
    arguments = [*sweep_arguments(tmp_path, 1), "--cluster=hpc", "--time-limit=600"]
    said = pipeline(*arguments, cwd=tmp_path, status=2).stderr
    assert 'a run may take 600 s, but the jobs of cluster "hpc" end after 00:10:00' in said
    assert not list(queue.glob("*.sh"))


def test_a_hangup_that_nohup_ignores_stays_ignored(queue, tmp_path):
    queue_choice(tmp_path, "pbs")
    (queue / "hold").touch()
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with running_pipeline(["cluster", "check", "--cluster=hpc"], tmp_path) as check:
        signal.signal(signal.SIGHUP, before)
        wait_until(lambda: "waiting" in check.said())
        check.send_signal(signal.SIGHUP)
        check.send_signal(signal.SIGTERM)
        assert check.wait(60) == -signal.SIGTERM
    assert not stand_ins.jobs(queue)


@pytest.mark.parametrize(
    ("kind", "status", "out", "error", "listed"),
    [
        ("slurm", 0, "101 None\n", "", {"101": ""}),
        ("slurm", 0, "10 ReqNodeNotAvail, Reserved\n", "", {"10": "ReqNodeNotAvail, Reserved"}),
        ("slurm", 1, "", "error: Invalid job id specified", {}),
        ("slurm", 1, "", "error: Unable to contact slurm controller", {"10": "", "101": ""}),
        ("pbs", 0, "Job Id: 10.a\n job_state = C\nJob Id: 101.a\n job_state = R", "", {"101": ""}),
    ],
)
def test_only_whole_job_numbers_count_as_listed(monkeypatch, kind, status, out, error, listed):
    async def run(command):
        return subprocess.CompletedProcess(command, status, out, error)

    monkeypatch.setattr(queues, "_run", run)
    assert asyncio.run(queues.listed_jobs(kind, ["10", "101"])) == listed


def test_a_job_on_another_cluster_is_cancelled_there(tmp_path, monkeypatch):
    commands = []

    async def run(command):
        commands.append(command)
        return subprocess.CompletedProcess(command, 0, "Submitted batch job 7 on cluster big\n", "")

    async def submit_and_cancel(spec):
        job = spec["cls"]("tcp://127.0.0.1:9", "name", **spec["options"])
        await job.start()
        await queues.listed_jobs("slurm", [job.job_id], *job.elsewhere)
        await job.close()

    monkeypatch.setattr(queues, "_run", run)
    monkeypatch.setattr(queues.shutil, "which", lambda command: command)
    cluster = queue_choice(tmp_path, "slurm").cluster()
    asyncio.run(submit_and_cancel(queues.job_spec(cluster, "tcp://127.0.0.1:9", tmp_path / "key")))
    assert commands[1][-2:] == ["--jobs=7", "--clusters=big"]
    assert commands[2] == ["scancel", "--clusters=big", "7"]


def test_away_from_the_login_node(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="no sbatch command here"):
        open_cluster(queue_choice(tmp_path, "slurm")).__enter__()
