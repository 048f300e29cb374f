import pytest


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache for fetched sets. The kernels keep theirs."""
    folder = tmp_path / "cache"
    for module in ("sets", "fetch"):
        monkeypatch.setattr(f"pipeline.catalogue.{module}.fetched_folder", lambda: folder)
    return folder
