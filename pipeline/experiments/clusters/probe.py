"""What a process says of its code and libraries.

One release calls ``report`` on another, so it keeps its name, its place and its plain dictionary.
A release that looks elsewhere takes this one for missing, and turns it away all the same.
"""

import platform
import socket
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

from pipeline import __version__
from pipeline.planning.fingerprint import package_hash, package_hash_on_disk

# All that ``compatibility`` judges, and those that only some solvers need.
_LIBRARIES = ("dask", "distributed", "numpy", "pydantic", "numba", "pyarrow", "highspy", "ortools")


def report() -> dict[str, Any]:
    return {
        "host": socket.gethostname(),
        "executable": sys.executable,
        "version": __version__,
        "code": package_hash(),
        "code_on_disk": package_hash_on_disk(),
        "libraries": _library_versions(),
    }


@cache
def _library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
