"""Submits, lists and cancels the jobs of SLURM and PBS. dask-jobqueue writes their scripts."""

import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from pipeline.model.errors import InputError, PipelineError, import_extra
from pipeline.sweep.clusters.launch import NODE_MODULE, SPEC_OPTION, WorkerSpec, exports, shell_path
from pipeline.sweep.clusters.settings import Queue

_JOB_CLASSES = {"slurm": "SLURMJob", "pbs": "PBSJob"}
_COMMAND_SECONDS = 120  # A busy controller may be slow, but a dead one must not hang the sweep.
_QSTAT_STATE, _ENDED_STATES = 4, "CF"  # The column of qstat's table; completed or finished.
SPEC_FILE = "orders.json"


class JobSystem:
    """``folder`` is private, and seen by the jobs: it holds their key, scripts and logs."""

    def __init__(self, cluster: Queue, spec: WorkerSpec, folder: Path) -> None:
        self._job_class = _job_class(cluster.kind)
        self._cluster, self._scheduler, self._folder = cluster, spec.scheduler, folder
        if shutil.which(command := self._job_class.submit_command) is None:
            raise InputError(
                f"there is no {command} command here. Run this on the cluster's login node."
            )
        (folder / SPEC_FILE).touch(0o600)
        (folder / SPEC_FILE).write_text(spec.to_json(), encoding="ascii")

    def script(self, name: str) -> str:
        """The job's workers have names that start with ``name-``."""
        cluster = self._cluster
        job = self._job_class(
            self._scheduler,
            name=name,
            job_name="seaside",
            cores=cluster.cores,
            processes=cluster.cores,
            memory="".join(cluster.memory.split()),
            walltime=cluster.walltime,
            queue=cluster.queue,
            account=cluster.account,
            python=f"exec {shell_path(cluster.python or sys.executable)} -P",
            job_script_prologue=[*cluster.setup, *exports()],
            job_extra_directives=list(cluster.directives),
            worker_command=NODE_MODULE,
            worker_extra_args=[SPEC_OPTION, shlex.quote(str(self._folder / SPEC_FILE))],
            log_directory=str(self._folder),
        )
        return job.job_script() + "\n"

    def submit(self, name: str) -> str:
        """Returns the job's id."""
        script = self._folder / f"{name}.sh"
        script.write_text(self.script(name), encoding="utf-8")
        done = _call([self._job_class.submit_command, str(script)])
        job_id = re.search(r"^(?:Submitted batch job )?(\d+)", done.stdout, re.MULTILINE)
        if done.returncode or job_id is None:
            raise PipelineError(
                f"{done.args[0]} refused the job: {(done.stderr or done.stdout).strip()}\n"
                f"Correct cluster.yaml. The job's script is {script}"
            )
        return job_id[1]

    def still_listed(self, job_ids: list[str]) -> set[str]:
        """Those waiting or running; all of them if the queue does not tell."""
        if self._cluster.kind == "slurm":
            done = _call(["squeue", "--noheader", "--format=%i", f"--jobs={','.join(job_ids)}"])
            listed = set(done.stdout.split())
        else:
            done = _call(["qstat", *job_ids])
            rows = [line.split() for line in done.stdout.splitlines()]
            states = [(row[0], row[_QSTAT_STATE]) for row in rows if len(row) > _QSTAT_STATE]
            listed = {job.split(".")[0] for job, state in states if state not in _ENDED_STATES}
        forgotten = re.search("(?i)invalid job id|unknown job id|job has finished", done.stderr)
        return listed if done.returncode == 0 or forgotten else set(job_ids)

    def cancel(self, job_ids: list[str]) -> None:
        if job_ids:
            _call([self._job_class.cancel_command, *job_ids])


def _job_class(kind: str) -> Any:
    # Importing dask-jobqueue makes Ctrl-C exit with status 0, which only the main thread may do.
    if threading.current_thread() is threading.main_thread():
        on_interrupt = signal.getsignal(signal.SIGINT)
        try:
            library = import_extra("dask_jobqueue", "cluster")
        finally:
            signal.signal(signal.SIGINT, on_interrupt or signal.SIG_DFL)
    elif "dask_jobqueue" in sys.modules:
        library = sys.modules["dask_jobqueue"]
    else:
        raise InputError(
            "to use a queue from a thread, first import dask_jobqueue in the main one."
        )
    return getattr(getattr(library, kind), _JOB_CLASSES[kind])


def _call(command: list[str]) -> "subprocess.CompletedProcess[str]":
    try:
        # In its own session, or Ctrl-C could cut off the id of a job that was accepted.
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=_COMMAND_SECONDS,
            start_new_session=True,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
