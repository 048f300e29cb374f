"""Where compiled kernels are kept.

numba notices a change in a function's own file only, not in its callees' files. So each kernel
folder gets a cache named after the hash of all the source that it can import.
"""

import atexit
import hashlib
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

_SOURCES = Path(__file__).parents[1]


@cache
def cache_folder(family: str) -> Path:
    """The cache of one kernel folder, such as ``qcsp``."""
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for folder_name in dict.fromkeys(("common", family)):
        for source in sorted((_SOURCES / folder_name).rglob("*.py")):
            digest.update(source.read_bytes())
    folder = _writable_root() / f"{family}-{digest.hexdigest()[:16]}"
    folder.mkdir(exist_ok=True)
    return folder


@cache
def _writable_root() -> Path:
    base = os.environ.get("PIPELINE_CACHE_DIR") or platformdirs.user_cache_dir("seaside-pipeline")
    root = Path(base) / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        root = Path(tempfile.mkdtemp(prefix="seaside-kernels-"))
        atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root
