import warnings

import pytest

from pipeline.errors import InputWarning
from pipeline.formats.instances import ReadOptions, read_any


@pytest.fixture(autouse=True)
def quiet_notices():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and read the file with some options."""

    def read(content, name="list.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_any(path, ReadOptions(**options))

    return read
