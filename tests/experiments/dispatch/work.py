"""Items that misbehave on request. Runners import this, so it stays light."""

import ctypes
import os
import signal
import time
from dataclasses import dataclass, field
from pathlib import Path


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


@dataclass(frozen=True)
class Counting:
    """Gives one row a number. ``tricks`` names what else happens at some numbers."""

    signs: Path  # A folder through which items and the test signal to each other.
    tricks: dict = field(default_factory=dict)

    def prepare(self):
        pass

    def rows(self, number):
        if number in self.tricks:
            getattr(self, self.tricks[number])()
        return [{"run_id": f"{number:016x}", "seed": number, "status": "feasible"}]

    def failure(self, number, fault):
        why = {"status": "error", "stop_reason": fault.reason, "message": fault.message}
        return [{"run_id": f"{number:016x}", "seed": number, **why}]

    def raises(self):
        raise ValueError("no luck")

    def exits(self):
        os._exit(3)

    def hangs_with_the_gil(self):
        ctypes.PyDLL(None).sleep(1000)

    def talks(self):
        print("noise", flush=True)
        assert os.read(0, 1) == b""

    def is_killed_once(self):
        if self._first_time("killed"):
            os.kill(os.getpid(), signal.SIGKILL)

    def kills_its_worker_once(self):
        if self._first_time("worker killed"):
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(1000)

    def waits(self):
        (self.signs / f"waiting-{os.getpid()}").touch()
        wait_until((self.signs / "go").exists)

    def _first_time(self, name):
        first = not (self.signs / name).exists()
        (self.signs / name).touch()
        return first
