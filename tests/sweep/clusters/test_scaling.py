import pytest

from pipeline.model.errors import PipelineError
from pipeline.sweep.clusters.scaling import SPARE_SECONDS, Scaler, SchedulerLoad
from pipeline.sweep.clusters.settings import Queue


class FakeJobSystem:
    def __init__(self):
        self.listed = []
        self.listings = 0

    def submit(self, name):
        self.listed.append(name)
        return name

    def still_listed(self, job_ids):
        self.listings += 1
        return set(self.listed)

    def cancel(self, job_ids):
        self.listed = [job for job in self.listed if job not in job_ids]


@pytest.fixture
def jobs():
    return FakeJobSystem()


@pytest.fixture
def settle(jobs):
    cluster = Queue(kind="slurm", cores=4, memory="8 GB", walltime="1:00:00", max_jobs=4)
    scaler = Scaler(cluster, jobs)

    def settle(tasks, now, busy=(), idle=()):
        workers = {f"{job}-a": True for job in busy} | {f"{job}-b": False for job in [*busy, *idle]}
        while scaler.step(SchedulerLoad(tasks, workers), now):
            pass
        return jobs.listed

    return settle


@pytest.mark.parametrize(("tasks", "wanted"), [(0, 1), (4, 1), (5, 2), (16, 4), (10**6, 4)])
def test_there_is_a_core_for_each_task_within_the_limits(settle, tasks, wanted):
    assert len(settle(tasks, 0)) == wanted


def test_spare_jobs_go_late_those_waiting_first_and_busy_ones_never(settle):
    settle(16, 0)
    state = {"busy": ["job2", "job4"], "idle": ["job1"]}
    assert len(settle(12, 1, **state)) == 4
    assert settle(12, 1 + SPARE_SECONDS, **state) == ["job1", "job2", "job4"]
    assert settle(2, 2 + 2 * SPARE_SECONDS, **state) == ["job2", "job4"]


def test_a_lull_costs_no_job(settle):
    settle(16, 0)
    settle(0, 1)
    settle(16, SPARE_SECONDS)
    assert len(settle(0, SPARE_SECONDS + 2)) == 4


def test_jobs_that_reach_their_walltime_are_replaced_for_ever(settle, jobs):
    for hour in range(10):
        [job] = settle(1, 3600 * hour)
        settle(1, 3600 * hour + 60, busy=[job])
        jobs.listed.clear()
    assert job == "job10"


def test_jobs_that_never_work_are_not_replaced_for_ever(settle, jobs):
    for minute in range(3):
        settle(1, 60 * minute)
        jobs.listed.clear()
    with pytest.raises(PipelineError, match="3 jobs in a row"):
        settle(1, 180)


def test_a_long_wait_does_not_pester_the_queue(settle, jobs):
    for second in range(3600):
        settle(1, second)
    assert 100 < jobs.listings < 130
