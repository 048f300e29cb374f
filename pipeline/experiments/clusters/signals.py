"""Lets SIGTERM and SIGHUP (a dropped login) close a cluster as Ctrl-C does. Dask does not."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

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
