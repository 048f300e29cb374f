"""Lets one process compile while the others wait for its files. A warm cache needs no lock."""

import signal
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from traceback import walk_stack
from types import FrameType

from filelock import BaseFileLock, FileLock, Timeout

from kernels.common.cache import cache_folder, cache_root, has_room, note_once, read_entry

_LOCK_FILE = "compile.lock"
_lock: ContextVar[BaseFileLock | None] = ContextVar("compile lock", default=None)
_listener: ContextVar[Callable[[], None] | None] = ContextVar("compile listener", default=None)
_SECONDS_TO_REPEAT = 0.02
# A thread waits for the file while it holds numba's own lock, which the file's holder would need.
_one_thread = threading.RLock()


@contextmanager
def warming_up(family: str) -> Iterator[None]:
    """Let the first kernel that must be compiled take the lock, and keep it to the block's end.

    Kernels share their inner functions, so processes that took turns would each compile those.
    """
    with _one_thread, _keeping_ctrl_c():
        token = _lock.set(_lock.get() or _lock_in(cache_folder(family)))
        try:
            yield
        finally:
            release()
            _lock.reset(token)


@contextmanager
def announcing_compilation(listener: Callable[[], None]) -> Iterator[None]:
    """Call the listener once, when this thread first misses a kernel in the cache."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def read_or_lock(path: Path) -> bytes | None:
    """Read a kernel's file, perhaps once another process has written it. None means: compile it."""
    content, lock = read_entry(path), _lock.get()
    if content is None and (listener := _listener.get()):
        _listener.set(None)
        listener()
    if content is None and lock and not lock.is_locked and _acquired(lock):
        content = read_entry(path)
        if content is not None:
            release()
    return content


def release() -> None:
    if lock := _lock.get():
        lock.release()


def check_cache() -> None:
    """Say once, before workers start, what each of them would find wrong with the cache."""
    lock = _lock_in(cache_root())
    if _acquired(lock, blocking=False):
        lock.release()


@contextmanager
def _keeping_ctrl_c() -> Iterator[None]:
    """Put Ctrl-C off while Python is inside LLVM or a finaliser, which would drop its exception."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return

    def handle(number: int, frame: FrameType | None) -> None:
        if any(_drops_exceptions(each) for each, _ in walk_stack(frame)):
            threading.Timer(_SECONDS_TO_REPEAT, interrupt_main).start()
        else:
            usual(number, frame)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _drops_exceptions(frame: FrameType) -> bool:
    module = str(frame.f_globals.get("__name__"))
    return frame.f_code.co_name == "__del__" or module.startswith(("llvmlite.binding", "weakref"))


def _lock_in(folder: Path) -> BaseFileLock:
    # A soft lock is a file that a killed process leaves behind, for the others to wait on.
    return FileLock(folder / _LOCK_FILE, fallback_to_soft=False)


def _acquired(lock: BaseFileLock, *, blocking: bool = True) -> bool:
    """Take the lock, unless this process cannot store what it compiles. Tell whether it is held."""
    try:
        with suppress(Timeout):
            if has_room(Path(lock.lock_file).parent):
                lock.acquire(blocking=blocking)
    except OSError as error:
        note_once("cannot be locked", error, "several processes may compile the same search")
    return lock.is_locked
