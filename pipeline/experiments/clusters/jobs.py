"""dask-jobqueue's jobs, and what it cannot do: ask the queue what has become of them."""

import asyncio
import itertools
import os
import re
import shlex
import shutil
import subprocess
from contextlib import nullcontext
from pathlib import Path
from typing import Any
from unittest.mock import patch

from distributed import Status

from pipeline.experiments.clusters.settings import Queue
from pipeline.experiments.clusters.worker_command import (
    last_errors,
    prologue,
    python,
    worker_options,
)
from pipeline.model.errors import InputError, import_extra

_COMMAND_SECONDS = 120  # A busy controller may be slow, but a dead one must not hang the sweep.
_JOIN_SECONDS = 60  # Longer suits a busy scheduler, but orphaned jobs waste more.
_FILTERS = ("SQUEUE_", "SCANCEL_")  # Variables that would hide our jobs from these commands.
_UNKNOWN_JOB = re.compile("(?i)invalid job id|unknown job id|job has finished")


def job_spec(cluster: Queue, scheduler: str, key_file: Path) -> dict[str, Any]:
    """How a ``SpecCluster`` makes jobs. Their scripts and logs go beside ``key_file``."""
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
    """Those that wait or run, with the queue's reason for waiting. All, if it does not answer."""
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
