"""Submits, lists and cancels the jobs of SLURM and PBS. dask-jobqueue writes their scripts."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from distributed import Security

from pipeline.errors import InputError, PipelineError, import_extra
from pipeline.sweep.clusters.launch import exports, shell_path
from pipeline.sweep.clusters.scheduler import LOOPBACK
from pipeline.sweep.clusters.settings import Queue

_JOB_CLASSES = {"slurm": "SLURMJob", "pbs": "PBSJob"}
_COMMAND_SECONDS = 120


class JobSystem:
    """``folder`` is private, and seen by the jobs: it holds their key, scripts and logs."""

    def __init__(self, cluster: Queue, scheduler: str, security: Security, folder: Path) -> None:
        library = import_extra("dask_jobqueue", "cluster")
        self._job_class = getattr(getattr(library, cluster.kind), _JOB_CLASSES[cluster.kind])
        self._cluster = cluster
        self._scheduler = scheduler
        self._folder = folder
        self._arguments = [
            *("--memory-limit", "0"),  # The queue enforces it; Dask would pause the worker.
            *("--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"),
            *(self._tls_arguments(security) if cluster.tls else ()),
        ]
        if shutil.which(command := self._job_class.submit_command) is None:
            raise InputError(
                f"there is no {command} command here. Run this on the cluster's login node."
            )

    def script(self, name: str) -> str:
        """The job's workers are called ``name``, or ``name-0``, ``name-1`` and so on."""
        cluster = self._cluster
        job = self._job_class(
            self._scheduler,
            name=name,
            job_name="seaside",
            cores=cluster.cores,
            processes=cluster.cores,
            memory=cluster.memory,
            walltime=cluster.walltime,
            queue=cluster.queue,
            account=cluster.account,
            interface=cluster.interface,
            python=f"exec {shell_path(cluster.python or sys.executable)} -P",
            job_script_prologue=[*cluster.setup, *exports()],
            job_extra_directives=list(cluster.directives),
            worker_extra_args=[shlex.quote(argument) for argument in self._arguments],
            log_directory=str(self._folder),
            death_timeout=60,
        )
        return job.job_script() + "\n"

    def submit(self, name: str) -> str:
        """Returns the job's number."""
        script = self._folder / f"{name}.sh"
        script.write_text(self.script(name), encoding="utf-8")
        done = _call([self._job_class.submit_command, str(script)])
        number = re.search(r"^(?:Submitted batch job )?(\d+)", done.stdout, re.MULTILINE)
        if done.returncode or number is None:
            raise PipelineError(
                f"{done.args[0]} refused the job: {(done.stderr or done.stdout).strip()}\n"
                f"Correct cluster.yaml. The job's script is {script}"
            )
        return number[1]

    def still_listed(self, numbers: list[str]) -> set[str]:
        """Those waiting or running; all of them if the queue does not tell."""
        if self._cluster.kind == "slurm":
            done = _call(["squeue", "--noheader", "--format=%i", f"--jobs={','.join(numbers)}"])
            listed = set(done.stdout.split())
        else:
            done = _call(["qstat", *numbers])
            rows = [line.split() for line in done.stdout.splitlines()]
            listed = {row[0].split(".")[0] for row in rows if len(row) > 4 and row[4] not in "CF"}
        forgotten = re.search("(?i)invalid job id|unknown job id|job has finished", done.stderr)
        return listed if done.returncode == 0 or forgotten else set(numbers)

    def cancel(self, numbers: list[str]) -> None:
        if numbers:
            _call([self._job_class.cancel_command, *numbers])

    def _tls_arguments(self, security: Security) -> list[str]:
        cert, key = self._folder / "cert.pem", self._folder / "key.pem"
        for file, text in ((cert, security.tls_worker_cert), (key, security.tls_worker_key)):
            file.touch(0o600)
            file.write_text(text, encoding="ascii")
        files = ["--tls-ca-file", str(cert), "--tls-cert", str(cert), "--tls-key", str(key)]
        return ["--protocol", "tls", *files]


def _call(command: list[str]) -> "subprocess.CompletedProcess[str]":
    try:
        # In its own session, or Ctrl-C could cut off the number of a job that was accepted.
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
