"""Connects to a scheduler that somebody else has started."""

import asyncio
import socket
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager

from distributed import Client, Security
from distributed.comm import connect, get_address_host_port

from pipeline.model.errors import PipelineError
from pipeline.sweep.clusters.scheduler import client_of, event_loop
from pipeline.sweep.clusters.settings import ExistingScheduler
from pipeline.sweep.clusters.tls import client_security

_LEAST_SECONDS = 3


@contextmanager
def connected(cluster: ExistingScheduler, began: float) -> Iterator[Client]:
    """Entered once the scheduler has a worker. The wait counts from before Dask's slow import."""
    seconds = max(began + cluster.wait - time.monotonic(), min(cluster.wait, _LEAST_SECONDS))
    deadline = time.monotonic() + seconds
    security = client_security(cluster)
    address = cluster.address
    if "://" not in address:
        address = f"{'tls' if security.require_encryption else 'tcp'}://{address}"
    with event_loop() as runner:
        runner.run_sync(_knock, address, security, seconds)
        with client_of(address, security, runner) as client:
            while not client.nthreads():
                if time.monotonic() > deadline:
                    raise PipelineError(
                        f"the scheduler at {address} has no workers. "
                        f"Start some with: dask worker {address} --nworkers auto --nthreads 1"
                    )
                time.sleep(0.1)
            yield client


async def _knock(address: str, security: Security, seconds: float) -> None:
    """A Client would wait for ever for a port that is open but says nothing."""
    arguments = security.get_connection_args("client")
    try:
        comm = await asyncio.wait_for(connect(address, seconds, **arguments), seconds + 0.3)
    except Exception as error:
        raise PipelineError(_why_not(address, error)) from None
    await comm.close()


def _why_not(address: str, error: BaseException) -> str:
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
            f"{_plain_reason(address)}. See that `dask scheduler` runs there, that "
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


def _plain_reason(address: str) -> str:
    """Dask reports only its last attempt, which the deadline may have cut short."""
    try:
        socket.create_connection(get_address_host_port(address), timeout=1).close()
    except (OSError, ValueError) as error:
        return getattr(error, "strerror", None) or "no answer"
    return "no answer"
