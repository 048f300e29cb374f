"""The scheduler that we run ourselves, as a Dask ``SpecCluster`` in a thread of the client."""

import ipaddress
import logging
import socket
import subprocess
import warnings
from contextlib import ExitStack, suppress
from typing import Any, cast

import dask.config
from distributed import Scheduler, Security, SpecCluster
from distributed.utils import get_ip, get_ip_interface
from distributed.versions import VersionMismatchWarning

from pipeline.experiments.clusters.settings import Local, Queue, Remote, Ssh
from pipeline.experiments.clusters.ssh import ssh_command
from pipeline.experiments.clusters.worker_command import DASK_CONFIG, LOOPBACK
from pipeline.model.errors import InputError, PipelineError, import_extra, notify

_CLOSING_SECONDS = 10  # Longer closes more cleanly, but delays Ctrl-C if a worker is stuck.
_DASK_LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")
_IGNORE_VERSIONS = ("ignore", None, VersionMismatchWarning, None, 0)  # As in ``warnings.filters``.


def dask_log_level() -> int | None:
    """Return a level that silences Dask, or None if the user has set up its logging."""
    return None if dask.config.get("logging", None) else logging.CRITICAL + 1


def quiet_dask(undo: ExitStack) -> None:
    """Silence Dask's logs and its warning about versions. We word the failures ourselves."""
    if _IGNORE_VERSIONS not in warnings.filters:
        warnings.simplefilter("ignore", VersionMismatchWarning)
        undo.callback(_remove_filter)
    for logger in map(logging.getLogger, _DASK_LOGGERS):
        undo.callback(logger.setLevel, logger.level)
        logger.setLevel(dask_log_level() or logger.level)


def close_quietly(client_or_cluster: Any, seconds: float) -> None:
    with suppress(Exception):
        client_or_cluster.close(seconds)


def own_scheduler(cluster: Local | Ssh | Queue, stack: ExitStack, undo: ExitStack) -> SpecCluster:
    """Start a scheduler. ``stack`` closes it, and ``undo`` restores Dask's configuration."""
    options = _listening(cluster) | _dashboard(cluster.dashboard)
    config = dict(DASK_CONFIG)
    if cluster.dashboard:
        del config["distributed.scheduler.http.routes"]
    if isinstance(cluster, Local):
        # Here a dead worker's socket closes, so silence only means that the machine was asleep.
        config["distributed.scheduler.worker-ttl"] = None
    undo.enter_context(dask.config.set(config))
    try:
        scheduler = {"cls": Scheduler, "options": options}
        own = SpecCluster({}, scheduler, security=options["security"], shutdown_on_close=False)
    except (OSError, RuntimeError) as error:
        cause = error.__cause__ or error
        raise PipelineError(
            f"the scheduler cannot listen on {options['host']}, port {options['port']}: "
            f"{cause.__cause__ or cause}. Correct listen, port or dashboard in cluster.yaml."
        ) from None
    stack.callback(close_quietly, own, _CLOSING_SECONDS)
    if cluster.dashboard:
        server = own.scheduler.http_server
        notify(f"the dashboard is at http://{server.address}:{server.port}/status")
    return own


def _remove_filter() -> None:
    """Remove our filter alone. ``catch_warnings`` would also drop those set by others meanwhile."""
    with suppress(ValueError):
        cast(list, warnings.filters).remove(_IGNORE_VERSIONS)


def _listening(cluster: Local | Ssh | Queue) -> dict[str, Any]:
    options = {"host": LOOPBACK, "port": 0, "protocol": "tcp"}
    if isinstance(cluster, Remote):
        options |= {"host": cluster.listen or _address_for_workers(cluster), "port": cluster.port}
        if cluster.tls:  # With a new key, known only to this client, scheduler and workers.
            import_extra("cryptography", "cluster")
            return options | {"protocol": "tls", "security": Security.temporary()}
        if not _is_loopback(str(options["host"])):
            notify(f"tls is off: anyone who can reach {options['host']} can run code as you.")
    return options | {"security": Security(require_encryption=False)}


def _dashboard(address: str | None) -> dict[str, Any]:
    """Return the HTTP options. Even without a dashboard, Dask would serve on every interface."""
    if address is None:
        return {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    import_extra("bokeh", "dashboard")
    address = address if ":" in address else f"{LOOPBACK}:{address}"
    return {"dashboard": True, "dashboard_address": address}


def _address_for_workers(cluster: Ssh | Queue) -> str:
    """Choose one address of this machine, never all of them."""
    try:
        if isinstance(cluster, Ssh):
            return _address_towards(cluster)
        if cluster.interface:
            return get_ip_interface(cluster.interface)
        address = socket.gethostbyname(socket.gethostname())
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot tell at which address workers reach this machine: {error}. "
            "Set listen in cluster.yaml."
        ) from None
    if _is_loopback(address):
        raise InputError(
            f"this machine's name stands for {address}, which jobs on other machines cannot "
            "reach. Set interface or listen in cluster.yaml."
        )
    return address


def _address_towards(cluster: Ssh) -> str:
    """Return our address on the route to the hosts, whose aliases only ssh can resolve."""
    for host in cluster.hosts:
        done = subprocess.run([*ssh_command(cluster), "-G", host], capture_output=True, text=True)
        settings = dict(line.partition(" ")[::2] for line in done.stdout.splitlines())
        name = settings.get("hostname", host.rpartition("@")[2])
        try:
            address = get_ip(socket.gethostbyname(name))
        except OSError as error:
            raise OSError(f'the host "{name}" is unknown ({error.strerror})') from None
        if not _is_loopback(address):
            return address
    return LOOPBACK


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
