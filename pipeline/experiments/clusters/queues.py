"""Workers as jobs of SLURM or PBS."""

import shutil
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import cast

import platformdirs
from distributed import SpecCluster

from pipeline.experiments.clusters.jobs import job_spec
from pipeline.experiments.clusters.scaling import JobAdaptive
from pipeline.experiments.clusters.settings import Queue
from pipeline.experiments.clusters.worker_command import key_text
from pipeline.model.errors import InputError, PipelineError

_POLL_SECONDS = 0.1  # Shorter starts the sweep sooner, at more CPU time.


def start_jobs(queue: Queue, own: SpecCluster, stack: ExitStack) -> JobAdaptive:
    """Returns once the first worker has joined. After a failure, scripts and logs are kept."""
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
    began = time.monotonic()
    while not own.scheduler.workers:
        if jobs.failure:
            raise PipelineError(jobs.failure)
        if queue.wait is not None and time.monotonic() - began > queue.wait:
            raise PipelineError(
                f"no job started within {queue.wait:g} s{jobs.reasons}. Raise or remove "
                "wait in cluster.yaml."
            )
        time.sleep(_POLL_SECONDS)
    return jobs
