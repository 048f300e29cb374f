"""Keeps as many jobs in a queue as the work calls for.

Dask's ``Adaptive`` does not notice that a job has ended or was refused, and would wait for ever.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, Protocol

from pipeline.model.errors import PipelineError
from pipeline.sweep.clusters.settings import Queue

# A job is given up only after it has been spare for this long: a new one would have to queue.
SPARE_SECONDS = 30
_LISTING_SECONDS = 30
_FIRST_LISTING_SECONDS = 2
_MOST_FAILURES = 3


class Jobs(Protocol):
    def submit(self, name: str) -> str: ...
    def still_listed(self, numbers: list[str]) -> set[str]: ...
    def cancel(self, numbers: list[str]) -> None: ...


class Load(NamedTuple):
    unfinished_tasks: int
    # Whether each worker, by name, runs a task or holds a result.
    busy: Mapping[str, bool]


@dataclass
class _Job:
    number: str
    worked: bool = False


class Scaler:
    def __init__(self, cluster: Queue, system: Jobs) -> None:
        self.most_workers = cluster.cores * cluster.max_jobs
        # Why no more workers will come.
        self.failure: str | None = None
        self._cluster = cluster
        self._system = system
        self._jobs: dict[str, _Job] = {}
        self._names = (f"job{number}" for number in count(1))
        self._failures = 0
        self._spare_since = math.inf
        self._next_listing = 0.0
        self._listing_gap = _FIRST_LISTING_SECONDS

    def numbers(self) -> list[str]:
        return [job.number for job in self._jobs.values()]

    def step(self, load: Load, now: float) -> bool:
        """Make one change, and say whether another is due at once."""
        present = {worker.partition("-")[0] for worker in load.busy}
        for name in present & self._jobs.keys():
            if not self._jobs[name].worked:
                self._jobs[name].worked, self._failures = True, 0
        if self._jobs.keys() - present and now >= self._next_listing:
            self._forget_ended(now)
        needed = math.ceil(load.unfinished_tasks / self._cluster.cores)
        wanted = min(max(needed, self._cluster.min_jobs), self._cluster.max_jobs)
        self._spare_since = min(self._spare_since, now) if len(self._jobs) > wanted else math.inf
        if now - self._spare_since >= SPARE_SECONDS:
            self._release(len(self._jobs) - wanted, load, present)
        if len(self._jobs) >= wanted:
            return False
        if self._failures >= _MOST_FAILURES:
            raise PipelineError(f"{self._failures} jobs in a row ended before a worker joined.")
        name = next(self._names)
        self._jobs[name] = _Job(self._system.submit(name))
        self._listing_gap = _FIRST_LISTING_SECONDS
        self._next_listing = now + _FIRST_LISTING_SECONDS
        return True

    def _forget_ended(self, now: float) -> None:
        """Ask ever less often: a queue's controller serves everybody."""
        listed = self._system.still_listed(self.numbers())
        for name, job in list(self._jobs.items()):
            if job.number not in listed:
                self._failures += not job.worked
                del self._jobs[name]
        self._listing_gap = min(2 * self._listing_gap, _LISTING_SECONDS)
        self._next_listing = now + self._listing_gap

    def _release(self, spare: int, load: Load, present: set[str]) -> None:
        """Jobs that still wait go first, and a busy one never."""
        busy = {worker.partition("-")[0] for worker, is_busy in load.busy.items() if is_busy}
        idle = sorted((name for name in self._jobs if name not in busy), key=present.__contains__)
        self._system.cancel([self._jobs.pop(name).number for name in idle[:spare]])
