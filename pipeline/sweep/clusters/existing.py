"""Connects to a scheduler that somebody else has started."""

import asyncio
import socket
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from distributed import Client, Security
from distributed.comm import connect, get_address_host_port

from pipeline.model.errors import InputError, PipelineError
from pipeline.sweep.clusters.scheduler import client_of, event_loop
from pipeline.sweep.clusters.settings import ExistingScheduler

_MIN_CONNECT_SECONDS = 3  # Even if imports used up the wait. Less would fail good schedulers.
_GRACE_SECONDS = 0.3  # Lets Dask's own timeout, which names a cause, come before ours.
_DIAGNOSIS_SECONDS = 1  # Longer may find a cause on a slow network, but delays the error.
_POLL_SECONDS = 0.1  # Shorter starts the sweep sooner, but loads a shared scheduler.


@contextmanager
def connected(cluster: ExistingScheduler, began: float) -> Iterator[Client]:
    """Entered once the scheduler has a worker. The wait counts from before Dask's slow import."""
    seconds = max(began + cluster.wait - time.monotonic(), min(cluster.wait, _MIN_CONNECT_SECONDS))
    deadline = time.monotonic() + seconds
    security = _security(cluster)
    address = cluster.address
    if "://" not in address:
        address = f"{'tls' if security.require_encryption else 'tcp'}://{address}"
    with event_loop() as loop_runner:
        loop_runner.run_sync(_try_connection, address, security, seconds)
        with client_of(address, security, loop_runner) as client:
            while not client.nthreads():
                if time.monotonic() > deadline:
                    raise PipelineError(
                        f"the scheduler at {address} has no workers. "
                        f"Start some with: dask worker {address} --nworkers auto --nthreads 1"
                    )
                time.sleep(_POLL_SECONDS)
            yield client


def _security(cluster: ExistingScheduler) -> Security:
    """From cluster.yaml, or else from Dask's own configuration."""
    if (tls := cluster.tls) is None:
        security = Security()
    else:
        for key, path in tls:
            if path and not Path(path).is_file():
                raise InputError(f"tls.{key}: there is no file {path}. Correct cluster.yaml.")
        security = Security(tls_ca_file=tls.ca, tls_client_cert=tls.cert, tls_client_key=tls.key)
    try:
        context = security.get_connection_args("client")["ssl_context"]
    except (ssl.SSLError, OSError) as error:
        raise InputError(
            f"the TLS files for {cluster.address} cannot be used: {error}. Give ca, cert and "
            "key in PEM format, and the key that belongs to the certificate."
        ) from None
    if context is None and cluster.address.startswith("tls://"):
        raise InputError(
            f"{cluster.address} needs a certificate. Describe the scheduler in cluster.yaml with "
            "tls: {ca: FILE, cert: FILE, key: FILE}, and choose it with --cluster."
        )
    return security


async def _try_connection(address: str, security: Security, seconds: float) -> None:
    """A Client would wait for ever for a port that is open but says nothing."""
    arguments = security.get_connection_args("client")
    try:
        comm = await asyncio.wait_for(
            connect(address, seconds, **arguments), seconds + _GRACE_SECONDS
        )
    except Exception as error:
        raise PipelineError(_connection_error(address, error)) from None
    await comm.close()


def _connection_error(address: str, error: BaseException) -> str:
    causes = [error]
    while cause := causes[-1].__cause__:
        causes.append(cause)
    text = " ".join(map(str, causes))
    if any(isinstance(cause, ssl.SSLError) for cause in causes) or "SSL" in text:
        cause_and_cure = (
            "TLS failed. See that it uses TLS, and that its certificate and ours are both "
            "signed by the authority in tls.ca."
        )
    elif str(error).startswith("Timed out trying to connect"):
        cause_and_cure = (
            f"{_socket_error(address)}. See that `dask scheduler` runs there, that "
            "host and port are right, and that no firewall is in the way."
        )
    elif address.startswith("tls://"):
        cause_and_cure = (
            "it refused us. See that our certificate is signed by the authority that it trusts."
        )
    else:
        cause_and_cure = (
            "something listens there, but refused us or does not answer as a Dask scheduler. "
            "Check the port. If it uses TLS, give tls in cluster.yaml and a tls:// address."
        )
    return f"cannot reach the scheduler at {address}: {cause_and_cure}"


def _socket_error(address: str) -> str:
    """Dask reports only its last attempt, which the deadline may have cut short."""
    try:
        socket.create_connection(get_address_host_port(address), _DIAGNOSIS_SECONDS).close()
    except (OSError, ValueError) as error:
        return getattr(error, "strerror", None) or "no answer"
    return "no answer"
