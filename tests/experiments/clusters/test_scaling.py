"""Dask's adaptive loop and dask-jobqueue's jobs, with an imagined queue, clock and workload."""

import subprocess
from contextlib import ExitStack
from importlib.util import find_spec
from types import SimpleNamespace

import pytest
from distributed import Status

from pipeline.experiments.clusters import queues
from pipeline.experiments.clusters.scheduler import own_scheduler, quiet_dask
from pipeline.experiments.clusters.settings import Local, Queue
from pipeline.model.errors import InputWarning
from tests.experiments.dispatch.work import wait_until

pytestmark = [
    pytest.mark.skipif(not find_spec("dask_jobqueue"), reason="needs the extra `cluster`"),
    pytest.mark.filterwarnings("ignore::pipeline.api.InputWarning"),
]
HOUR = 3600
QUEUE = Queue(kind="slurm", cores=4, memory="8 GB", walltime="1:00:00", max_jobs=4, tls=False)


class Site:
    """Plays the queue's commands, the clock and the scheduler."""

    status, address, unrunnable = Status.running, "tcp://127.0.0.1:1", ()

    def __init__(self):
        self.listed, self.listings, self.now, self.limit = [], 0, 0, 100
        self.workers, self.queued = {}, []

    def __await__(self):
        yield from ()

    async def run(self, command):
        status, out = 0, ""
        if command[0] == "sbatch" and len(self.listed) >= self.limit:
            status, out = 1, "QOSMaxSubmitJobPerUserLimit"
        elif command[0] == "sbatch":
            self.listed.append(int(out := command[1].rpartition("/job")[2].removesuffix(".sh")))
        elif command[0] == "squeue":
            self.listings += 1
            out = "".join(f"{job} Priority\n" for job in self.listed)
        elif int(command[1]) in self.listed:
            self.listed.remove(int(command[1]))
        return subprocess.CompletedProcess(command, status, out, "")

    def settle(self, waiting, now, busy=(), idle=(), steps=1, running_for=0):
        """Each busy job has one batch. Gives the jobs in the queue."""
        self.now, self.queued = now, range(waiting)
        tasks = {job: {"batch": running_for} for job in busy} | {job: {} for job in idle}
        self.workers = {
            job: SimpleNamespace(name=f"job{job}-0", processing=own, executing=own, has_what=())
            for job, own in tasks.items()
        }

        async def adapt():
            for _ in range(steps):
                await self.adaptive.adapt()
                await self.adaptive.cluster

        self.adaptive.cluster.sync(adapt)
        return sorted(self.listed)


@pytest.fixture
def site(tmp_path, monkeypatch):
    site = Site()
    monkeypatch.setattr(queues, "_run", site.run)
    monkeypatch.setattr(queues.shutil, "which", str)
    monkeypatch.setattr(queues, "monotonic", lambda: site.now)
    with ExitStack() as stack:
        quiet_dask(stack)
        own = own_scheduler(Local(), stack, stack)
        stack.callback(setattr, own, "scheduler", own.scheduler)
        own.scheduler, own.new_spec = site, queues.job_spec(QUEUE, site.address, tmp_path / "key")
        site.adaptive = own.adapt(queues.JobAdaptive, 1, QUEUE.max_jobs, queue=QUEUE)
        site.adaptive.stop()
        yield site


@pytest.mark.parametrize(("batches", "wanted"), [(0, 1), (4, 1), (5, 2), (16, 4), (10**6, 4)])
def test_there_is_a_core_for_each_batch_within_the_limits(site, batches, wanted):
    assert len(site.settle(batches, 0, steps=100)) == wanted


def test_spare_jobs_go_late_those_waiting_first_and_busy_ones_never(site):
    site.settle(16, 0)
    state = {"busy": [2, 4], "idle": [1]}
    assert len(site.settle(10, 1, **state, steps=queues._SPARE_STEPS - 1)) == 4
    assert site.settle(10, 2, **state) == [1, 2, 4]
    assert site.settle(0, 3, **state, steps=3 * queues._SPARE_STEPS) == [2, 4]


def test_a_lull_costs_no_job(site):
    for now in range(3):
        site.settle(16, now)
        assert site.settle(0, now, steps=queues._SPARE_STEPS - 1) == [1, 2, 3, 4]


def test_jobs_that_reach_their_walltime_are_replaced_for_ever(site):
    for start in range(0, 20 * HOUR, 2 * HOUR):
        [job] = site.settle(1, start)
        site.settle(0, start + 10, busy=[job])
        site.settle(0, start + HOUR, busy=[job], running_for=0.9 * HOUR)
        site.listed.clear()
    assert job == 10 and site.adaptive.failure is None


@pytest.mark.parametrize(("lasted", "stops"), [(HOUR - 30, True), (HOUR / 2, False)])
def test_a_run_is_too_long_only_if_it_had_a_whole_walltime(site, lasted, stops):
    site.settle(1, 0)
    site.settle(0, 0, busy=[1])
    site.settle(0, lasted, busy=[1], running_for=lasted - 5)
    site.listed.clear()
    assert site.settle(1, HOUR) == ([] if stops else [2])
    assert ("does not fit the walltime of 1:00:00" in str(site.adaptive.failure)) == stops


def test_jobs_that_never_work_are_not_replaced_for_ever(site):
    for minute in range(3):
        assert site.settle(1, 60 * minute) == [minute + 1]
        site.listed.clear()
    assert site.settle(1, 180) == []
    assert "3 jobs in a row" in site.adaptive.failure


def test_a_limit_on_jobs_is_noted_and_tried_again_later(site):
    site.limit = 1
    with pytest.warns(InputWarning, match="sbatch refused the job: QOSMaxSubmitJobPerUserLimit$"):
        assert len(site.settle(8, 0, steps=5)) == 1
    site.limit = 2
    assert [len(site.settle(8, now)) for now in (30, 61)] == [1, 2]
    assert site.adaptive.failure is None


def test_a_long_wait_pesters_neither_the_queue_nor_the_user(site):
    with pytest.warns(InputWarning) as notes:
        for second in range(0, HOUR, 5):
            site.settle(1, second)
    assert 100 < site.listings < 130
    assert len(notes) == 12
    assert "job 1, 55 minutes so far (the queue's reason: Priority)" in str(notes[-1].message)


def test_scaling_outlives_an_error(site):
    site.queued = None
    adaptive = site.adaptive.cluster.adapt(queues.JobAdaptive, 1, 4, queue=QUEUE)
    failed = []
    adaptive._record_activity = lambda: failed.append(site.queued is None)
    wait_until(lambda: any(failed))
    site.queued = range(8)
    wait_until(lambda: len(site.listed) == 2)
