"""Dask raises the limit on open files in `dask scheduler`, but not for a scheduler that we run."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from pipeline.model.errors import notify

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def exit_stack_for_signals() -> Iterator[ExitStack]:
    """A signal first closes this stack, undisturbed by more signals, and then ends the process."""
    received: list[int] = []
    closing = False

    def stop(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1 and not closing:
            raise SystemExit(128 + number)

    # A signal that nohup ignores, or that the user's program handles, is left as it is.
    in_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in _SIGNALS if in_main and signal.getsignal(number) is signal.SIG_DFL]
    for number in ours:
        signal.signal(number, stop)
    try:
        with ExitStack() as stack:
            try:
                yield stack
            finally:
                closing = True
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


_FILES_A_WORKER, _OTHER_FILES = 3, 100  # Its stream, its heartbeats, and the fetching of results.
_WANTED = (1 << 17, 10_240)  # The second is the most that macOS allows, whatever it states.


def raise_open_file_limit(workers: int | None = None) -> None:
    """As far as the system allows. Says so if that is too little for ``workers``."""
    with suppress(ImportError):  # Windows has no such limit on sockets.
        import resource

        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        soft, hard = (sys.maxsize if limit < 0 else limit for limit in limits)
        for wanted in (min(number, hard) for number in _WANTED):
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), limits[1]))
                soft = max(soft, wanted)
        if (workers or 0) > (most := (soft - _OTHER_FILES) // _FILES_A_WORKER):
            notify(
                f"this process may open {soft:,} files, which serves about {most:,} of the "
                f"{workers:,} workers. Lower --workers, or have `ulimit -Hn` raised."
            )
