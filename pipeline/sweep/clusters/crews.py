"""Puts the workers of this machine, or of hosts over SSH, to work for our scheduler."""

import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from distributed import Client

from pipeline.model.errors import InputWarning, PipelineError
from pipeline.sweep.clusters.checks import INSTALL
from pipeline.sweep.clusters.launch import Node, Orders
from pipeline.sweep.clusters.scheduler import orders_to_join
from pipeline.sweep.clusters.settings import Local, Ssh

_MOST_RESTARTS = 20
_JOINING_SECONDS = 9


@contextmanager
def working(nodes: list[Node], cluster: Local | Ssh, client: Client) -> Iterator[None]:
    """Entered once every worker has joined."""
    patience = cluster.wait if isinstance(cluster, Local) else _JOINING_SECONDS
    orders = orders_to_join(client, cluster.workers, patience)
    closing = threading.Event()
    watch = threading.Thread(target=_restart_lost, args=(nodes, orders, closing), daemon=True)
    try:
        for node in nodes:
            node.order(orders)
        _wait_for_all(nodes, cluster, client)
        for node in nodes:
            node.pass_output_on()
        watch.start()
        yield
    finally:
        closing.set()
        if watch.is_alive():
            watch.join()
        for node in nodes:
            node.hang_up()


def _wait_for_all(nodes: list[Node], cluster: Local | Ssh, client: Client) -> None:
    deadline = time.monotonic() + cluster.wait
    while True:
        if faults := [_fault(node, words) for node in nodes if (words := node.last_words())]:
            raise PipelineError("\n".join(faults))
        joined = len(client.nthreads())
        silent = [node.host for node in nodes if node.workers is None]
        if not silent and joined >= sum(node.workers or 0 for node in nodes):
            return
        if time.monotonic() > deadline:
            hosts = ", ".join(silent or [node.host for node in nodes])
            raise PipelineError(
                f"only {joined} workers joined in {cluster.wait:g} s; others are missing on "
                f"{hosts}. If machines are slow to start, raise wait in cluster.yaml."
            )
        time.sleep(0.02)


def _fault(node: Node, words: str) -> str:
    if "No module named" in words or "No such file" in words:
        cure = f"{INSTALL} Then set python in cluster.yaml to that installation's."
    elif "cannot join" in words:
        cure = "Set listen and port in cluster.yaml to where that host can reach this machine."
    elif node.host != "this machine":
        cure = f"See that `ssh {node.host} true` works without asking anything."
    else:
        cure = "Try fewer --workers."
    return f"workers did not start on {node.host}: {words}\n{cure}"


def _restart_lost(nodes: list[Node], orders: Orders, closing: threading.Event) -> None:
    """A node that had its workers running is started again: its connection may have dropped."""
    restarts = dict.fromkeys(nodes, 0)
    while not closing.wait(0.2):
        for node in list(restarts):
            if (words := node.last_words()) is None:
                continue
            node.close()
            restarts[node] += 1
            if node.workers is None or restarts[node] > _MOST_RESTARTS:
                del restarts[node]
                message = f"the workers on {node.host} are lost: {words}"
                warnings.warn(message, InputWarning, stacklevel=1)
            else:
                node.start()
                node.order(orders)
                node.pass_output_on()
