"""The options that choose a cluster and override its entry."""

from pathlib import Path

import pytest

from pipeline.experiments.clusters import ClusterChoice
from pipeline.experiments.clusters.settings import Local
from pipeline.model.errors import InputError, InputWarning
from tests.experiments.clusters.support import QUEUE, write_entry
from tests.support.commands import pipeline

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


@pytest.mark.parametrize("text", [None, "", "clusters:", "clusters: {local: }"])
def test_local_works_without_an_entry(text):
    if text is not None:
        Path("cluster.yaml").write_text(text)
    assert ClusterChoice().cluster() == ClusterChoice("local").cluster() == Local()


def test_workers_override_each_kind():
    assert ClusterChoice(workers=7).planned_workers() == 7
    assert (
        ClusterChoice(
            "mine", workers=3, file=write_entry("kind: ssh, hosts: [a, b]")
        ).planned_workers()
        == 6
    )
    queue = write_entry(f"{QUEUE}, walltime: '1:00:00', min_jobs: 4")
    assert ClusterChoice("mine", workers=7, file=queue).planned_workers() == 8
    with pytest.warns(InputWarning, match="--workers is ignored"):
        assert ClusterChoice(scheduler="a:1", workers=2).planned_workers() is None
    with pytest.raises(InputError, match="--workers"):
        ClusterChoice(workers=10**6).cluster()


def test_scheduler_replaces_an_address_and_keeps_the_certificates():
    write_entry("kind: scheduler, address: 'tls://a:1', tls: {ca: a, cert: b}")
    cluster = ClusterChoice("mine", "tls://b:2").cluster()
    assert cluster.address == "tls://b:2" and cluster.tls
    with pytest.raises(InputError, match="Give only one"):
        ClusterChoice("local", "tls://b:2").cluster()


def test_an_unknown_cluster_is_bad_input(tmp_path):
    check = ("cluster", "check", "--cluster=mien")
    assert "there is no cluster.yaml" in pipeline(*check, cwd=tmp_path, status=2).stderr
    write_entry("kind: local")
    assert 'Did you mean "mine"?' in pipeline(*check, cwd=tmp_path, status=2).stderr
