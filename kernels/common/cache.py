"""The files that compiled kernels are kept in. A cache that fails costs time, and nothing else.

numba's own cache will not do. It misses a change in a callee's file, runs a damaged file or raises
on it, and numbers its files through an index that two machines can overwrite. Here each kernel
folder has a cache named after all the source that it can import, and each file has a checksum.
"""

import hashlib
import logging
import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_SOURCES = Path(__file__).parents[1]
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_TRIAL_BYTES = 2**20  # About the size of the largest kernel.
# In the environment, so that workers do not repeat what the process that started them has said.
_NOTED = "PIPELINE_CACHE_NOTED"


def cache_root() -> Path:
    base = os.environ.get("PIPELINE_CACHE_DIR") or platformdirs.user_cache_dir("seaside-pipeline")
    return Path(base).absolute() / "kernels"


def cache_folder(family: str) -> Path:
    """Return the cache of one kernel folder, such as ``qcsp``. It may not exist yet."""
    return cache_root() / f"{family}-{_source_hash(family)}"


@cache
def _source_hash(family: str) -> str:
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for folder_name in dict.fromkeys(("common", family)):
        for source in sorted((_SOURCES / folder_name).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def read_entry(path: Path) -> bytes | None:
    """Return a file's content, or None if it is missing, unreadable or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    return content if stored[:_CHECKSUM_BYTES] == _checksum(path, content) else None


def write_entry(path: Path, content: bytes) -> bool:
    """Write a file whole or not at all, so that it needs no lock. Tell whether it was written."""
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(path, content) + content)
        draft.replace(path)
    except OSError as error:
        # Windows refuses to replace a file that another process has just written and is reading.
        if read_entry(path) is None:
            _note_unwritable(error)
            return False
    finally:
        with suppress(OSError):
            draft.unlink()
    return True


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def has_room(folder: Path) -> bool:
    """Tell whether a kernel could be written there. If not, the user gets a note."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as trial:
            trial.write(bytes(_TRIAL_BYTES))
    except OSError as error:
        _note_unwritable(error)
        return False
    return True


def _note_unwritable(error: OSError) -> None:
    note_once("cannot be written", error, "every process compiles again what the cache lacks")


def note_once(fault: str, error: OSError, consequence: str) -> None:
    root = str(cache_root())
    if os.environ.get(_NOTED) != root:
        os.environ[_NOTED] = root
        logging.getLogger(__name__).warning(
            f"Note: the cache of compiled searches, {root}, {fault} ({error.strerror}), so "
            f"{consequence}. To save that time, set PIPELINE_CACHE_DIR to another folder."
        )
