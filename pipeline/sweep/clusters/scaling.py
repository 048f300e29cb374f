"""Keeps as many jobs in a queue as the work calls for.

Dask's ``Adaptive`` does not notice that a job has ended or was refused, and would wait for ever.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from pipeline.model.errors import PipelineError
from pipeline.sweep.clusters.jobs import JobSystem
from pipeline.sweep.clusters.settings import Queue

# A job is given up only after it has been spare for this long: a new one would have to queue.
SPARE_SECONDS = 30
# The gap between listings doubles: short ones find a failed job sooner, but load the queue.
_FIRST_LISTING_SECONDS, _MAX_LISTING_SECONDS = 2, 30
_MAX_FAILURES = 3  # Jobs in a row. One may have met a bad machine; more only waste the allocation.


class SchedulerLoad(NamedTuple):
    unfinished_tasks: int
    busy: Mapping[str, bool]  # Whether each worker, by name, runs a task or holds a result.


@dataclass
class _Job:
    job_id: str
    joined: bool = False


class Scaler:
    def __init__(self, cluster: Queue, system: JobSystem) -> None:
        self.max_workers = cluster.cores * cluster.max_jobs
        self.failure: str | None = None  # Why no more workers will come.
        self._cluster, self._system = cluster, system
        self._jobs: dict[str, _Job] = {}
        self._names = (f"job{number}" for number in count(1))
        self._failures = 0
        self._spare_since = math.inf
        self._next_listing = 0.0
        self._listing_gap = _FIRST_LISTING_SECONDS

    def job_ids(self) -> list[str]:
        return [job.job_id for job in self._jobs.values()]

    def step(self, load: SchedulerLoad, now: float) -> bool:
        """Make one change, and say whether another is due at once."""
        present = {worker.partition("-")[0] for worker in load.busy}
        for name in present & self._jobs.keys():
            if not self._jobs[name].joined:
                self._jobs[name].joined, self._failures = True, 0
        if self._jobs.keys() - present and now >= self._next_listing:
            self._forget_ended(now)
        needed = math.ceil(load.unfinished_tasks / self._cluster.cores)
        wanted = min(max(needed, self._cluster.min_jobs), self._cluster.max_jobs)
        self._spare_since = min(self._spare_since, now) if len(self._jobs) > wanted else math.inf
        if now - self._spare_since >= SPARE_SECONDS:
            self._release(len(self._jobs) - wanted, load, present)
        if len(self._jobs) >= wanted:
            return False
        if self._failures >= _MAX_FAILURES:
            raise PipelineError(f"{self._failures} jobs in a row ended before a worker joined.")
        name = next(self._names)
        self._jobs[name] = _Job(self._system.submit(name))
        self._listing_gap = _FIRST_LISTING_SECONDS
        self._next_listing = now + _FIRST_LISTING_SECONDS
        return True

    def _forget_ended(self, now: float) -> None:
        listed = self._system.still_listed(self.job_ids())
        for name, job in list(self._jobs.items()):
            if job.job_id not in listed:
                self._failures += not job.joined
                del self._jobs[name]
        self._listing_gap = min(2 * self._listing_gap, _MAX_LISTING_SECONDS)
        self._next_listing = now + self._listing_gap

    def _release(self, spare: int, load: SchedulerLoad, present: set[str]) -> None:
        """Jobs that still wait go first, and a busy one never."""
        busy = {worker.partition("-")[0] for worker, is_busy in load.busy.items() if is_busy}
        idle = sorted((name for name in self._jobs if name not in busy), key=present.__contains__)
        self._system.cancel([self._jobs.pop(name).job_id for name in idle[:spare]])
