"""Downloads come from a server of the test's own, on loopback."""

import hashlib
import io
import json
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from click.testing import CliRunner

from pipeline.catalogue import fetch
from pipeline.catalogue.find import find_instance
from pipeline.cli import cli
from pipeline.model.errors import InputError, PipelineError
from pipeline.problems.qcsp import published
from pipeline.problems.qcsp.published import PublishedVessel

VESSELS = [
    PublishedVessel("kim-park", "k1", "test/a.txt", pairs_from=0, time_step=3),
    PublishedVessel("meisel-bierwirth", "G-1", "test/a.txt", 0, first_bays=(1, 4), safety_margin=2),
]


@pytest.fixture
def archive(monkeypatch):
    """A made-up archive that takes the place of the real one."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as files:
        files.writestr("test/a.txt", "[3,4,1,0,1,1,1] [5,6,7] [1,1,4] [0] [2] [0,1]")
    monkeypatch.setattr(published, "SHA256", hashlib.sha256(content.getvalue()).hexdigest())
    monkeypatch.setattr(published, "vessels", lambda: VESSELS)
    return content.getvalue()


@pytest.fixture
def server(archive, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = {"/good": archive, "/corrupt": archive[::-1], "/cut": archive[:50]}.get(
                self.path
            )
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(archive) if body else 0))
            self.end_headers()
            self.wfile.write(body or b"")

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def test_a_download_is_installed_with_corrections(server, monkeypatch):
    monkeypatch.setattr(published, "URL", f"{server}/good")
    assert "Installed" in CliRunner().invoke(cli, ["instances", "fetch"]).stdout
    scaled, moved = find_instance("kim-park/k1"), find_instance("meisel-bierwirth/G-*")
    assert [task.duration for task in scaled.tasks] == [15, 18, 21]
    assert (scaled.travel_time, scaled.precedence) == (3, (("1", "2"),))
    assert ([crane.bay for crane in moved.cranes], moved.safety_margin) == ([1, 4], 2)
    assert "Already installed" in CliRunner().invoke(cli, ["instances", "fetch"]).stdout


@pytest.mark.parametrize(
    ("path", "cause"), [("corrupt", "SHA-256"), ("cut", "cannot download"), ("gone", "404")]
)
def test_a_bad_download_leaves_nothing(server, cache, tmp_path, monkeypatch, path, cause):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(PipelineError, match=f"{cause}.*--archive"):
        fetch.install_from_url(f"{server}/{path}")
    assert not list(tmp_path.iterdir())


def test_installing_again_mends_a_set_and_a_wrong_file_does_no_harm(archive, cache, tmp_path):
    path = tmp_path / "test.zip"
    path.write_bytes(archive)
    fetch.install_from_file(path)
    (cache / "kim-park" / "k1.json").unlink()
    assert not fetch.is_installed(published)
    fetch.install_from_file(path)
    path.write_bytes(archive + b"!")
    with pytest.raises(InputError, match="SHA-256"):
        fetch.install_from_file(path)
    assert fetch.is_installed(published)


def test_the_real_archive_gives_the_published_vessels(benchmark_data, cache):
    def contents(paths):
        return {path.name: json.loads(path.read_bytes()) for path in paths}

    fetch.install_from_file(benchmark_data / "qcsp/archive/test.zip")
    assert contents(cache.glob("*/*.json")) == contents(benchmark_data.glob("qcsp/classic/*.json"))
    assert fetch.set_sizes(published) == {"kim-park": 90, "meisel-bierwirth": 400}
