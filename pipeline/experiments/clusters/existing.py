"""Reaches a scheduler that somebody else has started. Dask cannot say why that fails."""

import asyncio
import socket
import ssl
import time
from pathlib import Path

from distributed import Client, Security
from distributed.comm import connect, get_address_host_port
from distributed.utils import LoopRunner

from pipeline.experiments.clusters.settings import ExistingScheduler
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.options import option

_MIN_CONNECT_SECONDS = 3  # Even if imports used up the wait. Less would fail good schedulers.
_GRACE_SECONDS = 0.3  # Lets Dask's own timeout, which names a cause, come before ours.
_DIAGNOSIS_SECONDS = 1  # Longer may find a cause on a slow network, but delays the error.


def reach(cluster: ExistingScheduler, began: float) -> tuple[str, Security]:
    """Try the scheduler, and return its full address and our certificate."""
    # The wait counts from ``began``, which is before Dask's slow import.
    seconds = max(began + cluster.wait - time.monotonic(), min(cluster.wait, _MIN_CONNECT_SECONDS))
    address, security = cluster.address, _security(cluster)
    if "://" not in address:
        address = f"{'tls' if security.require_encryption else 'tcp'}://{address}"
    LoopRunner().run_sync(_try_connection, address, security, seconds)
    return address, security


def wait_for_a_worker(client: Client, deadline: float) -> None:
    try:
        client.wait_for_workers(1, max(deadline - time.monotonic(), _GRACE_SECONDS))
    except TimeoutError:
        raise PipelineError(
            f"the scheduler at {client.scheduler.address} has no workers. Start some with: "
            f"dask worker {client.scheduler.address} --nworkers auto --nthreads 1"
        ) from None


def _security(cluster: ExistingScheduler) -> Security:
    """Load the certificates that cluster.yaml names, or else those of Dask's configuration."""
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
            f"tls: {{ca: FILE, cert: FILE, key: FILE}}, and choose it with {option('cluster')}."
        )
    return security


async def _try_connection(address: str, security: Security, seconds: float) -> None:
    """Connect and hang up. A Client would wait for ever for an open port that says nothing."""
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
    """Find out why a connection fails. Dask tells only of its last, perhaps cut, attempt."""
    try:
        socket.create_connection(get_address_host_port(address), _DIAGNOSIS_SECONDS).close()
    except (OSError, ValueError) as error:
        return getattr(error, "strerror", None) or "no answer"
    return "no answer"
