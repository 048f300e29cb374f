import re
from pathlib import Path

import pytest

from pipeline.experiments.clusters import ClusterChoice
from pipeline.experiments.clusters.settings import KINDS, Local, Tls, read_clusters
from pipeline.model.errors import InputError
from tests.experiments.clusters.support import QUEUE, write_entry
from tests.support.commands import ROOT

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def test_the_shipped_file_shows_every_kind():
    clusters = read_clusters(ROOT / "cluster.yaml")
    assert {cluster.kind for cluster in clusters.values()} == KINDS.keys()
    assert clusters["local"] == Local()


def test_the_manual_names_every_key():
    manual = (ROOT / "docs/researchers/clusters.md").read_text(encoding="utf-8")
    keys = {key for model in (*KINDS.values(), Tls) for key in model.model_fields}
    assert keys - set(re.findall(r"`(\w+)`", manual)) == set()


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
        read_clusters(write_entry(entry))
    assert str(caught.value).startswith('cluster.yaml, cluster "mine"')
    assert words in str(caught.value)


def test_a_walltime_needs_no_quotes():
    Path("cluster.yaml").write_text(
        "clusters:\n  slurm:\n    cores: 1\n    memory: 1G\n    max_jobs: 1\n    walltime: 12:00:00"
    )
    assert ClusterChoice("slurm").cluster().walltime == "12:00:00"


def test_paths_count_from_the_files_folder(tmp_path):
    file = write_entry(
        "kind: scheduler, address: 'a:1', tls: {ca: ca.pem, cert: ~/me.pem}", Path("far")
    )
    tls = ClusterChoice("mine", file=file).cluster().tls
    assert (tls.ca, tls.cert) == (str(tmp_path / "far" / "ca.pem"), str(Path.home() / "me.pem"))


def test_the_working_folder_comes_before_the_users_configuration():
    write_entry("kind: local, workers: 3", Path("config/seaside-pipeline"))
    assert ClusterChoice("mine").planned_workers() == 3
    write_entry("kind: local, workers: 5")
    assert ClusterChoice("mine").planned_workers() == 5
