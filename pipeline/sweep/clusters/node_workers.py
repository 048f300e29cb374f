"""Workers on this machine or on hosts over SSH: waits for them, and restarts lost nodes."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from distributed import Client

from pipeline.model.errors import PipelineError, notify
from pipeline.sweep.clusters.checks import INSTALL
from pipeline.sweep.clusters.launch import THIS_MACHINE, NodeProcess, WorkerSpec
from pipeline.sweep.clusters.scheduler import worker_spec
from pipeline.sweep.clusters.settings import Local, Ssh

_MAX_RESTARTS = 20  # Of one node. More outlast a flaky network, but keep retrying a broken host.
_SSH_DEATH_TIMEOUT = 9  # Seconds. Longer suits a slow network, but reports a firewall later.
_JOIN_POLL_SECONDS, _RESTART_POLL_SECONDS = 0.02, 0.2  # Shorter reacts sooner, at more CPU time.


@contextmanager
def node_workers(nodes: list[NodeProcess], cluster: Local | Ssh, client: Client) -> Iterator[None]:
    """Entered once every worker has joined."""
    death_timeout = cluster.wait if isinstance(cluster, Local) else _SSH_DEATH_TIMEOUT
    spec = worker_spec(client, cluster.workers, death_timeout)
    closing = threading.Event()
    monitor = threading.Thread(target=_restart_lost, args=(nodes, spec, closing), daemon=True)
    try:
        for node in nodes:
            node.send(spec)
        _wait_for_all(nodes, cluster, client)
        for node in nodes:
            node.forwarding = True
        monitor.start()
        yield
    finally:
        closing.set()
        if monitor.is_alive():
            monitor.join()
        for node in nodes:
            node.close_input()


def _wait_for_all(nodes: list[NodeProcess], cluster: Local | Ssh, client: Client) -> None:
    deadline = time.monotonic() + cluster.wait
    while True:
        if errors := [_start_error(node, text) for node in nodes if (text := node.exit_output())]:
            raise PipelineError("\n".join(errors))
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
        time.sleep(_JOIN_POLL_SECONDS)


def _start_error(node: NodeProcess, output: str) -> str:
    if "No module named" in output or "No such file" in output:
        cure = f"{INSTALL} Then set python in cluster.yaml to that installation's."
    elif "cannot join" in output:
        cure = "Set listen and port in cluster.yaml to where that host can reach this machine."
    elif node.host != THIS_MACHINE:
        cure = f"See that `ssh {node.host} true` works without asking anything."
    else:
        cure = "Try fewer --workers."
    return f"workers did not start on {node.host}: {output}\n{cure}"


def _restart_lost(nodes: list[NodeProcess], spec: WorkerSpec, closing: threading.Event) -> None:
    """A node that had its workers running is started again: its connection may have dropped."""
    restarts = dict.fromkeys(nodes, 0)
    while not closing.wait(_RESTART_POLL_SECONDS):
        for node in list(restarts):
            if (output := node.exit_output()) is None:
                continue
            node.close()
            restarts[node] += 1
            if node.workers is None or restarts[node] > _MAX_RESTARTS:
                del restarts[node]
                notify(f"the workers on {node.host} are lost: {output}")
            else:
                node.start()
                node.send(spec)
                node.forwarding = True
