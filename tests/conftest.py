import os
import signal
import warnings
from importlib.util import find_spec
from pathlib import Path
from textwrap import dedent

import pytest
from hypothesis import HealthCheck, settings

from pipeline.cli.flags import FlagWording
from pipeline.files.instances import read_any
from pipeline.model.errors import InputError, InputWarning
from pipeline.model.options import options_worded_by
from pipeline.toolkit.documents.read_options import ReadOptions

# In a background job SIGINT is ignored, and the scripts that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """OR-Tools is not offered for every Python, so a test that turns out to need it is skipped."""
    try:
        return (yield)
    except (InputError, ImportError) as error:
        if "ortools" in str(error) and not find_spec("ortools"):
            pytest.skip("needs OR-Tools, which is not installed")
        raise


@pytest.fixture(scope="session")
def benchmark_data():
    """A folder with the published vessels, which the repository does not hold."""
    folder = os.environ.get("PIPELINE_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the published vessels: set PIPELINE_TEST_DATA")
    return Path(folder)


@pytest.fixture(autouse=True)
def options_as_flags():
    """Messages name options as the command line does, unless the API is called."""
    with options_worded_by(FlagWording()):
        yield


@pytest.fixture
def quiet_notices():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield


@pytest.fixture
def read(tmp_path, quiet_notices):
    """Save text or bytes under a name, and read the file with some options."""

    def read(content, name="list.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_any(path, ReadOptions(**options))

    return read


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file below the working folder, which is empty."""
    monkeypatch.chdir(tmp_path)

    def write(path, text):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(dedent(text), encoding="utf-8", newline="")
        return tmp_path / path

    return write
