"""The Dask task: hands a batch to a runner, and watches it."""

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
from distributed import get_worker

from pipeline.model.errors import PipelineError
from pipeline.sweep.clusters.launch import WORKER_ENVIRONMENT
from pipeline.sweep.dispatch.jobs import Batch, Fault, Report
from pipeline.sweep.dispatch.wire import table_from

# Rows that wait this long behind a slow job are sent ahead of their batch.
_HOLD_SECONDS = 2.5
_COMPILE_SECONDS = 1800.0
_TICK_SECONDS = 0.1

# By session, on this worker.
_idle_runners: dict[str, list["_Runner"]] = defaultdict(list)
_dismissed: set[str] = set()
_lock = threading.Lock()


class _Runner:
    def __init__(self) -> None:
        search_path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pipeline.sweep.dispatch.runner"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=WORKER_ENVIRONMENT | dict(os.environ) | {"PYTHONPATH": search_path},
        )
        self._messages: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, batch: Batch) -> None:
        assert self.process.stdin
        with suppress(OSError):  # ``receive`` tells of its death.
            pickle.dump(batch, self.process.stdin)
            self.process.stdin.flush()

    def receive(self) -> tuple[Any, ...]:
        try:
            return self._messages.get(timeout=_TICK_SECONDS)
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

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as replies, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(replies))
        self.process.wait()
        self._messages.put(("died",))


class _Watch:
    """Follows one batch until it ends, fails, or is no longer wanted."""

    def __init__(self, runner: _Runner, session: str) -> None:
        self.rows: list[bytes] = []
        self.seconds: list[float] = []
        self.runner_is_sound = False
        self._runner, self._session, self._worker = runner, session, get_worker()
        self._task = self._worker.state.tasks.get(self._worker.get_current_task())
        self._sent_ahead, self._held_since = 0, 0.0

    def follow(self) -> Fault | None:
        # Counted in ticks, so that a machine that slept does not wake to find its jobs hung.
        timeout, waited, begun = _COMPILE_SECONDS, 0.0, False
        while waited < timeout:
            message = self._runner.receive()
            waited = waited + _TICK_SECONDS if message[0] in ("silence", "died") else 0.0
            match message:
                case ("preparing",):
                    timeout, begun = _COMPILE_SECONDS, False
                case ("working", seconds):
                    timeout, begun = seconds, True
                case ("done", seconds, rows):
                    if self._sent_ahead == len(self.rows):
                        self._held_since = time.monotonic()
                    self.rows.append(rows)
                    self.seconds.append(seconds)
                case ("end", fault):
                    self.runner_is_sound = True
                    return fault
                case ("died",):
                    cause = _death(self._runner.process.wait())
                    return Fault("crashed", cause, waited, begun=begun)
                case ("other code",):
                    raise PipelineError(
                        f"the code on {socket.gethostname()} was changed during the sweep. "
                        "Finished runs are kept: run the same command again."
                    )
            if self._session in _dismissed or (self._task and self._task.state == "cancelled"):
                return None
            self._send_ahead()
        return Fault("timeout", f"it hung: no answer after {timeout:g} s", waited)

    def _send_ahead(self) -> None:
        if (
            self._sent_ahead < len(self.rows)
            and time.monotonic() > self._held_since + _HOLD_SECONDS
        ):
            self._worker.log_event(self._session, b"".join(self.rows[self._sent_ahead :]))
            self._sent_ahead = len(self.rows)


def supervise(batch: Batch, schema: pa.Schema) -> Report:
    if batch.session in _dismissed:
        return Report(table_from(b"", schema), [], None)
    runner = _free_runner(batch.session)
    watch = _Watch(runner, batch.session)
    try:
        runner.send(batch)
        fault = watch.follow()
    finally:
        with _lock:
            if watch.runner_is_sound and batch.session not in _dismissed:
                _idle_runners[batch.session].append(runner)
            else:
                runner.kill()
    fault = fault and fault._replace(host=socket.gethostname())
    return Report(table_from(b"".join(watch.rows), schema), watch.seconds, fault)


def dismiss(session: str) -> None:
    """End a session on this worker. Its batches return at once, with the rows that they have."""
    with _lock:
        _dismissed.add(session)
        for runner in _idle_runners.pop(session, []):
            runner.kill()


def _free_runner(session: str) -> _Runner:
    with _lock:
        while _idle_runners[session]:
            runner = _idle_runners[session].pop()
            if runner.process.poll() is None:
                return runner
            runner.kill()
    return _Runner()


def _death(status: int) -> str:
    if status >= 0:
        return f"its process crashed with exit status {status}"
    cause = ", perhaps for lack of memory" if -status == signal.SIGKILL else ""
    return f"its process crashed with signal {-status} ({signal.strsignal(-status)}){cause}"
