"""A ``Client`` or a cluster of the caller's own, given as the scheduler."""

import asyncio

import pytest
from distributed import Client, LocalCluster

from pipeline import api
from pipeline.experiments.clusters import ClusterChoice
from pipeline.model.errors import InputError
from tests.experiments.dispatch.work import wait_until
from tests.support.examples import vessel

IN_THIS_PROCESS = {"processes": False, "threads_per_worker": 1}
IN_THIS_PROCESS |= {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}


@pytest.fixture(autouse=True)
def no_search_for_an_outside_address(monkeypatch):
    monkeypatch.setattr("distributed.comm.inproc.get_ip", lambda: "127.0.0.1")


def statuses(scheduler, out):
    options = {"solvers": ["greedy"], "seeds": 2, "quiet": True}
    with api.sweep(instances=[vessel()], scheduler=scheduler, out=out, **options) as results:
        return [row["status"] for row in results.rows()]


def plugins_of(cluster):
    return [*cluster.scheduler.plugins, *cluster.scheduler.worker_plugins]


def test_a_client_is_used_and_left_as_it_was(tmp_path):
    with LocalCluster(n_workers=1, **IN_THIS_PROCESS) as cluster, Client(cluster) as client:
        held, plugins = client.submit(abs, -3), plugins_of(cluster)
        assert statuses(client, tmp_path) == ["feasible"] * 2
        assert (held.result(), client.submit(abs, -4).result()) == (3, 4)
        wait_until(lambda: list(cluster.scheduler.tasks) == [held.key])
        assert plugins_of(cluster) == plugins
        with pytest.raises(InputError, match='but cluster is "local"'):
            ClusterChoice("local", client)
    for closed in (client, cluster):
        with pytest.raises(InputError, match="scheduler has been closed"):
            ClusterChoice(scheduler=closed)


def test_a_cluster_that_grows_from_nothing_is_waited_for_and_left_open(tmp_path):
    with LocalCluster(n_workers=0, protocol="tcp", host="127.0.0.1", **IN_THIS_PROCESS) as cluster:
        cluster.adapt(minimum=0, maximum=1, interval="100ms", wait_count=1000)
        assert statuses(cluster, tmp_path) == ["feasible"] * 2
        with Client(cluster) as client:
            assert client.submit(abs, -3).result() == 3


def test_an_asynchronous_cluster_is_refused():
    async def cell():
        async with LocalCluster(n_workers=0, asynchronous=True, **IN_THIS_PROCESS) as cluster:
            ClusterChoice(scheduler=cluster)

    with pytest.raises(InputError, match="Leave out asynchronous=True"):
        asyncio.run(cell())


@pytest.mark.parametrize("given", [8786, ("127.0.0.1", 8786), b"a:1", False, LocalCluster])
def test_anything_else_is_refused(given):
    with pytest.raises(InputError, match="Give an address, a Dask Client or a cluster"):
        ClusterChoice(scheduler=given)
