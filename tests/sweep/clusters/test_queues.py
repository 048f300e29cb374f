"""The generated job scripts, run by stand-ins for the commands of SLURM and PBS."""

import os
import signal
import stat
from importlib.util import find_spec

import pytest

from pipeline.model.errors import InputError, PipelineError
from pipeline.sweep.clusters import ClusterChoice, capacity, open_cluster, scaling, waits_in_queue
from tests.support.commands import ROOT
from tests.sweep.clusters import stand_ins
from tests.sweep.clusters.support import (
    assert_all_solved,
    assert_no_key_on_show,
    assert_on_loopback_only,
    family,
    running_pipeline,
    sweep_arguments,
    write_clusters,
)
from tests.sweep.dispatch.work import wait_until

pytestmark = [
    pytest.mark.skipif(not find_spec("dask_jobqueue"), reason="needs the extra `cluster`"),
    pytest.mark.filterwarnings("ignore::pipeline.api.InputWarning"),
]


@pytest.fixture
def queue(tmp_path, monkeypatch):
    folder = tmp_path / "queue"
    monkeypatch.setenv("PATH", stand_ins.install(folder))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    yield folder
    stand_ins.cancel(folder, stand_ins.jobs(folder))


def choice(folder, kind="slurm", **changes):
    entry = {"kind": kind, "cores": 1, "memory": "1 GB", "walltime": "00:10:00", "max_jobs": 2}
    entry |= {"listen": "127.0.0.1", "shared_folder": "shared", "queue": "short"}
    return ClusterChoice("hpc", file=write_clusters(folder, hpc=entry | changes))


def test_a_slurm_sweep_waits_grows_and_replaces_a_job_that_ends(queue, tmp_path):
    choice(tmp_path, directives=["--qos=low"])
    (queue / "hold").touch()
    arguments = [*sweep_arguments(tmp_path, 6, free=0), "--cluster=hpc"]
    with running_pipeline(arguments, tmp_path) as sweep:
        wait_until(lambda: "waiting in the SLURM queue for job 101" in sweep.said())
        (queue / "hold").unlink()
        wait_until(lambda: len(list(tmp_path.glob("began-*"))) == 2)
        assert stand_ins.jobs(queue) == ["101", "102"]

        processes = family(sweep.pid) + family(int((queue / "101.pid").read_text()))
        assert_on_loopback_only(processes)
        assert_no_key_on_show(processes)
        [key] = tmp_path.glob("shared/*/orders.json")
        assert [stat.S_IMODE(path.stat().st_mode) for path in (key.parent, key)] == [0o700, 0o600]

        stand_ins.cancel(queue, ["101"])
        wait_until(lambda: stand_ins.jobs(queue) == ["102", "103"])
        (tmp_path / "go-on").touch()
        assert sweep.wait(120) == 0, sweep.said()
    assert_all_solved(tmp_path, 6)
    assert not stand_ins.jobs(queue) and not list(tmp_path.glob("shared/*"))
    script = (queue / "101.sh").read_text()
    for words in ("-p short", "-t 00:10:00", "#SBATCH --qos=low", " tls://127.0.0.1:"):
        assert words in script
    assert "PRIVATE KEY" not in script


def test_a_pbs_job_has_one_worker_a_core(queue, tmp_path):
    with open_cluster(choice(tmp_path, "pbs", cores=2, max_jobs=3)) as client:
        assert capacity(client) == 6 and waits_in_queue(client)
        wait_until(lambda: list(client.nthreads().values()) == [1, 1])
        assert client.submit(os.getenv, "OMP_NUM_THREADS").result() == "1"
    assert "#PBS -l select=1:ncpus=2" in (queue / "101.sh").read_text()
    assert not stand_ins.jobs(queue)


def test_ctrl_c_while_waiting_cancels_the_job(queue, tmp_path):
    choice(tmp_path)
    (queue / "hold").touch()
    with running_pipeline(["cluster", "check", "--cluster=hpc"], tmp_path) as check:
        wait_until(lambda: "waiting" in check.said())
        check.send_signal(signal.SIGINT)
        assert check.wait(60) == 130
    assert not stand_ins.jobs(queue)


def test_a_refused_job_is_reported_in_the_queues_words(queue, tmp_path):
    (queue / "refuse").touch()
    with pytest.raises(PipelineError, match="sbatch refused the job: error: invalid partition"):
        open_cluster(choice(tmp_path)).__enter__()
    assert not list(tmp_path.glob("shared/*/orders.json"))


@pytest.mark.parametrize("kind", ["slurm", "pbs"])
def test_jobs_that_die_at_once_are_not_waited_for(queue, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(scaling, "_FIRST_LISTING_SECONDS", 0.1)
    with pytest.raises(PipelineError, match=r"(?s)3 jobs in a row.*/no/python: No such file"):
        open_cluster(choice(tmp_path, kind, python="/no/python")).__enter__()


def test_waiting_can_be_limited(queue, tmp_path):
    (queue / "hold").touch()
    with pytest.raises(PipelineError, match="no job started within"):
        open_cluster(choice(tmp_path, wait=0.3)).__enter__()
    assert not stand_ins.jobs(queue)


def test_away_from_the_login_node(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="no sbatch command here"):
        open_cluster(choice(tmp_path)).__enter__()
