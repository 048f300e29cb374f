"""Certificates: the user's for a running scheduler, and temporary ones for our own."""

import ssl
from pathlib import Path
from typing import Any

from distributed import Security

from pipeline.model.errors import InputError, import_extra
from pipeline.sweep.clusters.settings import ExistingScheduler


def temporary_security() -> Security:
    """A new key, known only to one sweep's client, scheduler and workers."""
    import_extra("cryptography", "cluster")
    return Security.temporary()


def for_workers(security: Security) -> dict[str, Any]:
    """The arguments from which a worker makes its own ``Security``."""
    keys = ("require_encryption", "tls_ca_file", "tls_worker_cert", "tls_worker_key")
    return {key: getattr(security, key) for key in keys}


def client_security(cluster: ExistingScheduler) -> Security:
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
