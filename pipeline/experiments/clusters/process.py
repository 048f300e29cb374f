"""What an open cluster changes in this process, and how that is undone."""

import signal
import sys
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from typing import Any

from pipeline.model.errors import notify
from pipeline.model.options import option

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SECONDS_TO_REPEAT = 0.05
_FILES_A_WORKER, _OTHER_FILES = 3, 100  # Its stream, its heartbeats, and the fetching of results.
_WANTED_FILES = (1 << 17, 10_240)  # The second is the most that macOS allows, whatever it states.

_undo, _undo_users, _undo_lock = ExitStack(), 0, threading.Lock()


@contextmanager
def undoing_global_changes() -> Iterator[ExitStack]:
    """Yield the stack that puts global settings back once the last open cluster has closed.

    All threads share it. With a stack each, one that closes would undo what another still needs,
    and that one would later restore the first one's changes for good.
    """
    global _undo_users
    with _undo_lock:
        _undo_users += 1
    try:
        yield _undo
    finally:
        with _undo_lock:
            _undo_users -= 1
            if not _undo_users:
                _undo.close()


def raise_open_file_limit(workers: int | None, undo: ExitStack) -> None:
    """Raise the limit as far as the system allows, and say so if ``workers`` need more."""
    # Dask does this in `dask scheduler`, but not for a scheduler that we run.
    with suppress(ImportError):  # Windows has no such limit on sockets.
        import resource

        def set_soft_limit(files: int) -> bool:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (files, limits[1]))
                return True
            return False

        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        undo.callback(set_soft_limit, limits[0])
        soft, hard = (sys.maxsize if limit < 0 else limit for limit in limits)
        for wanted in (min(number, hard) for number in _WANTED_FILES):
            if wanted > soft and set_soft_limit(wanted):
                soft = wanted
        if (workers or 0) > (most := (soft - _OTHER_FILES) // _FILES_A_WORKER):
            notify(
                f"this process may open {soft:,} files, which serves about {most:,} of the "
                f"{workers:,} workers. Lower {option('workers')}, or have `ulimit -Hn` raised."
            )


@contextmanager
def exit_stack_for_signals() -> Iterator[ExitStack]:
    """Yield a stack that SIGTERM and SIGHUP (a dropped login) close, as Ctrl-C does.

    Further signals do not disturb the closing. After it, the first one ends the process.
    """
    received: list[int] = []
    is_ending = False

    def stop(number: int, _: object) -> None:
        nonlocal is_ending
        received.append(number)
        if not is_ending:
            is_ending = True
            raise SystemExit(128 + received[0])

    def signal_again(lost: Any) -> None:
        """Repeat a signal whose exception Python dropped, as in Dask's callback for garbage."""
        nonlocal is_ending
        if lost.exc_type is KeyboardInterrupt:
            number = int(signal.SIGINT)
        elif lost.exc_type is SystemExit and received:
            number, is_ending = received[0], False
        else:
            return usual_hook(lost)
        return threading.Timer(_SECONDS_TO_REPEAT, interrupt_main, [number]).start()

    # A signal that nohup ignores, or that the user's program handles, is left as it is.
    in_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in _SIGNALS if in_main and signal.getsignal(number) is signal.SIG_DFL]
    for number in ours:
        signal.signal(number, stop)
    usual_hook = sys.unraisablehook
    if in_main:
        sys.unraisablehook = signal_again
    try:
        with ExitStack() as stack:
            try:
                yield stack
            finally:
                is_ending = True
    finally:
        if in_main:
            sys.unraisablehook = usual_hook
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def notifier_for_other_threads() -> Callable[[str], None]:
    """Return a ``notify`` that reaches this thread's listener from any thread, such as Dask's."""
    context = copy_context()
    return lambda message: context.copy().run(notify, message)
