"""Against OpenSSH's server, started by the test on loopback with keys of its own."""

import os
import shutil
import stat
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from distributed import SpecCluster

from pipeline.experiments.clusters import ClusterChoice, open_cluster, ssh
from pipeline.model.errors import PipelineError
from tests.experiments.clusters.support import (
    alive,
    assert_all_solved,
    assert_no_key_on_show,
    assert_on_loopback_only,
    copy_of_package,
    family,
    free_port,
    listening,
    running,
    running_pipeline,
    sweep_arguments,
    write_clusters,
)
from tests.experiments.dispatch.work import wait_until
from tests.support.commands import ROOT

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")

pytest.importorskip("cryptography", reason="needs the extra `cluster`")
pytestmark = pytest.mark.skipif(
    not (SSHD and shutil.which("ssh")), reason="needs OpenSSH's server and client"
)


@pytest.fixture(scope="module")
def sshd(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("sshd"), free_port()
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-qt", "ed25519", "-N", "", "-f", folder / key], check=True)
    (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    (folder / "server").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nPidFile none\nStrictModes no\n"
        f"AuthorizedKeysFile {folder}/user.pub\nAuthenticationMethods publickey\nUsePAM no\n"
    )
    (folder / "client").write_text(
        f"Host locked\nIdentityFile {folder}/host\nHost * !locked\nIdentityFile {folder}/user\n"
        f"Host *\nHostName 127.0.0.1\nPort {port}\nIdentitiesOnly yes\nIdentityAgent none\n"
        f"UserKnownHostsFile {folder}/known\n"
    )
    if os.geteuid() == 0:
        with suppress(OSError):  # As root, sshd wants the empty folder that its service makes.
            Path("/run/sshd").mkdir(0o755)
    with running([SSHD, "-D", "-e", "-f", folder / "server"], folder, "log") as server:
        wait_until(lambda: server.poll() is not None or listening([psutil.Process(server.pid)]))
        if server.poll() is not None:
            pytest.skip(f"sshd does not start here: {server.said()}")
        server.config = folder / "client"
        yield server


def lab(folder, sshd, home, **changes):
    entry = {"kind": "ssh", "hosts": ["one"], "workers": 1, "ssh_config": sshd.config}
    setup = [f"export PYTHONPATH='{home}'"]
    return ClusterChoice("lab", file=write_clusters(folder, lab=entry | {"setup": setup} | changes))


def test_a_sweep_on_two_hosts_is_encrypted_and_survives_a_dropped_connection(sshd, tmp_path):
    home = copy_of_package(tmp_path / "far away")
    (scratch := tmp_path / "tmp").mkdir()
    setup = [f"export PYTHONPATH='{home}' TMPDIR={scratch}"]
    lab(tmp_path, sshd, home, hosts=["one", "two"], setup=setup)
    arguments = [*sweep_arguments(tmp_path, 6, free=0), "--cluster=lab"]
    with running_pipeline(arguments, tmp_path) as sweep:
        wait_until(lambda: len(list(tmp_path.glob("began-*"))) == 2)
        ours, remote = family(sweep.pid), family(sshd.pid)[1:]
        assert_on_loopback_only(ours + remote)
        assert_no_key_on_show(ours + remote)
        assert [stat.S_IMODE(key.stat().st_mode) for key in scratch.glob("tmp.*")] == [0o600] * 2
        for connection in ours[1:]:
            connection.kill()
        wait_until(lambda: not any(map(alive, remote)))
        (tmp_path / "go-on").touch()
        assert sweep.wait(120) == 0, sweep.said()
    assert_all_solved(tmp_path, 6, by=home)
    wait_until(lambda: not any(map(alive, family(sshd.pid)[1:])))
    assert not list(scratch.glob("tmp.*"))


def test_tls_is_the_default(sshd, tmp_path):
    with open_cluster(lab(tmp_path, sshd, copy_of_package(tmp_path / "far"))) as (client, *_):
        addresses = [client.scheduler.address, *client.nthreads()]
    assert [address.rpartition(":")[0] for address in addresses] == 2 * ["tls://127.0.0.1"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"hosts": ["locked"]}, ["on locked", "Permission denied", "`ssh locked true`"]),
        ({"python": "/no such/python"}, ["/no such/python", "set python in cluster.yaml"]),
        ({}, ["it has other code", "pip install"]),
    ],
)
def test_a_host_that_cannot_work_is_named_with_the_cure(sshd, tmp_path, changes, words):
    home = copy_of_package(tmp_path / "far", edit="kernels/common/rng.py")
    with pytest.raises(PipelineError) as caught, open_cluster(lab(tmp_path, sshd, home, **changes)):
        pass
    assert all(word in str(caught.value) for word in words), caught.value


def test_a_host_that_cannot_reach_the_scheduler_is_named_with_the_cure(sshd, tmp_path, monkeypatch):
    monkeypatch.setattr(SpecCluster, "scheduler_address", f"tls://127.0.0.1:{free_port()}")
    monkeypatch.setattr(ssh, "_JOIN_SECONDS", 0.5)
    with pytest.raises(PipelineError, match=r"(?s)did not start on one.*Set listen and port"):
        open_cluster(lab(tmp_path, sshd, ROOT)).__enter__()
