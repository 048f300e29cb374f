"""The process in which items are done. If one crashes or hangs, only this process is lost.

It reads pickled batches on standard input. For each it writes pickled messages: ("preparing",),
("working", timeout), ("done", seconds, rows) per item, and last ("end", fault or None).
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from pipeline.experiments.dispatch.work import Batch, Fault, Work, json_lines, unpack_work
from pipeline.model.options import options_worded_by

_IDLE_SECONDS = 30  # An idle runner holds memory, but a new one has to import everything.
_CACHED_WORKS = 4  # More take memory; fewer unpickle an instance again more often.
_PR_SET_PDEATHSIG = 1  # From Linux's prctl.h: the signal to get when the parent dies.


class _Watchdog(threading.Thread):
    """Ends this process when its worker is gone, or its client has sent nothing for a while."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.idle_since: float | None = None
        if sys.platform == "linux":  # This also works while a solver holds the GIL.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def run(self) -> None:
        parent = os.getppid()
        while os.getppid() == parent:
            idle_since = self.idle_since
            if idle_since and time.monotonic() - idle_since > _IDLE_SECONDS:
                break
            time.sleep(1)
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    watchdog = _Watchdog()
    watchdog.start()
    # Solvers may print and read, so the two channels move out of their way.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    try:
        while True:
            batch = pickle.load(requests)
            watchdog.idle_since = None
            with options_worded_by(batch.wording):
                for message in _messages(batch):
                    sys.stdout.flush()
                    pickle.dump(message, replies)
                    replies.flush()
            watchdog.idle_since = time.monotonic()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        os._exit(0)


def _messages(batch: Batch) -> Iterator[tuple[Any, ...]]:
    from pipeline.planning.fingerprint import package_hash

    if package_hash() != batch.package_hash:
        yield ("other code",)
        return
    deadline = time.monotonic() + batch.seconds
    for chunk in batch.chunks:
        try:
            yield ("preparing",)
            work = _prepared(chunk.work)
            yield "working", chunk.timeout
            for item in chunk.items:
                began = time.monotonic()
                rows = json_lines(work.rows(item))
                yield "done", time.monotonic() - began, rows
                if time.monotonic() > deadline:
                    yield "end", None
                    return
        except (Exception, SystemExit, KeyboardInterrupt) as error:
            yield "end", Fault("error", f"{type(error).__name__}: {error}")
            return
    yield "end", None


@lru_cache(maxsize=_CACHED_WORKS)
def _prepared(packed: bytes) -> Work:
    work = unpack_work(packed)
    work.prepare()
    return work


if __name__ == "__main__":
    main()
