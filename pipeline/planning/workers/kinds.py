"""One of several searches, in a thread or in a process of its own."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Protocol

from pipeline.planning.run import Result

_POLL_SECONDS = 0.02  # How soon a process hears that it should stop.


class Search(Protocol):
    def __call__(self, seed: int, *, stop: threading.Event | None) -> Result: ...


class ThreadWorker:
    def __init__(self, search: Search, seed: int) -> None:
        self.search, self.seed = search, seed
        self.stop = threading.Event()  # Asks for the best plan so far.

    def run(self) -> Result:
        return self.search(self.seed, stop=self.stop)

    def abandon(self) -> None:
        """End as soon as possible. The result is not wanted."""
        self.stop.set()


class ProcessWorker(ThreadWorker):
    """Unlike ``multiprocessing``, this does not import the user's script a second time."""

    _abandoned = False

    def run(self) -> Result:
        command = [sys.executable, "-P", "-m", "pipeline.planning.workers.child"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        work, answer = pickle.dumps((self.search, self.seed)), list[bytes]()
        child = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # Ctrl-C is for the parent alone, which passes it on by closing the child's input.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        with suppress(OSError), child:  # The pipe breaks if the child ends before it has read.
            orders, answers = child.stdin, child.stdout
            assert orders and answers
            reader = threading.Thread(target=lambda: answer.append(answers.read()))
            reader.start()
            with suppress(OSError):
                orders.write(work)
                orders.flush()
            while reader.is_alive():
                reader.join(_POLL_SECONDS)
                if self._abandoned:
                    child.kill()
                elif self.stop.is_set():
                    with suppress(OSError):
                        orders.close()
        if child.returncode == 0 and any(answer):
            return pickle.loads(answer[0])
        message = f"a worker's process ended with status {child.returncode} and no result."
        return Result("error", stop_reason="error", message=message)

    def abandon(self) -> None:
        self._abandoned = True
