import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="session")
def benchmark_data():
    """A folder with the published vessels, which the repository does not hold."""
    folder = os.environ.get("PIPELINE_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the published vessels: set PIPELINE_TEST_DATA")
    return Path(folder)
