import re
from pathlib import Path

import pytest

from pipeline.model.errors import InputError, InputWarning
from pipeline.sweep.clusters import ClusterChoice
from pipeline.sweep.clusters.file import read_clusters
from pipeline.sweep.clusters.settings import KINDS, Local, Tls
from tests.support.commands import ROOT, pipeline

QUEUE = "kind: slurm, cores: 4, memory: 8 GB, max_jobs: 5"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))


def write(entry, folder=Path()):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "cluster.yaml").write_text(f"clusters:\n  mine: {{{entry}}}\n")
    return folder / "cluster.yaml"


def test_the_shipped_file_shows_every_kind():
    clusters = read_clusters(ROOT / "cluster.yaml")
    assert {cluster.kind for cluster in clusters.values()} == KINDS.keys()
    assert clusters["local"] == Local()


def test_the_manual_names_every_key():
    manual = (ROOT / "docs/researchers/clusters.md").read_text(encoding="utf-8")
    keys = {key for model in (*KINDS.values(), Tls) for key in model.model_fields}
    assert keys - set(re.findall(r"`(\w+)`", manual)) == set()


@pytest.mark.parametrize("text", [None, "", "clusters:", "clusters: {local: }"])
def test_local_works_without_an_entry(text):
    if text is not None:
        Path("cluster.yaml").write_text(text)
    assert ClusterChoice().cluster() == ClusterChoice("local").cluster() == Local()


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("kind: local, wokers: 2", 'unknown key "wokers". Did you mean "workers"?'),
        ("knid: local", 'Did you mean "kind"?'),
        ("workers: 2", "kind is missing"),
        ("kind: slrum", 'Did you mean "slurm"?'),
        ("kind: [local]", "unknown kind"),
        ("kind: local, workers: 0", "must be at least 1"),
        ("kind: local, workers: true", "workers"),
        ("kind: local, dashboard: true", "dashboard"),
        ("kind: local, dashboard: 99999", "dashboard"),
        ("kind: scheduler, address: somewhere", "tcp://HOST:PORT"),
        ("kind: scheduler, address: 'http://a:80'", "tcp://HOST:PORT"),
        ("kind: scheduler, address: 'a:99999'", "tcp://HOST:PORT"),
        ("kind: scheduler, address: 'a:1', tls: {ca: a, cret: b}", 'Did you mean "cert"?'),
        ("kind: scheduler, address: 'tcp://a:1', tls: {ca: a, cert: b}", "Write tls://"),
        ("kind: ssh, hosts: []", "needs at least 1"),
        ("kind: ssh, hosts: ['-v']", "a host name"),
        ("kind: ssh, hosts: ['a b']", "a host name"),
        ("kind: ssh, hosts: ['a:2222']", "ssh_options"),
        (f"{QUEUE}, walltime: 30", '"04:00:00"'),
        (f"{QUEUE}, walltime: '1:00:00', min_jobs: 6", "min_jobs 6 is above max_jobs 5"),
        (f"{QUEUE}, walltime: '1:00:00', queue: \"a\\nb\"", "one word"),
        (f"{QUEUE.replace('8 GB', '8')}, walltime: '1:00:00'", "such as 16 GB"),
    ],
)
def test_a_fault_is_named_with_its_place_and_cure(entry, words):
    with pytest.raises(InputError) as caught:
        read_clusters(write(entry))
    assert str(caught.value).startswith('cluster.yaml, cluster "mine"')
    assert words in str(caught.value)


def test_a_walltime_needs_no_quotes():
    Path("cluster.yaml").write_text(
        "clusters:\n  slurm:\n    cores: 1\n    memory: 1G\n    max_jobs: 1\n    walltime: 12:00:00"
    )
    assert ClusterChoice("slurm").cluster().walltime == "12:00:00"


def test_paths_count_from_the_files_folder(tmp_path):
    file = write("kind: scheduler, address: 'a:1', tls: {ca: ca.pem, cert: ~/me.pem}", Path("far"))
    tls = ClusterChoice("mine", file=file).cluster().tls
    assert (tls.ca, tls.cert) == (str(tmp_path / "far" / "ca.pem"), str(Path.home() / "me.pem"))


def test_the_working_folder_comes_before_the_users_configuration():
    write("kind: local, workers: 3", Path("config/seaside-pipeline"))
    assert ClusterChoice("mine").planned_workers() == 3
    write("kind: local, workers: 5")
    assert ClusterChoice("mine").planned_workers() == 5


def test_workers_override_each_kind():
    assert ClusterChoice(workers=7).planned_workers() == 7
    assert (
        ClusterChoice("mine", workers=3, file=write("kind: ssh, hosts: [a, b]")).planned_workers()
        == 6
    )
    queue = write(f"{QUEUE}, walltime: '1:00:00', min_jobs: 4")
    assert ClusterChoice("mine", workers=7, file=queue).planned_workers() == 8
    with pytest.warns(InputWarning, match="--workers is ignored"):
        assert ClusterChoice(scheduler="a:1", workers=2).planned_workers() is None
    with pytest.raises(InputError, match="--workers"):
        ClusterChoice(workers=10**6).cluster()


def test_scheduler_replaces_an_address_and_keeps_the_certificates():
    write("kind: scheduler, address: 'tls://a:1', tls: {ca: a, cert: b}")
    cluster = ClusterChoice("mine", "tls://b:2").cluster()
    assert cluster.address == "tls://b:2" and cluster.tls
    with pytest.raises(InputError, match="Give only one"):
        ClusterChoice("local", "tls://b:2").cluster()


def test_an_unknown_cluster_is_bad_input(tmp_path):
    check = ("cluster", "check", "--cluster=mien")
    assert "there is no cluster.yaml" in pipeline(*check, cwd=tmp_path, status=2).stderr
    write("kind: local")
    assert 'Did you mean "mine"?' in pipeline(*check, cwd=tmp_path, status=2).stderr
