"""Sweeps on a real SLURM."""

import signal
import stat
import time
from importlib.util import find_spec

import pytest

from tests.experiments.clusters.slurm import running_slurm, why_not
from tests.experiments.clusters.support import (
    assert_all_solved,
    assert_no_key_on_show,
    family,
    queue_choice,
    stored_runs,
    sweep_arguments,
)
from tests.experiments.dispatch.work import wait_until

pytestmark = pytest.mark.skipif(not find_spec("dask_jobqueue"), reason="needs the extra `cluster`")
SLURMS_PORTS = (":6817", ":6818")
CHECK = ["cluster", "check", "--cluster=hpc"]


@pytest.fixture(scope="module")
def shared_slurm(tmp_path_factory):
    if reason := why_not():
        pytest.skip(reason)
    with running_slurm(tmp_path_factory.mktemp("slurm")) as slurm:
        yield slurm


@pytest.fixture
def slurm(shared_slurm):
    yield shared_slurm
    shared_slurm("scancel", "--partition=short")
    shared_slurm("scontrol", "update", "PartitionName=short", "State=UP")


def sweep_until_seed(seed, folder, **changes):
    queue_choice(folder, "slurm", **changes)
    return [*sweep_arguments(folder, 6, free=seed - 1), "--cluster=hpc"]


def assert_nothing_is_left(slurm, folder):
    assert not slurm.jobs()
    assert not list(folder.glob("shared/*"))


def test_a_sweep_waits_grows_and_replaces_a_job_whatever_the_users_filters(slurm, tmp_path):
    slurm("scontrol", "update", "PartitionName=short", "State=DOWN")
    arguments = sweep_until_seed(1, tmp_path, directives=["--comment=mine"])
    filters = {"SQUEUE_STATES": "COMPLETED", "SCANCEL_STATE": "PENDING"}
    with slurm.pipeline(arguments, tmp_path, **filters) as sweep:
        wait_until(lambda: "PartitionDown" in sweep.said())
        [first] = slurm.jobs()
        assert f"waiting in the SLURM queue for job {first}" in sweep.said()
        assert slurm("squeue", "--noheader", "--format=%P %l %k") == ["short", "10:00", "mine"]
        slurm("scontrol", "update", "PartitionName=short", "State=UP")
        wait_until(lambda: len(list(tmp_path.glob("began-*"))) == 2)
        assert slurm.jobs("RUNNING") == [first, str(int(first) + 1)]

        ports = slurm("ss", "--listening", "--tcp", "--numeric", "--no-header")[3::5]
        ours = {port.rpartition(":")[0] for port in ports if not port.endswith(SLURMS_PORTS)}
        assert ours == {"127.0.0.1"}
        assert_no_key_on_show(family(sweep.pid) + family(slurm.pid))
        [key] = tmp_path.glob("shared/*/key.pem")
        assert [stat.S_IMODE(path.stat().st_mode) for path in (key.parent, key)] == [0o700, 0o600]
        script = key.with_name("job1.sh").read_text()
        assert " tls://127.0.0.1:" in script and "PRIVATE KEY" not in script

        slurm("scancel", first)
        wait_until(lambda: slurm.jobs("RUNNING") == [str(int(first) + n) for n in (1, 2)])
        (tmp_path / "go-on").touch()
        assert sweep.wait(120) == 0, sweep.said()
    assert_all_solved(tmp_path, 6)
    assert_nothing_is_left(slurm, tmp_path)


@pytest.mark.parametrize(
    ("name", "status"), [("SIGINT", 130), ("SIGTERM", -signal.SIGTERM), ("SIGHUP", -signal.SIGHUP)]
)
def test_a_signal_keeps_the_rows_cancels_the_jobs_and_deletes_the_key(
    slurm, tmp_path, name, status
):
    # The second job cannot start, so it would outlive the scheduler.
    arguments = sweep_until_seed(3, tmp_path, min_jobs=2, directives=["--exclusive"])
    with slurm.pipeline(arguments, tmp_path) as sweep:
        wait_until((tmp_path / "began-3").exists)
        assert len(slurm.jobs("PENDING")) == 1
        sweep.send_signal(getattr(signal, name))
        assert sweep.wait(60) == status
    assert "Traceback" not in sweep.said()
    assert 1 in [run["seed"] for run in stored_runs(tmp_path)]
    assert_nothing_is_left(slurm, tmp_path)


def test_a_running_job_ends_with_a_killed_client(slurm, tmp_path):
    with slurm.pipeline(sweep_until_seed(1, tmp_path, max_jobs=1), tmp_path) as sweep:
        wait_until((tmp_path / "began-1").exists)
        assert slurm.jobs("RUNNING")
        sweep.kill()
    wait_until(lambda: not slurm.jobs())


def test_a_job_that_can_never_start_is_shown_with_the_queues_reason(slurm, tmp_path):
    queue_choice(tmp_path, "slurm", walltime="2-00:00:00")
    with slurm.pipeline(CHECK, tmp_path) as check:
        wait_until(lambda: "the queue's reason: PartitionTimeLimit" in check.said())
        assert slurm("squeue", "--noheader", "--format=%l") == ["2-00:00:00"]
        check.send_signal(signal.SIGINT)
        assert check.wait(60) == 130
    assert_nothing_is_left(slurm, tmp_path)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"queue": "nowhere"}, ["sbatch refused the job", "invalid partition"]),
        ({"python": "/no/python", "min_jobs": 3}, ["3 jobs in a row", "/no/python: No such file"]),
    ],
)
def test_jobs_that_cannot_work_are_explained(slurm, tmp_path, changes, words):
    queue_choice(tmp_path, "slurm", max_jobs=3, **changes)
    with slurm.pipeline(CHECK, tmp_path) as check:
        assert check.wait(120) == 1
    assert all(word in check.said() for word in words), check.said()
    assert list(tmp_path.glob("shared/*/job1.sh")) and not list(tmp_path.glob("shared/*/key.pem"))


def test_a_run_that_outlasts_a_whole_job_stops_the_sweep(slurm, tmp_path):
    arguments = sweep_until_seed(1, tmp_path, walltime="00:00:20", max_jobs=1)
    with slurm.pipeline(arguments, tmp_path) as sweep:
        wait_until((tmp_path / "began-1").exists)
        time.sleep(16)  # SLURM rounds the walltime up to a minute, which we need not sit out.
        slurm("scontrol", "update", f"JobId={slurm.jobs()[0]}", "EndTime=now+1")
        assert sweep.wait(300) == 1
    assert "a run does not fit the walltime of 00:00:20" in sweep.said()
    assert not slurm.jobs()
