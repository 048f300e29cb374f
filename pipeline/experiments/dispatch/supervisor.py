"""The Dask task: hands a batch to a runner process, and watches for a crash or a hang.

Dask cannot stop a task that hangs, and loses all of a worker's work when one task crashes it.
"""

import os
import pickle
import queue
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import pyarrow as pa
from distributed import Status, get_worker

from pipeline.experiments.clusters.worker_command import WORKER_ENVIRONMENT
from pipeline.experiments.dispatch.work import Batch, BatchResult, Fault, table_from
from pipeline.model.errors import PipelineError

_HOLD_SECONDS = 2.5  # Rows held up this long are sent early: safe sooner, but sent twice.
_COMPILE_SECONDS = 1800.0  # Ample for a slow machine, yet a hung import ends at last.
_POLL_SECONDS = 0.1  # Shorter notices a stop sooner, but takes time from the search.

# By session, on this worker.
_idle_runners: dict[str, list["_RunnerProcess"]] = defaultdict(list)
_stopped_sessions: set[str] = set()
_lock = threading.Lock()


class _RunnerProcess:
    def __init__(self) -> None:
        path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
        environment = WORKER_ENVIRONMENT | dict(os.environ) | {"PYTHONPATH": path}
        environment.pop("MALLOC_TRIM_THRESHOLD_", None)  # A nanny sets it, and it slows solvers.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pipeline.experiments.dispatch.runner"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
        )
        self._messages: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        threading.Thread(target=self._read_replies, daemon=True).start()

    def send(self, batch: Batch) -> None:
        assert self.process.stdin
        with suppress(OSError):  # ``receive`` tells of its death.
            pickle.dump(batch, self.process.stdin)
            self.process.stdin.flush()

    def receive(self) -> tuple[Any, ...]:
        try:
            return self._messages.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            # A solver's own child may hold the pipe open after the runner has died.
            return ("silence",) if self.process.poll() is None else ("died",)

    def kill(self) -> None:
        if self.process.poll() is None:
            with suppress(psutil.Error):
                for child in psutil.Process(self.process.pid).children(recursive=True):
                    child.kill()
            self.process.kill()
        self.process.wait()
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()

    def _read_replies(self) -> None:
        assert self.process.stdout
        with self.process.stdout as replies, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(replies))
        self.process.wait()
        self._messages.put(("died",))


class _BatchMonitor:
    """Follows one batch until it ends, fails, or is no longer wanted."""

    def __init__(self, runner: _RunnerProcess, session: str) -> None:
        self.rows: list[bytes] = []
        self.seconds: list[float] = []
        self.runner_is_reusable = False
        self._runner, self._session, self._worker = runner, session, get_worker()
        self._task = self._worker.state.tasks.get(self._worker.get_current_task())
        self._sent_early, self._held_since = 0, 0.0

    def follow(self) -> Fault | None:
        # Counted in polls, so that a machine that slept does not wake to find its items hung.
        timeout, waited, begun = _COMPILE_SECONDS, 0.0, False
        while waited < timeout:
            message = self._runner.receive()
            waited = waited + _POLL_SECONDS if message[0] in ("silence", "died") else 0.0
            match message:
                case ("preparing",):
                    timeout, begun = _COMPILE_SECONDS, False
                case ("working", seconds):
                    timeout, begun = seconds, True
                case ("done", seconds, rows):
                    if self._sent_early == len(self.rows):
                        self._held_since = time.monotonic()
                    self.rows.append(rows)
                    self.seconds.append(seconds)
                case ("end", fault):
                    self.runner_is_reusable = True
                    return fault
                case ("died",):
                    cause = _crash_message(self._runner.process.wait())
                    return Fault("crashed", cause, waited, begun=begun)
                case ("other code",):
                    raise PipelineError(
                        f"the code on {socket.gethostname()} was changed during the sweep. "
                        "Finished runs are kept: run the same command again."
                    )
            cancelled = self._task and self._task.state == "cancelled"
            if (
                cancelled
                or self._worker.status == Status.closing
                or self._session in _stopped_sessions
            ):
                return None
            self._send_held_rows()
        return Fault("timeout", f"it hung: no answer after {timeout:g} s", waited)

    def _send_held_rows(self) -> None:
        overdue = time.monotonic() > self._held_since + _HOLD_SECONDS
        if overdue and self._sent_early < len(self.rows):
            self._worker.log_event(self._session, b"".join(self.rows[self._sent_early :]))
            self._sent_early = len(self.rows)


def supervise(batch: Batch, schema: pa.Schema) -> BatchResult:
    if batch.session in _stopped_sessions:
        return BatchResult(table_from(b"", schema), [], None)
    runner = _idle_or_new_runner(batch.session)
    monitor = _BatchMonitor(runner, batch.session)
    try:
        runner.send(batch)
        fault = monitor.follow()
    finally:
        with _lock:
            if monitor.runner_is_reusable and batch.session not in _stopped_sessions:
                _idle_runners[batch.session].append(runner)
            else:
                runner.kill()
    fault = fault and fault._replace(host=socket.gethostname())
    return BatchResult(table_from(b"".join(monitor.rows), schema), monitor.seconds, fault)


def stop_session(session: str) -> None:
    """End a session on this worker. Its batches return at once, with the rows that they have."""
    with _lock:
        _stopped_sessions.add(session)
        for runner in _idle_runners.pop(session, []):
            runner.kill()


def _idle_or_new_runner(session: str) -> _RunnerProcess:
    with _lock:
        while _idle_runners[session]:
            runner = _idle_runners[session].pop()
            if runner.process.poll() is None:
                return runner
            runner.kill()
    return _RunnerProcess()


def _crash_message(status: int) -> str:
    if status >= 0:
        return f"its process crashed with exit status {status}"
    cause = ", perhaps for lack of memory" if -status == signal.SIGKILL else ""
    return f"its process crashed with signal {-status} ({signal.strsignal(-status)}){cause}"
