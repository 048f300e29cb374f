"""Workers as jobs of SLURM or PBS."""

import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
from distributed import Client, Scheduler

from pipeline.model.errors import InputError, PipelineError, notify
from pipeline.sweep.clusters.jobs import SPEC_FILE, JobSystem
from pipeline.sweep.clusters.scaling import Scaler, SchedulerLoad
from pipeline.sweep.clusters.scheduler import worker_spec
from pipeline.sweep.clusters.settings import Queue

_DEATH_TIMEOUT = 60  # Seconds. Longer suits a busy scheduler, but orphaned jobs waste more.
_POLL_SECONDS, _STEP_SECONDS = 0.1, 0.5  # Shorter reacts sooner, but loads the scheduler.
_REMINDER_SECONDS = 300  # Between notes that we still wait. Shorter reassures, but fills the log.
# After a failed submission. Short retries load the queue, so they end once a worker has joined.
_FIRST_RETRY_SECONDS, _RETRY_SECONDS = 5, 60


@contextmanager
def queued_workers(cluster: Queue, client: Client) -> Iterator[Scaler]:
    """Entered once the first worker has joined."""
    folder = _private_folder(cluster)
    scaler = None
    try:
        spec = worker_spec(client, cluster.cores, _DEATH_TIMEOUT)
        system = JobSystem(cluster, spec._replace(interface=cluster.interface), folder)
        scaler = Scaler(cluster, system)
        closing, joined = threading.Event(), threading.Event()
        arguments = (scaler, client, folder, joined, closing)
        scaling = threading.Thread(target=_scale, args=arguments, daemon=True)
        scaling.start()
        try:
            _wait_for_first(cluster, scaler, joined)
            yield scaler
        finally:
            closing.set()
            scaling.join()
            system.cancel(scaler.job_ids())
    finally:
        (folder / SPEC_FILE).unlink(missing_ok=True)
        if scaler is None or scaler.failure is None:
            shutil.rmtree(folder, ignore_errors=True)


def _private_folder(cluster: Queue) -> Path:
    shared = Path(cluster.shared_folder or platformdirs.user_cache_path("seaside-pipeline"))
    if any(letter.isspace() for letter in str(shared)):
        raise InputError(
            f"a job's directives cannot name {shared}, which holds a space. "
            "Set another shared_folder in cluster.yaml."
        )
    shared.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(prefix="seaside-jobs-", dir=shared))


def _wait_for_first(cluster: Queue, scaler: Scaler, joined: threading.Event) -> None:
    began, reminders = time.monotonic(), 0
    while not joined.wait(_POLL_SECONDS):
        if scaler.failure:
            raise PipelineError(scaler.failure)
        waited = time.monotonic() - began
        if cluster.wait is not None and waited > cluster.wait:
            raise PipelineError(
                f"no job started within {cluster.wait:g} s. Raise or remove wait in cluster.yaml."
            )
        if scaler.job_ids() and waited >= reminders * _REMINDER_SECONDS:
            so_far = f" ({waited // 60:.0f} minutes so far)" if reminders else ""
            reminders += 1
            notify(
                f"waiting in the {cluster.kind.upper()} queue for job "
                f"{', '.join(scaler.job_ids())} to start{so_far}. Ctrl-C cancels it."
            )


def _scale(
    scaler: Scaler, client: Client, folder: Path, joined: threading.Event, closing: threading.Event
) -> None:
    pause = 0.0
    while not closing.wait(pause):
        load = SchedulerLoad(*client.run_on_scheduler(_load))
        if load.busy:
            scaler.failure = None
            joined.set()
        try:
            pause = 0 if scaler.step(load, time.monotonic()) else _STEP_SECONDS
        except (PipelineError, OSError) as error:
            # The jobs that we have go on, and a limit on jobs may soon let another in.
            message = f"{error}{_last_log(folder)}"
            if not scaler.job_ids():
                scaler.failure = message
            if joined.is_set():
                notify(message.partition("\nCorrect")[0])
            pause = _RETRY_SECONDS if joined.is_set() else _FIRST_RETRY_SECONDS


def _load(dask_scheduler: Scheduler) -> tuple[int, dict[str, bool]]:
    workers = dask_scheduler.workers.values()
    waiting = len(dask_scheduler.queued) + len(dask_scheduler.unrunnable)
    busy = {str(worker.name): bool(worker.processing or worker.has_what) for worker in workers}
    return waiting + sum(len(worker.processing) for worker in workers), busy


def _last_log(folder: Path) -> str:
    logs = [*folder.glob("*.err"), *folder.glob("*.ER")]
    if not (logs := [log for log in logs if log.stat().st_size]):
        return f"\nJobs must be able to read {folder}; if not, set shared_folder in cluster.yaml."
    log = max(logs, key=lambda file: file.stat().st_mtime)
    last = log.read_text(errors="replace").strip().rpartition("\n")[2]
    return f"\n{log} ends: {last}\nSee to python, setup and interface in cluster.yaml."
