"""The settings of our workers, and the words of bash that start `dask worker` with them."""

import re
import shlex
import sys
from typing import Any
from urllib.parse import urlsplit

from pipeline.experiments.clusters.settings import Remote

LOOPBACK = "127.0.0.1"
IN_WORKER = "PIPELINE_IN_WORKER"
_LAST_LINES = 4

# Runs are timed on one core, and a library's pool of threads would borrow its neighbours'.
_LIBRARIES = ("MKL_NUM", "OMP_NUM", "OPENBLAS_NUM", "VECLIB_MAXIMUM")
WORKER_ENVIRONMENT = {f"{library}_THREADS": "1" for library in _LIBRARIES} | {IN_WORKER: "1"}

# For scheduler and workers alike: no web pages, and nothing that takes time from the search.
DASK_CONFIG: dict[str, Any] = {
    "distributed.admin.tick.interval": "1s",
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.worker-ttl": "60s",
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
}


def python(cluster: Remote) -> str:
    """Return the words that start Python. The other machine is left to say where home is."""
    path = cluster.python or sys.executable
    return (f"~/{shlex.quote(path[2:])}" if path.startswith("~/") else shlex.quote(path)) + " -P"


def prologue(cluster: Remote, join_seconds: float) -> list[str]:
    config = DASK_CONFIG | {"distributed.comm.timeouts.connect": join_seconds}
    variables = {f"DASK_{key.upper().replace('.', '__')}": value for key, value in config.items()}
    exports = (f"{name.replace('-', '_')}='{value}'" for name, value in variables.items())
    return [
        *cluster.setup,
        f"export {' '.join(exports)}",
        f"export {' '.join(map('='.join, WORKER_ENVIRONMENT.items()))}",
        'export DASK_LOGGING__DISTRIBUTED="${DASK_LOGGING__DISTRIBUTED:-critical}"',
        "ulimit -Sn hard || true",  # A nanny holds about ten files.
    ]


def worker_options(cluster: Remote, scheduler: str, key_file: str, interface: Any) -> list[str]:
    """Return the options of `dask worker`. ``key_file`` is quoted for the shell already."""
    # Unless it is given one address, a nanny's worker listens on all.
    route = f"s = socket(type=SOCK_DGRAM); s.connect(('{urlsplit(scheduler).hostname}', 9))"
    address = f'$({python(cluster)} -c "from socket import *; {route}; print(s.getsockname()[0])")'
    return [
        f"--interface {interface}" if interface else f"--host={address}",
        f"--memory-limit 0 --no-dashboard --dashboard-address {LOOPBACK}:0",
        *(f"--tls-{role} {key_file}" for role in ("ca-file", "cert", "key") if cluster.tls),
    ]


def last_errors(output: str) -> str:
    """Return enough lines of output to hold the cause, without the frames of tracebacks."""
    lines = re.findall(r"(?m)^(?!Traceback|The above|During handling)\S.*", output)
    return "\n".join(list(dict.fromkeys(lines))[-_LAST_LINES:])


def key_text(security: Any) -> str:
    """Return the one file that a worker needs: a temporary certificate is its own authority."""
    return f"{security.tls_worker_cert}{security.tls_worker_key}" if security.tls_worker_key else ""
