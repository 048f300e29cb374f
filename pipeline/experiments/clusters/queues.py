"""Starts workers as jobs of SLURM or PBS, and keeps as many jobs as the work needs."""

import asyncio
import itertools
import math
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections import defaultdict
from contextlib import ExitStack, nullcontext
from pathlib import Path
from time import monotonic, sleep
from typing import Any, cast
from unittest.mock import patch

import platformdirs
from distributed import Adaptive, SpecCluster, Status

from pipeline.experiments.clusters.process import notifier_for_other_threads
from pipeline.experiments.clusters.settings import Queue
from pipeline.experiments.clusters.worker_command import (
    key_text,
    last_errors,
    prologue,
    python,
    worker_options,
)
from pipeline.model.errors import InputError, PipelineError, import_extra

_JOIN_POLL_SECONDS = 0.1  # Shorter starts the sweep sooner, at more CPU time.
_STEP_SECONDS, _JOBS_A_STEP = 0.5, 10  # Quicker growth loads the queue, and delays Ctrl-C.
_SPARE_STEPS = 60  # A spare job is given up only after these: a new one would have to queue.
# The gap between listings doubles: short ones find a failed job sooner, but load the queue.
_FIRST_LISTING_SECONDS, _MAX_LISTING_SECONDS = 1, 30
_RETRY_SECONDS = 60  # After a refusal: a limit on jobs may let another in later.
_REMINDER_MINUTES = 5  # Between notes that we still wait. Fewer reassure, but fill the log.
_MAX_FAILURES = 3  # Jobs in a row. One may have met a bad machine; more only waste the allocation.
# The most that a job or its first run takes to start.
_START_SHARE, _START_SECONDS = 0.2, 60
_COMMAND_SECONDS = 120  # A busy controller may be slow, but a dead one must not hang the sweep.
_JOIN_SECONDS = 60  # Longer suits a busy scheduler, but orphaned jobs waste more.
_FILTERS = ("SQUEUE_", "SCANCEL_")  # Variables that would hide our jobs from these commands.
_UNKNOWN_JOB = re.compile("(?i)invalid job id|unknown job id|job has finished")


def start_jobs(queue: Queue, own: SpecCluster, stack: ExitStack) -> "JobAdaptive":
    """Submit jobs and wait for the first worker. After a failure, scripts and logs are kept."""
    shared = Path(queue.shared_folder or platformdirs.user_cache_path("seaside-pipeline"))
    if any(letter.isspace() for letter in str(shared)):
        raise InputError(
            f"a job's directives cannot name {shared}, which holds a space. "
            "Set another shared_folder in cluster.yaml."
        )
    shared.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix="seaside-jobs-", dir=shared))
    removal = stack.enter_context(ExitStack())
    removal.callback(shutil.rmtree, folder, ignore_errors=True)
    key_file = folder / "key.pem"
    stack.callback(key_file.unlink, missing_ok=True)
    key_file.touch(0o600)
    key_file.write_text(key_text(own.security), encoding="ascii")
    own.new_spec = job_spec(queue, own.scheduler_address, key_file)
    stack.callback(own.close)  # With no time limit, since it cancels the jobs.
    jobs = cast(JobAdaptive, own.adapt(JobAdaptive, queue.min_jobs, queue.max_jobs, queue=queue))
    stack.callback(lambda: jobs.failure and removal.pop_all())
    began = monotonic()
    while not own.scheduler.workers:
        if jobs.failure:
            raise PipelineError(jobs.failure)
        if queue.wait is not None and monotonic() - began > queue.wait:
            raise PipelineError(
                f"no job started within {queue.wait:g} s{jobs.reasons}. Raise or remove "
                "wait in cluster.yaml."
            )
        sleep(_JOIN_POLL_SECONDS)
    return jobs


class JobAdaptive(Adaptive):
    """Scales in whole jobs. Dask's own never notices that a job ended or was refused."""

    cluster: SpecCluster

    def __init__(self, cluster: SpecCluster, queue: Queue, minimum: int, maximum: int) -> None:
        super().__init__(cluster, _STEP_SECONDS, minimum, maximum, _SPARE_STEPS)
        self.max_workers = queue.cores * queue.max_jobs
        self.failure: str | None = None  # Why the work cannot go on.
        self.reasons = ""  # Why jobs wait, to put in a message.
        self._queue, self._jobs = queue, cluster.workers
        self._notify = notifier_for_other_threads()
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
        """Return the number of jobs that gives a core to each batch that waits or runs."""
        self._record_activity()
        await self._drop_refused_and_ended()
        scheduler = self.cluster.scheduler
        batches = len(scheduler.queued) + len(scheduler.unrunnable)
        batches += sum(len(worker.processing) for worker in scheduler.workers.values())
        return math.ceil(batches / self._queue.cores)

    async def workers_to_close(self, target: int) -> list[Any]:
        """Choose idle jobs to give up. Dask has already taken those that still wait."""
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
        """Forget such jobs. Dask cancels them too, in case the queue has only hidden one."""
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
                self._notify(troubles[-1].partition("\nCorrect")[0])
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
            self._notify(f"{note} Ctrl-C cancels.")

    def _trouble(self, job: Any) -> str | None:
        """Return why no job takes this one's place for now, or None if one may."""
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


def job_spec(cluster: Queue, scheduler: str, key_file: Path) -> dict[str, Any]:
    """Tell a ``SpecCluster`` how to make jobs. Their scripts and logs go beside ``key_file``."""
    with patch("signal.signal"):  # This import would make Ctrl-C exit with status 0.
        library = import_extra(f"dask_jobqueue.{cluster.kind}", "cluster")
    library_job = getattr(library, f"{cluster.kind.upper()}Job")
    numbers, folder = itertools.count(1), key_file.parent
    if shutil.which(command := library_job.submit_command) is None:
        raise InputError(f"there is no {command} command here. Run this on the login node.")

    class Job(library_job):  # type: ignore[misc, valid-type]
        job_id_regexp = r"(?m)^(?:Submitted batch job )?(?P<job_id>\d+)"
        refusal: str | None = None
        elsewhere: tuple[str, ...] = ()  # The option for a job on another cluster of the site.
        joined_at: float | None = None
        seconds = first_batch_seconds = 0.0  # From then, until it and that batch were last seen.
        _call = staticmethod(_output)

        def __init__(self, scheduler: str, name: object, **options: Any) -> None:
            # Dask reuses names, so workers of an ended job would count for the next.
            super().__init__(scheduler, name=f"job{next(numbers)}", **options)
            self.script = folder / f"{self.name}.sh"

        def job_file(self) -> nullcontext[str]:
            self.script.write_text(self.job_script() + "\n", encoding="utf-8")
            return nullcontext(str(self.script))

        def _job_id_from_submit_output(self, out: str) -> str:
            # Here, the same number may be another of the user's jobs.
            self.elsewhere = tuple(f"--clusters={x}" for x in re.findall(r"on cluster (\S+)", out))
            self.cancel_command = shlex.join([library_job.cancel_command, *self.elsewhere])
            return str(super()._job_id_from_submit_output(out))

        async def start(self) -> None:
            try:
                await super().start()
            except (RuntimeError, ValueError, OSError) as error:
                self.refusal = f"{command} refused the job: {error}"
                self.status = Status.running  # Or Dask would submit it again at once.

        async def close(self) -> None:
            await super().close()
            self.status = Status.closed

        def log_end(self) -> str:
            logs = [*folder.glob(f"*-{self.job_id}.err"), *folder.glob(f"{self.job_id}.*ER")]
            if logs and (text := last_errors(logs[0].read_text(errors="replace"))):
                cure = "See to python, setup and interface in cluster.yaml."
                return f"{logs[0]} ends:\n{text}\n{cure}"
            return f"Jobs must be able to use {folder}; if not, set shared_folder in cluster.yaml."

    # PBS knows no days, and SLURM takes any number of hours.
    walltime = re.sub(r"(\d+)-(\d+)", lambda t: str(24 * int(t[1]) + int(t[2])), cluster.walltime)
    key = shlex.quote(str(key_file))
    options = {
        "job_name": "seaside",
        "cores": cluster.cores,
        "processes": cluster.cores,
        "memory": "".join(cluster.memory.split()),
        "walltime": walltime,
        "queue": cluster.queue,
        "account": cluster.account,
        "python": f"exec {python(cluster)}",
        "death_timeout": 2 * _JOIN_SECONDS,  # Later than the failure that names its cause.
        "job_script_prologue": prologue(cluster, _JOIN_SECONDS),
        "job_extra_directives": list(cluster.directives),
        "worker_extra_args": worker_options(cluster, scheduler, key, cluster.interface),
        "log_directory": str(folder),
    }
    return {"cls": Job, "options": options}


async def listed_jobs(kind: str, job_ids: list[str], *options: str) -> dict[str, str]:
    """Return the jobs that wait or run, with any reason to wait; all if the queue is silent."""
    slurm = ["squeue", "--noheader", "--all", "--format=%i %r", f"--jobs={','.join(job_ids)}"]
    done = await _run([*slurm, *options] if kind == "slurm" else ["qstat", "-f", *job_ids])
    if done.returncode and not _UNKNOWN_JOB.search(done.stderr):
        return dict.fromkeys(job_ids, "")
    if kind == "slurm":
        return dict(re.findall(r"(?m)^(\d+) (?:None$)?(.*)", done.stdout))
    # qstat breaks a long value, and goes on after a tab.
    records = re.findall(
        r"(?ms)^Job Id: (\d+)(.*?)(?=^Job Id:|\Z)", done.stdout.replace("\n\t", "")
    )
    return {
        job_id: "".join(re.findall("comment = (.*)", record))
        for job_id, record in records
        if not re.search("job_state = [CF]", record)  # Completed, or finished.
    }


async def _output(command: list[str]) -> str:
    if (done := await _run(command)).returncode:
        raise RuntimeError((done.stderr or done.stdout).strip())
    return done.stdout


async def _run(command: list[str]) -> "subprocess.CompletedProcess[str]":
    try:
        return await asyncio.to_thread(
            subprocess.run,
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            env={name: text for name, text in os.environ.items() if not name.startswith(_FILTERS)},
            timeout=_COMMAND_SECONDS,
            start_new_session=True,  # Or Ctrl-C could cut off the id of a job that was accepted.
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
