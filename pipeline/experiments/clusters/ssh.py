"""Workers on hosts over SSH. Dask's ``SSHCluster`` can neither use the user's ssh nor reconnect."""

import shlex
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress

from distributed import SpecCluster

from pipeline.experiments.clusters.process import notifier_for_other_threads
from pipeline.experiments.clusters.settings import Ssh
from pipeline.experiments.clusters.worker_command import (
    key_text,
    last_errors,
    prologue,
    python,
    worker_options,
)
from pipeline.model.errors import InputError, PipelineError

# A connection that fails or drops is noticed soon, but a slow network gets its chance.
_SSH_TIMEOUTS = ["ConnectTimeout=9", "ServerAliveInterval=30"]
_JOIN_SECONDS = 9  # Longer suits a slow network, but reports a firewall later.
_MAX_CONNECTIONS = 20  # To one host. More outlast a flaky network, but keep trying a broken host.
_POLL_SECONDS = 0.05  # Shorter starts the sweep sooner, at more CPU time.

# The key comes on standard input. However the client or the connection ends, that input closes.
_SCRIPT = """
cores=$({python} -c 'import dask.system as s; print({workers} or s.CPU_COUNT)') || exit
key=$(mktemp) || exit
trap 'rm -f "$key"; kill 0' EXIT
read -r -d '' text && printf '%s\\n' "$text" >"$key"
({python} -m dask worker {options} --nworkers $cores --name {name}-$$-$cores; kill $$) &
read -r
"""


class _Host(threading.Thread):
    """Keeps one connection open. Once its workers have joined, it is opened again if it drops."""

    def __init__(self, cluster: Ssh, number: int, own: SpecCluster) -> None:
        super().__init__(name=cluster.hosts[number], daemon=True)
        self.joined, self.closed, self.output = False, False, ""
        self._own, self._prefix = own, f"host{number}"
        self._notify = notifier_for_other_threads()
        options = worker_options(cluster, own.scheduler_address, '"$key"', None)
        script = "\n".join(prologue(cluster, _JOIN_SECONDS)) + _SCRIPT.format(
            python=python(cluster),
            workers=cluster.workers,
            options=" ".join([own.scheduler_address, "--nthreads 1", *options]),
            name=self._prefix,
        )
        # The login shell need not be a POSIX one.
        self._command = [*ssh_command(cluster), self.name, f"exec bash -c {shlex.quote(script)}"]
        self._process: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        for _ in range(_MAX_CONNECTIONS):
            self._connect()
            if self.closed or not self.joined:
                return
            time.sleep(1)
        self._notify(f"the workers on {self.name} are lost.")

    def _connect(self) -> None:
        pipe = subprocess.PIPE
        with (
            suppress(OSError),
            subprocess.Popen(
                self._command,
                0,
                stdin=pipe,
                stdout=pipe,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            ) as self._process,
        ):
            assert self._process.stdin and self._process.stdout
            if self.closed:
                return
            with suppress(OSError):
                self._process.stdin.write(f"{key_text(self._own.security)}\0".encode())
            for line in (line.decode(errors="replace") for line in self._process.stdout):
                if self.joined and not self.closed:
                    sys.stderr.write(line)  # What solvers print.
                else:
                    self.output += line

    def has_joined(self) -> bool:
        names = [str(name).split("-") for name in list(self._own.scheduler.aliases)]
        counts = [int(fields[2]) for fields in names if fields[0] == self._prefix]
        self.joined = self.joined or len(counts) >= max(counts, default=1)
        return self.joined

    def close(self) -> None:
        self.closed = True
        if self._process and self._process.stdin:
            self._process.stdin.close()  # A shared SSH connection outlives our process.
            self._process.kill()


def start_ssh_workers(cluster: Ssh, own: SpecCluster, stack: ExitStack) -> None:
    hosts = [_Host(cluster, number, own) for number in range(len(cluster.hosts))]
    for host in hosts:
        stack.callback(host.close)
        host.start()
    deadline = time.monotonic() + cluster.wait
    while missing := [host for host in hosts if not host.has_joined()]:
        if errors := [_start_error(host) for host in missing if not host.is_alive()]:
            raise PipelineError("\n".join(errors))
        if time.monotonic() > deadline:
            raise PipelineError(
                f"after {cluster.wait:g} s, workers are missing on "
                f"{', '.join(host.name for host in missing)}. If machines are slow to start, "
                "raise wait in cluster.yaml."
            )
        time.sleep(_POLL_SECONDS)


def _start_error(host: _Host) -> str:
    output = last_errors(host.output)
    if "No module named" in output or "No such file" in output:
        cure = "Run `pip install .` in a clone there, and set python in cluster.yaml to match."
    elif "Nanny failed" in output:
        cure = "Set listen and port in cluster.yaml to where that host can reach this machine."
    else:
        cure = f"See that `ssh {host.name} true` works without asking anything."
    return f"workers did not start on {host.name}: {output}\n{cure}"


def ssh_command(cluster: Ssh) -> list[str]:
    if shutil.which("ssh") is None:
        raise InputError("there is no ssh command on this machine. Install OpenSSH's client.")
    # Of two values for one option, ssh takes the first.
    options = ["BatchMode=yes", *cluster.ssh_options, *_SSH_TIMEOUTS]
    config = ["-F", cluster.ssh_config] if cluster.ssh_config else []
    return ["ssh", "-T", *config, *(f"-o{option}" for option in options)]
