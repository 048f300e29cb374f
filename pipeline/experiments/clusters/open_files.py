"""Dask raises the limit on open files in `dask scheduler`, but not for a scheduler that we run."""

import sys
from contextlib import suppress

from pipeline.model.errors import notify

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
