"""What a process says of its code and libraries.

One release calls ``report`` on another, so it keeps its name, its place and its plain dictionary.
"""

import platform
import socket
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata

from pipeline import __version__
from pipeline.experiments.clusters.compatibility import MUST_AGREE, VersionReport
from pipeline.planning.fingerprint import package_hash, package_hash_on_disk

_FOR_SOME_SOLVERS = ("highspy", "ortools")


def report() -> VersionReport:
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
    for name in {*MUST_AGREE, *_FOR_SOME_SOLVERS} - versions.keys():
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
