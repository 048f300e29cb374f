"""A Dask client or cluster that the caller has made, and keeps."""

from typing import Any, NamedTuple

from pipeline.model.errors import InputError


class DaskObject(NamedTuple):
    address: str
    security: Any


def dask_object(given: Any) -> DaskObject:
    from distributed import Client

    # Dask's own Client, too, takes anything with a scheduler_address for a cluster.
    is_client = isinstance(given, Client)
    if isinstance(given, type) or not (is_client or hasattr(given, "scheduler_address")):
        fault = f"is of type {type(given).__name__}. Give an address, a Dask Client or a cluster"
    elif getattr(given, "asynchronous", False):
        fault = "is asynchronous, and a sweep would block it. Leave out asynchronous=True"
    elif "clos" in str(getattr(given, "status", "")):
        fault = "has been closed. Give one that is running"
    else:
        address = given.scheduler.address if is_client else given.scheduler_address
        return DaskObject(address, getattr(given, "security", None))
    raise InputError(f"scheduler {fault}.")
