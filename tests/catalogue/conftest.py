import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from pipeline.catalogue import fetch, sets


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache for fetched sets. The kernels keep theirs."""
    home = tmp_path / "cache"
    for module in (sets, fetch):
        monkeypatch.setattr(module, "fetched_folder", lambda: home)
    return home


@pytest.fixture(autouse=True)
def _only_loopback(monkeypatch):
    download = fetch._download

    def guarded(url, *rest):
        assert url.startswith("http://127.0.0.1:")
        return download(url, *rest)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetch, "_download", guarded)


@pytest.fixture
def served():
    """What ``server`` answers, by path. Under /cut it promises more than it sends."""
    return {}


@pytest.fixture
def server(served):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = served.get(self.path, b"")
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(body) + (self.path == "/cut")))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()
