"""Replaces several files of a folder in one step, so that no reader sees a row twice."""

import ctypes
import os
import shutil
import sys
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

_RELATIVE_TO_CWD = -100
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux, RENAME_SWAP on macOS.


def replace_files(folder: Path, old: Collection[Path], staged: Path) -> None:
    """Move the files of ``staged`` into ``folder`` and remove ``old``. Removes ``staged``.

    Where folders cannot be exchanged (NFS, Windows), the new files go in first. A crash may then
    leave rows twice, which our readers skip and the next writer removes.
    """
    new = list(staged.iterdir())
    if not (old and _exchanged(folder, old, staged)):
        folder.mkdir(exist_ok=True)
        for path in new:
            path.replace(folder / path.name)
        _sync(folder)
        for path in old:
            path.unlink(missing_ok=True)
    shutil.rmtree(staged, ignore_errors=True)


def _exchanged(folder: Path, old: Collection[Path], staged: Path) -> bool:
    if folder.is_symlink() or sys.platform not in ("linux", "darwin"):
        return False
    try:
        for path in set(folder.iterdir()).difference(old):
            (staged / path.name).hardlink_to(path)
        shutil.copymode(folder, staged)
        _sync(staged)
        done = _exchange(os.fsencode(folder), os.fsencode(staged))
    except (OSError, AttributeError):
        return False
    _sync(folder.parent)
    return done


def _exchange(first: bytes, second: bytes) -> bool:
    library = ctypes.CDLL(None)
    if sys.platform == "darwin":
        return library.renamex_np(first, second, _EXCHANGE) == 0
    return library.renameat2(_RELATIVE_TO_CWD, first, _RELATIVE_TO_CWD, second, _EXCHANGE) == 0


def _sync(folder: Path) -> None:
    """Make a folder's entries survive a power cut, where the system lets us."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
