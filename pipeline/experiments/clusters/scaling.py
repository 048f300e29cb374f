"""Dask's ``Adaptive`` in whole jobs. By itself it never notices that a job ended or was refused."""

import math
from collections import defaultdict
from time import monotonic
from typing import Any

from distributed import Adaptive, SpecCluster

from pipeline.experiments.clusters.jobs import listed_jobs
from pipeline.experiments.clusters.settings import Queue
from pipeline.model.errors import notify

_STEP_SECONDS, _JOBS_A_STEP = 0.5, 10  # Quicker growth loads the queue, and delays Ctrl-C.
_SPARE_STEPS = 60  # A spare job is given up only after these: a new one would have to queue.
# The gap between listings doubles: short ones find a failed job sooner, but load the queue.
_FIRST_LISTING_SECONDS, _MAX_LISTING_SECONDS = 1, 30
_RETRY_SECONDS = 60  # After a refusal: a limit on jobs may let another in later.
_REMINDER_MINUTES = 5  # Between notes that we still wait. Fewer reassure, but fill the log.
_MAX_FAILURES = 3  # Jobs in a row. One may have met a bad machine; more only waste the allocation.
# The most that a job or its first run takes to start.
_START_SHARE, _START_SECONDS = 0.2, 60


class JobAdaptive(Adaptive):
    cluster: SpecCluster

    def __init__(self, cluster: SpecCluster, queue: Queue, minimum: int, maximum: int) -> None:
        super().__init__(cluster, _STEP_SECONDS, minimum, maximum, _SPARE_STEPS)
        self.max_workers = queue.cores * queue.max_jobs
        self.failure: str | None = None  # Why the work cannot go on.
        self.reasons = ""  # Why jobs wait, to put in a message.
        self._queue, self._jobs = queue, cluster.workers
        self._slack = min(_START_SECONDS, _START_SHARE * queue.walltime_seconds)
        self._failures, self._retry_at, self._worked_at, self._note = 0, 0.0, monotonic(), ""
        self._listed_at, self._listing_gap = 0.0, _FIRST_LISTING_SECONDS

    def _workers_by_job(self) -> dict[Any, list[Any]]:
        by_name = defaultdict(list)
        for worker in self.cluster.scheduler.workers.values():
            by_name[str(worker.name).partition("-")[0]].append(worker)
        return {key: by_name[job.name] for key, job in self._jobs.items() if job.name in by_name}

    @property
    def observed(self) -> set[Any]:
        return set(self._workers_by_job())

    async def target(self) -> int:
        """A core for each batch that waits or runs."""
        self._record_activity()
        await self._drop_refused_and_ended()
        scheduler = self.cluster.scheduler
        batches = len(scheduler.queued) + len(scheduler.unrunnable)
        batches += sum(len(worker.processing) for worker in scheduler.workers.values())
        return math.ceil(batches / self._queue.cores)

    async def workers_to_close(self, target: int) -> list[Any]:
        """Dask first takes the jobs that still wait. Of the others, a busy one never goes."""
        jobs = self._workers_by_job()
        idle = [key for key in jobs if not any(w.processing or w.has_what for w in jobs[key])]
        return idle[: max(0, len(jobs) - target)]

    async def scale_up(self, n: Any) -> None:
        if not self.failure and self._failures < _MAX_FAILURES and monotonic() >= self._retry_at:
            self.cluster.scale(min(n, len(self.plan) + _JOBS_A_STEP))
            self._listed_at, self._listing_gap = monotonic(), _FIRST_LISTING_SECONDS

    def _record_activity(self) -> None:
        for key, workers in self._workers_by_job().items():
            job, self._worked_at = self._jobs[key], monotonic()
            if job.joined_at is None:
                job.joined_at, self._failures = self._worked_at, 0
            job.seconds = self._worked_at - job.joined_at
            if any(t >= job.seconds - self._slack for w in workers for t in w.executing.values()):
                job.first_batch_seconds = job.seconds

    async def _drop_refused_and_ended(self) -> None:
        """Dask cancels them too, so none runs on if the queue has only hidden it."""
        gone = {key: job for key, job in self._jobs.items() if job.refusal}
        absent = {key: self._jobs[key] for key in self._jobs.keys() - gone.keys() - self.observed}
        if absent and monotonic() >= self._listed_at + self._listing_gap:
            listed: dict[str, str] = {}
            for options in {job.elsewhere for job in absent.values()}:
                ids = [job.job_id for job in absent.values() if job.elsewhere == options]
                listed |= await listed_jobs(self._queue.kind, ids, *options)
            self._listed_at = monotonic()
            self._listing_gap = min(2 * self._listing_gap, _MAX_LISTING_SECONDS)
            gone |= {key: job for key, job in absent.items() if job.job_id not in listed}
            if listed and not self.observed:
                self._say_why_we_wait(listed)
        if gone:
            await self.cluster.scale_down(list(gone))
        if troubles := [text for job in gone.values() if (text := self._trouble(job))]:
            if self._jobs:
                notify(troubles[-1].partition("\nCorrect")[0])
            else:
                self.failure = self.failure or troubles[-1]

    def _say_why_we_wait(self, listed: dict[str, str]) -> None:
        reasons = ", ".join(sorted(set(listed.values()) - {""}))
        self.reasons = reasons and f" (the queue's reason: {reasons})"
        jobs = f"job {min(listed)}" if len(listed) == 1 else f"{len(listed)} jobs"
        minutes = int(monotonic() - self._worked_at) // 60 // _REMINDER_MINUTES * _REMINDER_MINUTES
        so_far = f", {minutes} minutes so far" if minutes else ""
        note = f"waiting in the {self._queue.kind.upper()} queue for {jobs}{so_far}{self.reasons}."
        if note != self._note:
            self._note = note
            notify(f"{note} Ctrl-C cancels.")

    def _trouble(self, job: Any) -> str | None:
        """Why no job takes this one's place for now, if that is so."""
        if job.refusal:
            self._retry_at = monotonic() + _RETRY_SECONDS
            return f"{job.refusal}\nCorrect cluster.yaml. The job's script is {job.script}"
        timed_out = job.seconds >= (1 - _START_SHARE) * self._queue.walltime_seconds
        if timed_out and job.first_batch_seconds >= job.seconds - self._slack:
            self.failure = (
                f"a run does not fit the walltime of {self._queue.walltime}: it had job "
                f"{job.job_id} from start to end, and was not finished. Raise walltime in "
                "cluster.yaml, or give the runs a smaller budget."
            )
        self._failures += job.joined_at is None
        if self._failures >= _MAX_FAILURES:
            return f"{_MAX_FAILURES} jobs in a row ended before a worker joined.\n{job.log_end()}"
        return None
