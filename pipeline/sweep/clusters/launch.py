"""Starts ``node.py``, here or over SSH. It runs for as long as we keep its input open."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

from pipeline.model.errors import InputError
from pipeline.sweep.clusters.settings import Ssh

LOOPBACK = "127.0.0.1"
THIS_MACHINE = "this machine"
NODE_MODULE = "pipeline.sweep.clusters.node"
IN_WORKER = "PIPELINE_IN_WORKER"
STARTED = "seaside-pipeline workers: "

# Runs are timed on one core, and a library's pool of threads would borrow its neighbours'.
WORKER_ENVIRONMENT = {
    "MKL_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    IN_WORKER: "1",
}
DASK_LOGGERS = ("distributed", "tornado", "asyncio")
_RUN_NODE = ["-P", "-m", NODE_MODULE]
# A connection that fails or drops is noticed soon, but a slow network gets its chance.
_SSH_TIMEOUTS = ["ConnectTimeout=9", "ServerAliveInterval=30"]
_EXIT_OUTPUT_LINES = 4  # Enough to hold the cause, few enough to quote in an error.
_READ_SECONDS = 0.5  # For a dead node's output, whose pipe a child of it may hold open for ever.
_EXIT_SECONDS = 1  # Before a node is killed. Longer lets it clean up, but delays Ctrl-C.

# A node of another release must get as far as the version check, so these names never change.
SPEC_OPTION = "--orders"
_SPEC_KEYS = ("scheduler", "workers", "security", "config", "patience", "interface")


class WorkerSpec(NamedTuple):
    """How a node starts its workers. It holds a private key, so it never goes on a command line."""

    scheduler: str
    workers: int | None  # None: one a core.
    security: dict[str, Any]
    config: dict[str, Any]
    death_timeout: float  # As in Dask: for how many seconds a worker tries to join.
    interface: str | None = None

    def to_json(self) -> str:
        return json.dumps(dict(zip(_SPEC_KEYS, self, strict=True)))

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls._make(map(json.loads(text).get, _SPEC_KEYS))


class NodeProcess:
    """The client's handle of ``node.py`` on one machine."""

    def __init__(self, host: str, command: list[str], env: dict[str, str] | None = None) -> None:
        self.host, self._command, self._env = host, command, env
        self.start()

    def start(self) -> None:
        self.workers: int | None = None  # How many it has started, once it has said so.
        self._last_lines: deque[str] = deque(maxlen=_EXIT_OUTPUT_LINES)
        self.forwarding = False  # Whether what solvers print goes to our stderr.
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=self._env,
            start_new_session=True,  # Ctrl-C is for the client alone.
            encoding="utf-8",
            errors="replace",
        )
        self._reader = threading.Thread(target=self._read_output, args=[self._process], daemon=True)
        self._reader.start()

    def send(self, spec: WorkerSpec) -> None:
        with suppress(OSError):
            print(spec.to_json(), file=self._process.stdin, flush=True)

    def exit_output(self) -> str | None:
        """Its last lines of output, or None while it is running."""
        if self._process.poll() is None:
            return None
        self._reader.join(_READ_SECONDS)
        return "\n".join(self._last_lines) or f"it ended with status {self._process.returncode}."

    def close_input(self) -> None:
        """This tells the node to end."""
        assert self._process.stdin
        self.forwarding = False
        with suppress(OSError):
            self._process.stdin.close()

    def close(self) -> None:
        self.close_input()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0 if self.workers is None else _EXIT_SECONDS)
        with suppress(OSError, AttributeError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()

    def _read_output(self, process: "subprocess.Popen[str]") -> None:
        assert process.stdout
        with process.stdout:
            for line in process.stdout:
                if self.workers is None and STARTED in line:
                    self.workers = int(line.rpartition(STARTED)[2])
                elif self.forwarding and self.workers is not None:
                    with suppress(OSError, ValueError):
                        sys.stderr.write(line)
                elif line.strip() and not line.startswith((" ", "Traceback")):
                    self._last_lines.append(line.strip())


def import_path() -> str:
    """A PYTHONPATH with which a child process imports what this one does."""
    return os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)


def local_node() -> NodeProcess:
    environment = os.environ | WORKER_ENVIRONMENT | {"PYTHONPATH": import_path()}
    return NodeProcess(THIS_MACHINE, [sys.executable, *_RUN_NODE], environment)


def ssh_nodes(cluster: Ssh) -> list[NodeProcess]:
    python = shell_path(cluster.python or sys.executable)
    script = "\n".join([*cluster.setup, *exports(), f"exec {python} {' '.join(_RUN_NODE)}"])
    # The login shell need not be a POSIX one.
    remote = f"exec bash -c {shlex.quote(script)}"
    return [NodeProcess(host, [*ssh_command(cluster), host, remote]) for host in cluster.hosts]


def ssh_command(cluster: Ssh) -> list[str]:
    if shutil.which("ssh") is None:
        raise InputError("there is no ssh command on this machine. Install OpenSSH's client.")
    # Of two values for one option, ssh takes the first.
    options = ["BatchMode=yes", *cluster.ssh_options, *_SSH_TIMEOUTS]
    config = ["-F", cluster.ssh_config] if cluster.ssh_config else []
    return ["ssh", "-T", *config, *(f"-o{option}" for option in options)]


def exports() -> list[str]:
    return [f"export {name}={value}" for name, value in WORKER_ENVIRONMENT.items()]


def shell_path(path: str) -> str:
    """Quoted for a shell on another machine, which is left to say where home is."""
    return f"~/{shlex.quote(path[2:])}" if path.startswith("~/") else shlex.quote(path)
