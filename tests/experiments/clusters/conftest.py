"""Fixtures that several files of cluster tests share."""

from types import SimpleNamespace

import pytest

from tests.experiments.clusters.certificates import make_authority
from tests.experiments.clusters.shared_scheduler import scheduler, worker
from tests.experiments.clusters.support import (
    copy_of_package,
)
from tests.experiments.dispatch.work import wait_until


@pytest.fixture(scope="module")
def department(tmp_path_factory):
    """A scheduler with TLS, and a worker whose files have Windows line endings."""
    folder = tmp_path_factory.mktemp("department")
    tls = make_authority(folder / "tls")
    flags = [f"--tls-ca-file={tls['ca']}", f"--tls-cert={tls['cert']}", f"--tls-key={tls['key']}"]
    home = copy_of_package(folder / "worker")
    for file in home.rglob("*.py"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    with (
        scheduler(copy_of_package(folder / "scheduler"), "--protocol=tls", *flags) as head,
        worker(head.address, home, *flags) as first,
    ):
        wait_until(lambda: "Registered to" in first.said())
        yield SimpleNamespace(address=head.address, tls=tls, flags=flags, home=home)


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
