"""The scheduler that we run ourselves, in a thread of the submitting process."""

import ipaddress
import logging
import socket
import subprocess
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import dask.config
from distributed import Client, Scheduler, Security
from distributed.utils import LoopRunner, get_ip, get_ip_interface
from distributed.versions import VersionMismatchWarning

from pipeline.model.errors import InputError, PipelineError, import_extra, notify
from pipeline.sweep.clusters.launch import DASK_LOGGERS, LOOPBACK, WorkerSpec, ssh_command
from pipeline.sweep.clusters.settings import Local, Queue, Remote, Ssh

_CONNECT_SECONDS = 9  # Longer suits a busy scheduler, but delays the error if it is dead.
_CLOSING_SECONDS = 0.7  # For each part. Longer closes more cleanly, but delays Ctrl-C.
_WORKER_SECURITY = ("require_encryption", "tls_ca_file", "tls_worker_cert", "tls_worker_key")

# For scheduler and workers alike: no web pages, and no timers that take time from the search.
_CONFIG: dict[str, Any] = {
    "distributed.admin.tick.interval": "1s",
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.worker-ttl": "60s",
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
}


@contextmanager
def quiet_dask() -> Iterator[None]:
    """We word the failures ourselves. Those who have set up Dask's logging keep it."""
    names = () if dask.config.get("logging", None) else DASK_LOGGERS
    loggers = [
        logger
        for name, logger in list(logging.root.manager.loggerDict.items())
        if isinstance(logger, logging.Logger) and name.partition(".")[0] in names
    ] + [logging.getLogger(name) for name in names]
    levels = {logger: logger.level for logger in loggers}
    warnings.filterwarnings("ignore", category=VersionMismatchWarning)
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@contextmanager
def event_loop() -> Iterator[LoopRunner]:
    """A loop in a thread of its own, so that one which runs a notebook is left alone."""
    loop_runner = LoopRunner()
    loop_runner.start()
    try:
        yield loop_runner
    finally:
        with suppress(Exception):
            loop_runner.stop(_CLOSING_SECONDS)


@contextmanager
def client_of(address: str, security: Security, loop_runner: LoopRunner) -> Iterator[Client]:
    client = Client(
        address,
        loop=loop_runner.loop,
        security=security,
        timeout=_CONNECT_SECONDS,
        set_as_default=False,
    )
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(_CLOSING_SECONDS)


@contextmanager
def own_scheduler(cluster: Local | Ssh | Queue) -> Iterator[Client]:
    options = _listening(cluster) | _dashboard(cluster.dashboard)
    config = dict(_CONFIG)
    if cluster.dashboard:
        del config["distributed.scheduler.http.routes"]
    if isinstance(cluster, Local):
        # Here a dead worker's socket closes, so silence only means that the machine was asleep.
        config["distributed.scheduler.worker-ttl"] = None

    async def start() -> Scheduler:
        return await Scheduler(**options)

    with event_loop() as loop_runner:
        try:
            with dask.config.set(config):
                scheduler = loop_runner.run_sync(start)
        except (OSError, RuntimeError) as error:
            raise PipelineError(
                f"the scheduler cannot listen on {options['host']}, port {options['port']}: "
                f"{error.__cause__ or error}. Correct listen, port or dashboard in cluster.yaml."
            ) from None
        try:
            with client_of(scheduler.address, options["security"], loop_runner) as client:
                if cluster.dashboard:
                    server = scheduler.http_server
                    notify(f"the dashboard is at http://{server.address}:{server.port}/status")
                yield client
        finally:
            with suppress(Exception):
                loop_runner.run_sync(scheduler.close, callback_timeout=_CLOSING_SECONDS)


def worker_spec(client: Client, workers: int | None, death_timeout: float) -> WorkerSpec:
    security = {key: getattr(client.security, key) for key in _WORKER_SECURITY}
    return WorkerSpec(client.scheduler.address, workers, security, _CONFIG, death_timeout)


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
    """Dask serves HTTP even without a dashboard, and on every interface unless told otherwise."""
    if address is None:
        return {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    import_extra("bokeh", "dashboard")
    address = address if ":" in address else f"{LOOPBACK}:{address}"
    return {"dashboard": True, "dashboard_address": address}


def _address_for_workers(cluster: Ssh | Queue) -> str:
    """One address of this machine, never all of them."""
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
    """Ours on the route to the hosts. Their names may be aliases, which only ssh can resolve."""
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
