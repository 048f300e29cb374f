"""Starts ``node.py``, here or over SSH, and holds the pipe that keeps it alive."""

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
from typing import Any, NamedTuple

from pipeline.model.errors import InputError
from pipeline.sweep.clusters.settings import Ssh

LOOPBACK = "127.0.0.1"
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
_RUN_NODE = ["-P", "-m", NODE_MODULE]


class Orders(NamedTuple):
    """What a node is to do. They hold a private key, so they never go on a command line."""

    scheduler: str
    workers: int | None  # None: one a core.
    security: dict[str, Any]
    config: dict[str, Any]
    patience: float  # For how many seconds a worker tries to join.
    interface: str | None = None

    def as_json(self) -> str:
        return json.dumps(self._asdict())


class Node:
    """The process that keeps the workers of one machine."""

    def __init__(self, host: str, command: list[str], environment: dict[str, str] | None) -> None:
        self.host = host
        self._command = command
        self._environment = environment
        self.start()

    def start(self) -> None:
        # How many workers it has started, once it has said so.
        self.workers: int | None = None
        self._said: deque[str] = deque(maxlen=4)
        self._passing_on = False
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=self._environment,
            start_new_session=True,  # Ctrl-C is for the client alone.
            encoding="utf-8",
            errors="replace",
        )
        self._listener = threading.Thread(target=self._listen, args=[self._process], daemon=True)
        self._listener.start()

    def order(self, orders: Orders) -> None:
        with suppress(OSError):
            print(orders.as_json(), file=self._process.stdin, flush=True)

    def pass_output_on(self) -> None:
        """From now on, what solvers print goes to our standard error."""
        self._passing_on = True

    def last_words(self) -> str | None:
        """None while it is running."""
        if self._process.poll() is None:
            return None
        self._listener.join(0.5)
        return "\n".join(self._said) or f"it ended with status {self._process.returncode}."

    def hang_up(self) -> None:
        assert self._process.stdin
        self._passing_on = False
        with suppress(OSError):
            self._process.stdin.close()

    def close(self) -> None:
        self.hang_up()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0 if self.workers is None else 1)
        with suppress(OSError, AttributeError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()

    def _listen(self, process: "subprocess.Popen[str]") -> None:
        assert process.stdout
        with process.stdout:
            for line in process.stdout:
                if self.workers is None and STARTED in line:
                    self.workers = int(line.rpartition(STARTED)[2])
                elif self._passing_on and self.workers is not None:
                    with suppress(OSError, ValueError):
                        sys.stderr.write(line)
                elif line.strip() and not line.startswith((" ", "Traceback")):
                    self._said.append(line.strip())


def import_path() -> str:
    """A PYTHONPATH with which a child process imports what this one does."""
    return os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)


def local_node() -> Node:
    environment = os.environ | WORKER_ENVIRONMENT | {"PYTHONPATH": import_path()}
    return Node("this machine", [sys.executable, *_RUN_NODE], environment)


def ssh_nodes(cluster: Ssh) -> list[Node]:
    python = shell_path(cluster.python or sys.executable)
    script = "\n".join([*cluster.setup, *exports(), f"exec {python} {' '.join(_RUN_NODE)}"])
    # The login shell need not be a POSIX one.
    remote = f"exec bash -c {shlex.quote(script)}"
    return [Node(host, [*ssh_command(cluster), host, remote], None) for host in cluster.hosts]


def ssh_command(cluster: Ssh) -> list[str]:
    if shutil.which("ssh") is None:
        raise InputError("there is no ssh command on this machine. Install OpenSSH's client.")
    # Of two values for one option, ssh takes the first.
    options = ["BatchMode=yes", *cluster.ssh_options, "ConnectTimeout=9", "ServerAliveInterval=30"]
    config = ["-F", cluster.ssh_config] if cluster.ssh_config else []
    return ["ssh", "-T", *config, *(f"-o{option}" for option in options)]


def exports() -> list[str]:
    return [f"export {name}={value}" for name, value in WORKER_ENVIRONMENT.items()]


def shell_path(path: str) -> str:
    """Quoted for a shell on another machine, which is left to say where home is."""
    return f"~/{shlex.quote(path[2:])}" if path.startswith("~/") else shlex.quote(path)
